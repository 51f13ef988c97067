import re

import numpy as np
import pytest

from hqdesk.core.errors import InputError
from hqdesk.core.samples import Samples
from hqdesk.data.exporting import export_file
from hqdesk.data.importing import import_files, inspect_file
from hqdesk.formats import limits
from hqdesk.monitoring.feeds.folder_files import list_exports, read_export
from hqdesk.monitoring.feeds.settings import FolderSettings
from hqdesk.storage.history import Changes
from tests.formats.questions import asks

HOURLY, IRREGULAR = 'unit="second" multiplier="3600"', 'unit="nonequidistant"'


def series(events, kind="mean", what="power", unit="MW", step=HOURLY, more=""):
    """Each event is "TIME VALUE" or "TIME VALUE FLAG"."""
    rows = "".join(
        '<event date="2021-05-13" time="{}:00" value="{}" flag="{}"/>\n'.format(*one.split(), 0)
        for one in events.split("; ")
    )
    return (
        f"<series><header><type>{kind}</type><locationId>UP</locationId>"
        f"<parameterId>{what}</parameterId><timeStep {step}/><units>{unit}</units>{more}"
        f"</header>\n{rows}</series>"
    )


def pi(*parts, zone="<timeZone>3.0</timeZone>"):
    return f'<TimeSeries xmlns="http://www.wldelft.nl/fews/PI">{zone}{"".join(parts)}</TimeSeries>'


def periods(found, name="UP.power"):
    return [(stamp[11:16], minutes, value) for stamp, minutes, value in found[name]]


def test_a_mean_ends_at_its_stamp_and_an_instantaneous_value_starts_there(imported):
    events = "10:00 1; 11:00 2; 15:00 3"
    ending = [("10:00", 60, 1), ("11:00", 60, 2), ("15:00", 60, 3)]
    assert periods(imported(pi(series(events)))) == ending
    instants = pi(series(events, "instantaneous"))
    assert periods(imported(instants)) == [("11:00", 60, 1), ("12:00", 60, 2), ("16:00", 60, 3)]
    assert "--stamps" in imported.notes
    assert periods(imported(instants, stamps="end")) == ending


def test_levels_and_accumulations(imported):
    found = imported(
        pi(
            series("10:00 100", "instantaneous", "forebay", "ft"),
            series("10:00 75", "mean", "tailwater", "mNAP"),
            series("10:15 5", "accumulative", unit="MWh", step='unit="hour" divider="4"'),
        )
    )
    assert periods(found, "UP.forebay") == [("10:00", 0, 30.48)]
    assert periods(found, "UP.tailwater") == [("09:30", 0, 75)]
    assert periods(found) == [("10:15", 15, 20)]


def test_an_irregular_mean_reaches_back_to_the_event_before_but_not_across_a_gap(imported):
    found = imported(pi(series("01:00 NaN; 01:10 1; 01:30 2; 22:00 3", step=IRREGULAR)))
    assert periods(found) == [("01:10", 10, 1), ("01:30", 20, 2), ("22:00", 20, 3)]


def test_each_series_has_its_own_missing_value_and_flags_count(imported):
    found = imported(
        pi(
            series("10:00 -1.0; 11:00 -999; 12:00 5 6; 13:00 6 3", more="<missVal>-1</missVal>"),
            series("10:00 -1; 11:00 0", what="spill", unit="m3/s", more="<missVal>0</missVal>"),
        )
    )
    assert periods(found) == [("11:00", 60, -999), ("13:00", 60, 6)]
    assert periods(found, "UP.spill") == [("10:00", 60, -1)]
    assert re.search(r"UP.power: .*flagged.*: 1$", imported.notes, re.M)
    assert "flag (3) is doubtful" in imported.notes


@pytest.mark.parametrize(
    ("zone", "local"),
    [
        ("", "13:00"),
        ("<timeZone>-3.5</timeZone>", "16:30"),
        ("<daylightSavingObservingTimeZone>CET</daylightSavingObservingTimeZone>", "11:00"),
    ],
)
def test_time_zones(imported, zone, local):
    assert periods(imported(pi(series("10:00 1"), zone=zone))) == [(local, 60, 1)]


def test_an_ensemble_is_shown_member_by_member_and_one_must_be_chosen(imported, write):
    member = "<ensembleMemberIndex>{}</ensembleMemberIndex>".format
    text = pi(series("10:00 1", more=member(0)), series("10:00 3", more=member(1)))
    shown = [(one.name, one.mean) for one in inspect_file(write(text)).series]
    assert shown == [("UP.power (member 0)", 1), ("UP.power (member 1)", 3)]
    with asks("map", naming="member 0"):
        imported(text)
    assert periods(imported(text, map={"UP.power member 1": "UP.power"})) == [("10:00", 60, 3)]
    assert "2 members" in imported.notes


@pytest.mark.parametrize(
    ("declared", "saved"), [("ISO-8859-1", "cp1252"), ("UTF-8", "utf-16"), ("latin1", "utf-8")]
)
def test_encodings(imported, declared, saved):
    text = f'\n<?xml version="1.0" encoding="{declared}"?>' + pi(series("10:00 1"))
    assert periods(imported(text.replace(">UP<", ">Ylä Koski<").encode(saved))) == [
        ("10:00", 60, 1)
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "1">]>' + pi(series("10:00 &b;")), "DOCTYPE"),
        (pi("<a>" * 50), "20 deep"),
        (pi("<!--" + "x" * 2 * limits.MOST_XML_BETWEEN_TAGS), "far too long"),
        (pi(series("10:00 1"))[:-20], "cut off or damaged"),
        (pi("<series><header/></series>"), "no events"),
        (pi(series("10:00 1; 11:00 high")), "row 3, UP.power: 'high'"),
        (pi(series("10:00 1; 10:00 2")), "--repeats"),
        (pi(series("10:00 1", step='unit="hour" divider="0"')), "timeStep"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(imported, content, message):
    with pytest.raises(InputError, match=message):
        imported(content)


def test_an_export_imports_again_unchanged(new_river, stored, tmp_path):
    def samples(minutes, spans, values):
        return Samples(1620900000 + 60 * np.array(minutes), 60 * np.array(spans), np.array(values))

    held = {
        "UP.power": ("MW", samples([60, 120, 300], [60, 60, 60], [1 / 3, -999.0, 1e-7])),
        "UP.spill": ("m3/s", samples([7, 10, 5000, 9000], [7, 3, 4990, 1], [1.0, 2, 3, 4])),
        "UP.forebay": ("m", samples([0, 1, 900], [0, 0, 0], [101.234, 102, 103])),
        "LOW.forebay": ("m", samples([5], [0], [101.0])),
        "UP.G1.available": ("", samples([15], [15], [0.5])),
        "price": ("EUR/MWh", samples([1440, 2940], [1440, 1500], [-5.0, 40])),
    }
    river, copy = new_river(), new_river()
    river.history.write({n: one for n, (_, one) in held.items()}, {n: held[n][0] for n in held})
    export_file(river, tmp_path / "out.XML")
    assert import_files(river, [tmp_path / "out.XML"]).changes == Changes(unchanged=14)
    import_files(copy, [tmp_path / "out.XML"])
    assert stored(copy) == stored(river)


def test_the_watched_folder_reads_it_without_a_last_line_break(new_river, write, tmp_path):
    write(pi(series("10:00 7")), "a.xml")
    assert list(list_exports(tmp_path)) == ["a.xml"]
    export = read_export(new_river(), FolderSettings(str(tmp_path)), "a.xml", 2e9)
    assert (export.read.series["UP.power"].values.tolist(), export.is_cut) == ([7], False)
