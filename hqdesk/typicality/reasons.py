"""Why a day was flagged or not judged, in an operator's words and with figures."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.timeline import short_day_text
from hqdesk.typicality.flags import RHYTHMS, USUAL, Judgement, Status, Trait, days_needed

_MOST_REASONS = 3
_MOST_DECIMALS = 4


@dataclass(frozen=True)
class SeriesUnit:
    """How a series is written. `size` is the unit in SI."""

    symbol: str
    size: float
    decimals: int

    def number(self, value: float, more: int = 0) -> str:
        rounded = round(float(value) / self.size, self.decimals + more)
        text = f"{abs(rounded):,.{self.decimals + more}f}".replace(",", "\N{NARROW NO-BREAK SPACE}")
        return f"−{text}" if rounded < 0 else text


def reasons(judgement: Judgement, row: int, noun: str, unit: SeriesUnit) -> list[str]:
    """The oddest trait first; nothing for an ordinary day. `noun` is "Level" or "Outflow", say."""
    status = judgement.status(row)
    if status is Status.ORDINARY:
        return []
    if status is Status.DATA_PROBLEM:
        return _problems(judgement.on(row), row, noun)
    if status is Status.LITTLE_HISTORY:
        have, need = judgement.comparable.reference.sum(), days_needed(judgement.one_in)
        return [f"Too little history: flags need {need} days of good data, and there are {have}."]
    return odd_traits(judgement, row, noun, unit)


def odd_traits(judgement: Judgement, row: int, noun: str, unit: SeriesUnit) -> list[str]:
    """Of a judged day: how far it is from its season, its oddest trait, and those nearly as odd."""
    if not judgement.far[row]:
        return _odd_traits(judgement.on(row), row, noun, unit)
    sentences = [_departure(judgement, row, noun, unit)]
    if judgement.rank_p[row] * judgement.one_in <= 1:
        traits = _odd_traits(judgement.on(row), row, noun, unit, without=Trait.MEAN)
        sentences += traits[: _MOST_REASONS - 1]
    return sentences


def side_text(judgement: Judgement, row: int) -> str:
    """For instance "far below normal for the season". That takes another year to tell."""
    norm = "normal for the season" if judgement.on(row).departures.seasonal[row] else "normal"
    return f"far {'above' if judgement.far[row] > 0 else 'below'} {norm}"


def episode_text(judgement: Judgement, row: int, noun: str, unit: SeriesUnit) -> str:
    """A whole episode in short, with the figures of one of its days."""
    day = short_day_text(judgement.days.day(row))
    averaged, usual = _against_usual(judgement.on(row), row, unit)
    return f"{noun} was {side_text(judgement, row)}. On {day} it averaged {averaged}{usual}."


def _departure(judgement: Judgement, row: int, noun: str, unit: SeriesUnit) -> str:
    averaged, usual = _against_usual(judgement.on(row), row, unit)
    since = ""
    if (episode := judgement.episode(row)) and row > episode.first:
        since = f" since {short_day_text(judgement.days.day(episode.first))}"
    verb = "has been" if since else "was"
    return f"{noun} {verb} {side_text(judgement, row)}{since}: it averaged {averaged}{usual}."


def _against_usual(judgement: Judgement, row: int, unit: SeriesUnit) -> tuple[str, str]:
    mean, (low, high) = judgement.traits[Trait.MEAN, row], judgement.departures.usual[:, row]
    if np.isnan(low):
        return _figures(unit, mean, mean, mean, unsigned=False)[0], ""
    averaged, usual = _figures(unit, mean, low, high, unsigned=False)
    others = "other years" if judgement.departures.seasonal[row] else "other days"
    return averaged, f"; {others} average {usual}"


def _odd_traits(
    judgement: Judgement, row: int, noun: str, unit: SeriesUnit, without: Trait | None = None
) -> list[str]:
    oddness = judgement.oddness[:, row]
    if without is not None:
        oddness = np.where(np.arange(len(Trait)) == without, 0, oddness)
        if oddness.max() <= 1:
            return []
    order = [Trait(each) for each in np.argsort(-oddness, kind="stable")]
    # Being unlike every other day is true of most odd days, and tells least.
    plain: list[Trait] = [each for each in order if each is not Trait.DISTANCE]
    chosen = [each for each in plain if oddness[each] > np.clip(oddness[plain[0]] / 3, 1, 2)]
    if order[0] not in chosen:
        chosen = [*chosen, order[0]]
    told = dict.fromkeys(_roughness(judgement, row, each) for each in chosen)
    sentences = dict.fromkeys(_sentence(judgement, row, each, noun, unit) for each in told)
    return list(sentences)[:_MOST_REASONS]


def _roughness(judgement: Judgement, row: int, trait: Trait) -> Trait:
    """A zigzag, a spike and a step each raise all three traits. Only the one it was is told."""
    if trait not in (Trait.CURVATURE, Trait.SPIKE, Trait.RAMP):
        return trait
    turns = np.sort(np.diff(judgement.days.curves[row], 2) ** 2)
    traits, high = judgement.traits[:, row], judgement.usual[-1, :, row]
    if turns[-4:].sum() < 0.6 * turns.sum():
        told = Trait.CURVATURE
    else:
        told = Trait.SPIKE if traits[Trait.SPIKE] > 0.6 * traits[Trait.RAMP] else Trait.RAMP
    return told if traits[told] > high[told] else trait


def rarity(p_value: float) -> str:
    """For instance "1 day in 250"."""
    if p_value > 0.5:
        return f"{round(10 * p_value)} days in 10"
    return f"1 day in {float(f'{1 / p_value:.2g}'):.0f}"


def _problems(judgement: Judgement, row: int, noun: str) -> list[str]:
    days, found = judgement.days, []
    if days.missing_h[row]:
        length_h = days.hours[row].sum()
        hours = f"{min(days.missing_h[row], length_h):g} of {length_h:g} hours"
        found.append(f"Data problem: {noun.lower()} is missing or impossible for {hours}.")
    if days.stuck_h[row]:
        found.append(
            f"Data problem: {noun.lower()} read exactly the same for {days.stuck_h[row]:g} hours; "
            "the sensor may be stuck."
        )
    return found


def _sentence(judgement: Judgement, row: int, trait: Trait, noun: str, unit: SeriesUnit) -> str:
    days, value = judgement.days, judgement.traits[trait, row]
    low, _, high = judgement.usual[:, trait, row]
    if trait in RHYTHMS:
        return _rhythm(judgement, row, noun, unit)
    amount, usual = _figures(unit, value, low, high, unsigned=trait is not Trait.MEAN)
    only = "only " if value < low else ""
    if trait is Trait.MEAN:
        return f"{noun} averaged {amount}; comparable days average {usual}."
    if trait is Trait.RANGE:
        return f"{noun} swung {only}{amount}; comparable days swing {usual}."
    if trait is Trait.CHANGES:
        return f"{noun} moved {only}{amount} up and down in all; comparable days move {usual}."
    if trait is Trait.CURVATURE:
        return f"{noun} was jagged, with turns of {amount}; comparable days have {usual}."
    if trait is Trait.DRIFT:
        way = "lower" if value < 0 else "higher"
        return f"{noun} ended {amount} {way} than it began; comparable days change by {usual}."
    if trait is Trait.DISTANCE:
        return (
            f"{noun} ran unlike any comparable day, {amount} from the closest in shape; "
            f"the usual is {usual}."
        )
    change = np.diff(days.curves[row])
    if trait is Trait.SPIKE:
        into, out = change[:-1], -change[1:]
        point = int((np.minimum(np.abs(into), np.abs(out)) * (into * out > 0)).argmax())
        way, when = "spiked" if into[point] > 0 else "dipped", clock_text((point + 1) * days.step_h)
        return f"{noun} {way} by {amount} at {when}; spikes on comparable days are {usual}."
    step = int(np.abs(change).argmax())
    way = "rose" if change[step] > 0 else "fell"
    within = "an hour" if days.step_h == 1 else f"{60 * days.step_h:g} minutes"
    return (
        f"{noun} {way} {amount} in {within} at {clock_text((step + 1) * days.step_h)}; "
        f"the steepest on comparable days is {usual}."
    )


def _rhythm(judgement: Judgement, row: int, noun: str, unit: SeriesUnit) -> str:
    """Describes the stretch, of three hours or more, over which the day differed most."""
    days = judgement.days
    own, others = days.curves[row], days.curves[judgement.comparable.rows(row)]
    covariance, off = np.cov(others.T), own - others.mean(0)
    variance = np.diag(covariance)[:, None] + np.diag(covariance) - 2 * covariance
    oddness = np.abs(off - off[:, None]) / np.sqrt(np.abs(variance) + variance.mean() / 10 + 1e-18)
    shortest = min(round(3 / days.step_h), len(own) - 1)
    start, end = divmod(int(np.triu(oddness, shortest).argmax()), len(own))
    change = own[end] - own[start]
    low, _, high = np.quantile(others[:, end] - others[:, start], USUAL)
    amount, usual = _figures(unit, change, low, high, unsigned=True)
    did = f"{'rose' if change > 0 else 'fell'} {amount}" if change else "stood still"
    how = "ran against" if judgement.traits[Trait.RHYTHM, row] < -0.3 else "missed"
    return (
        f"{noun} {how} the usual rhythm: it {did} from {clock_text(start * days.step_h)} to "
        f"{clock_text(end * days.step_h)}; comparable days change by {usual}."
    )


def _figures(
    unit: SeriesUnit, value: float, low: float, high: float, unsigned: bool
) -> tuple[str, str]:
    """The day's amount and the usual range, with enough decimals to tell them apart."""
    more = 0
    while more + unit.decimals < _MOST_DECIMALS and any(
        end != value and unit.number(end, more) == unit.number(value, more) for end in (low, high)
    ):
        more += 1
    ends = " to ".join(dict.fromkeys(unit.number(end, more) for end in (low, high)))
    amount, symbol = abs(value) if unsigned else value, "\N{NO-BREAK SPACE}" + unit.symbol
    return unit.number(amount, more) + symbol, ends + symbol


def clock_text(hours: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(hours * 60), 60))
