"""The flags on the real river, planted days beside scikit-fda's detectors, speed and memory."""

import argparse
import tempfile
import time
import tracemalloc
import warnings
from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.storage.measurements import load_series
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.comparable import TypicalitySettings
from hqdesk.typicality.days import DayClock, lay_days
from hqdesk.typicality.depths import Depth, depth, halfspace_depth, modified_band_depth
from hqdesk.typicality.flags import judge
from hqdesk.typicality.measured_days import history_clock
from hqdesk.typicality.survey import SUMMARIZED
from hqdesk.typicality.workflow import survey
from tests.typicality.planting import KINDS, plant_episode, plant_odd_days

QUANTITIES = (*SUMMARIZED, "power")
PLANTED = {
    "forebay": {"3 m under its minimum": None, "half its range lower": -0.5},
    "outflow": {"times 0.2": 0.2, "times 0.4": 0.4, "times 2.5": 2.5},
    "power": {"times 0.2": 0.2, "times 0.4": 0.4, "times 2.5": 2.5},
}


def rates(found):
    for quantity in QUANTITIES:
        series = [each for key, each in found.series.items() if key[1] == quantity]
        flagged, sound = (np.array([getattr(s, n) for s in series]) for n in ("flagged", "sound"))
        years = series[0].days.dates.astype("datetime64[Y]")
        by_year = ", ".join(
            f"{year} {flagged[:, years == year].sum() / sound[:, years == year].sum():.1%}"
            for year in np.unique(years)
        )
        far = np.array([each.far != 0 for each in series])
        print(
            f"{quantity}: {flagged.sum() / sound.sum():.1%} flagged ({by_year}); "
            f"{far.sum() / sound.sum():.1%} in {sum(len(s.episodes) for s in series)} episodes; "
            f"{flagged[~far].sum() / sound[~far].sum():.1%} of the other days; "
            f"{1 - sound.mean():.1%} data problems"
        )
    naive = np.any(
        [each.flagged for key, each in found.series.items() if key[1] in SUMMARIZED], 0
    ).mean()
    whole = found.river.flagged[found.river.sound].mean()
    print(f"whole river: {whole:.1%}; days with any series flagged: {naive:.1%}")


def last_days(days, count):
    """As if the history began later."""
    cut = {
        name: getattr(days, name)[-count:] for name in ("curves", "hours", "missing_h", "stuck_h")
    }
    scale = replace(days.scale, limits=days.scale.limits[:, -count:])
    return replace(days, first=days.day(len(days) - count), scale=scale, **cut)


def episodes(found, history_days, length):
    """One episode in each series, at a random time."""
    print(f"{length} days in {history_days}: found; as one episode; other days flagged (unplanted)")
    for quantity, changes in PLANTED.items():
        series = [each.days for key, each in found.series.items() if key[1] == quantity]
        series = [last_days(days, min(history_days, len(days))) for days in series]
        plain = [judge(days, TypicalitySettings()).flagged for days in series]
        for name, change in changes.items():
            table = []
            for seed, days in enumerate(series):
                first = np.random.default_rng([9, seed]).integers(len(days) - length)
                inside = np.isin(np.arange(len(days)), range(first, first + length))
                how = {"factor": change}
                if quantity == "forebay":
                    under = days.scale.limits[0].min() - 3 - np.nanmean(days.means[inside])
                    how = {"shift": change * days.scale.size if change else under}
                judged = judge(plant_episode(days, inside, **how), TypicalitySettings())
                pieces = sum(inside[each.rows].any() for each in judged.episodes)
                own, others = days.sound & inside, days.sound & ~inside
                shares = (
                    judged.flagged[own],
                    pieces == 1,
                    judged.flagged[others],
                    plain[seed][others],
                )
                table.append([np.mean(each) for each in shares])
            text = "{:.0f} %; {:.0f} %; {:.1f} % ({:.1f} %)".format(*100 * np.mean(table, 0))
            print(f"  {quantity}, {name}: {text}")


def so_far(workspace):
    """Every day cut off at the same hour, as an unfinished one is, with the planted spikes too."""
    clock = history_clock(workspace)
    names = [f"{plant}.outflow" for plant in workspace.cascade.ids]
    flows = [
        each.step_means(clock.timeline)
        for each in load_series(workspace, clock.timeline, names).values()
    ]
    for until_h in (4, 12, 22):
        table = []
        for seed, flow in enumerate(flows):
            days = lay_days(clock, flow.round(8), until_h=until_h)
            rows = np.random.default_rng([10, seed]).choice(np.flatnonzero(days.sound), 10, False)
            curves, whole = days.curves.copy(), lay_days(clock, flow).curves
            curves[rows, -2] += 2 * np.nanmedian(np.ptp(whole, axis=1))
            spiked = judge(replace(days, curves=curves), TypicalitySettings()).flagged[rows]
            table.append(
                [judge(days, TypicalitySettings()).flagged[days.sound].mean(), spiked.mean()]
            )
        flagged, spikes = np.mean(table, 0)
        print(f"outflow until {until_h}:00: {flagged:.1%} flagged; {spikes:.0%} of spikes found")


def detectors():
    def band(curves):
        depths = modified_band_depth(curves)
        return depths <= np.quantile(depths, 0.05)

    found = {"band depth, lowest 5 %": band}
    try:
        from skfda import FDataGrid
        from skfda.exploratory.outliers import BoxplotOutlierDetector, MSPlotOutlierDetector
    except ImportError:
        print("scikit-fda is not installed, so its detectors are left out.")
        return found
    return found | {
        "scikit-fda boxplot": lambda c: BoxplotOutlierDetector().fit_predict(FDataGrid(c)) < 0,
        "scikit-fda MS plot": lambda c: (
            MSPlotOutlierDetector(random_state=0).fit_predict(FDataGrid(c)) < 0
        ),
    }


def planted(found, sizes):
    peers = detectors()
    print(f"size, series, detector: found in all ({', '.join(KINDS)}); other days flagged")
    for size in sizes:
        shares = defaultdict(list)
        for seed, (key, each) in enumerate(found.series.items()):
            days, rows = plant_odd_days(each.days, np.random.default_rng([7, seed]), size)
            others = days.sound.copy()
            others[np.concatenate(list(rows.values()))] = False
            flags = {"HQ Desk": judge(days, TypicalitySettings()).flagged}
            for name, detect in peers.items():
                flags[name] = np.zeros(len(days), bool)
                flags[name][days.sound] = detect(days.curves[days.sound])
            for name, flagged in flags.items():
                row = [*(flagged[rows[kind]].mean() for kind in KINDS), flagged[others].mean()]
                shares[key[1], name].append(row)
        for (quantity, name), table in shares.items():
            *kinds, false = 100 * np.mean(table, 0)
            listed = ", ".join(f"{share:.0f}" for share in kinds)
            print(f"{size}, {quantity}, {name}: {np.mean(kinds):.0f} % ({listed}); {false:.1f} %")


def mirrored(found):
    """Real days turned over about their own mean, and made no larger."""
    shares = defaultdict(list)
    for seed, (key, each) in enumerate(found.series.items()):
        rows = np.random.default_rng([8, seed]).choice(np.flatnonzero(each.sound), 20, False)
        curves = each.days.curves.copy()
        curves[rows] = 2 * curves[rows].mean(1, keepdims=True) - curves[rows]
        shares[key[1]] += [
            judge(replace(each.days, curves=curves), TypicalitySettings()).flagged[rows]
        ]
    for quantity, table in shares.items():
        print(f"mirrored, {quantity}, HQ Desk: {100 * np.mean(table):.0f} %")


def made_up(count, seed=0):
    """Hardly any two readings tie, which is the slowest case."""
    first = date(1920, 1, 1)
    clock = DayClock.of(first, first + timedelta(count - 1), ZoneInfo("UTC"))
    noise = np.random.default_rng(seed).normal(size=(count, 24)).cumsum(1).ravel()
    return clock, 100 + 20 * np.sin(clock.slot[:-1] * np.pi / 12) + noise


def univariate(count):
    clock, values = made_up(count)

    def work():
        days = lay_days(clock, values)
        return judge(days, TypicalitySettings()), [depth(kind, days.curves) for kind in Depth]

    return work


def bivariate(count):
    curves = np.stack([lay_days(*made_up(count, seed)).curves for seed in (0, 1)], 2)
    return lambda: halfspace_depth(curves)


def timed(name, work):
    runs = []
    for _ in range(5):
        wall, processor = time.perf_counter(), time.process_time()
        work()
        runs.append((time.perf_counter() - wall, time.process_time() - processor))
    print("{}: {:.2f} s, {:.2f} s of processor (medians of 5)".format(name, *np.median(runs, 0)))


def traced(name, work):
    tracemalloc.start()
    work()
    print(f"{name}: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB allocated at the peak")
    tracemalloc.stop()


def long_river(demo, folder):
    """The demo's outflows and levels, ten times end to end."""
    longer = Workspace.create(folder, demo.cascade)
    start, end = demo.measured_span()
    period = (end - start) // (7 * 86400) * 7 * 86400
    names = [f"{plant}.{quantity}" for plant in demo.cascade.ids for quantity in SUMMARIZED]
    for name, part in demo.history.read(names, start, start + period).items():
        parts = [replace(part, times=part.times - n * period) for n in range(9, -1, -1)]
        longer.history.write({name: part.joined(parts)}, demo.history.units())
    return longer


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["rates", "episodes", "planted", "speed", "memory"])
    parser.add_argument(
        "--workspace", help="default: the real river, or for time and memory the demo"
    )
    parser.add_argument("--sizes", type=float, nargs="+", default=[1, 2, 3])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        if arguments.workspace:
            workspace = Workspace.open(arguments.workspace)
        else:
            from tests.benchmarks.records import columbia, demo

            make = demo if arguments.part in ("speed", "memory") else columbia
            workspace = make(Path(folder) / "river")
        if arguments.part == "rates":
            rates(survey(workspace, TypicalitySettings(), QUANTITIES))
            so_far(workspace)
        elif arguments.part == "episodes":
            found = survey(workspace, TypicalitySettings(), QUANTITIES)
            for history_days, length in (
                (1200, 270),
                (1200, 30),
                (1200, 450),
                (730, 90),
                (240, 60),
            ):
                episodes(found, history_days, length)
        elif arguments.part == "planted":
            found = survey(workspace, TypicalitySettings())
            planted(found, arguments.sizes)
            mirrored(found)
        elif arguments.part == "speed":
            timed("10 years, flags and six depths", univariate(3653))
            timed("3 years, bivariate halfspace depth", bivariate(1096))
            timed("the whole river, from the file", lambda: survey(workspace))
        else:
            traced("100 years, flags and six depths", univariate(36530))
            longer = long_river(workspace, Path(folder) / "long")
            traced("the whole river, ten times as long", lambda: survey(longer))
            traced("30 years, bivariate halfspace depth", bivariate(10960))


if __name__ == "__main__":
    main()
