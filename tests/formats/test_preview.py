import pytest

from hqdesk.core.errors import InputError
from hqdesk.data.import_batch import ImportedColumn
from hqdesk.data.import_history import imports, undo_import
from hqdesk.data.import_preview import preview_import
from hqdesk.data.importing import import_files
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.storage.history import Changes

ANSWERS = ReadOptions(map={"FT1": "UP.spill", "memo": ""}, unit={"FT1": "l/s"})


def hourly(header, *rows):
    return "\n".join(
        [f"hour_ending,{header}", *(f"2021-05-13 1{n}:00,{r}" for n, r in enumerate(rows))]
    )


def test_a_preview_tells_what_the_import_then_does(new_river, write, stored):
    river = new_river()
    import_files(river, [write(hourly("UP.power [MW]", 1, 2), "a.csv")])
    before = stored(river)
    path = write(
        hourly("UP.power [kW],FT1,LOW_HW [m],memo", *(f"{n}000,500,1,x" for n in (1, 5, 3)))
    )
    preview = preview_import(river, [path], ANSWERS)
    assert preview.files[0].columns == [
        ImportedColumn("UP.power", "kW", "UP.power", "name"),
        ImportedColumn("FT1", "l/s", "UP.spill", "options"),
        ImportedColumn("LOW_HW", "m", None, None, "LOW.forebay"),
        ImportedColumn("memo", "", None, "options"),
    ]
    assert preview.series["UP.spill"].values.tolist() == [0.5] * 3
    assert preview.changes_by_series == {"UP.power": Changes(1, 1, 1), "UP.spill": Changes(3)}
    assert stored(river) == before
    assert preview_import(river, [path]).files[0].columns[1].series is None
    assert import_files(river, [path], ANSWERS).changes == preview.changes
    assert [(one.label, one.changes) for one in imports(river)] == [
        ("data.csv", Changes(4, 1, 1)),
        ("a.csv", Changes(2)),
    ]
    undo_import(river, imports(river)[0].id)
    assert stored(river) == before


@pytest.mark.parametrize(
    ("column", "proposed"),
    [
        ("Ylä Koski turb. Q [m3/s]", "UP.turbine_flow"),
        ("TailElev [ft]", "LOW.tailwater"),
        ("UP unit 1 [MW]", "UP.G1.power"),
        ("UP unit 2 [MW]", None),
        ("FI [EUR/MWh]", "price"),
        ("inflow forecast [m3/s]", None),
    ],
)
def test_a_series_is_proposed_but_not_used(new_river, write, column, proposed):
    preview = preview_import(new_river(), [write(hourly(column, 1), "LOW 2021.csv")])
    assert (preview.files[0].columns[0].proposed, preview.changes) == (proposed, Changes())


def test_answers_are_remembered_only_after_an_import_that_succeeds(new_river, write):
    river, path = new_river(), write(hourly("FT1,memo", "500,x"))
    with pytest.raises(InputError):
        import_files(river, [path, write("", "empty.csv")], ANSWERS)
    with pytest.raises(Ambiguous):
        import_files(river, [path])
    import_files(river, [path], ANSWERS)
    again = import_files(river, [path])
    assert again.changes == Changes(unchanged=1)
    assert again.files[0].columns[0] == ImportedColumn("FT1", "l/s", "UP.spill", "remembered")
    assert sum("remembered" in note for note in again.files[0].notes) == 3
    with_unit = preview_import(river, [write(hourly("FT1 [m3/s]", 500))])
    assert with_unit.series["UP.spill"].values.tolist() == [500]


def test_a_mapping_for_one_plants_file_does_not_serve_anothers(new_river, write):
    river, text = new_river(), hourly("Q [m3/s]", 1)
    import_files(river, [write(text, "UP May.csv")], ReadOptions(map={"Q": "UP.outflow"}))
    files = preview_import(river, [write(text, "UP June.csv"), write(text, "LOW June.csv")]).files
    found = [(file.columns[0].series, file.columns[0].proposed) for file in files]
    assert found == [("UP.outflow", None), (None, "LOW.outflow")]


def test_the_series_offered_first_fit_the_unit(new_river, write):
    with pytest.raises(Ambiguous) as asked:
        import_files(new_river(), [write(hourly("Reservoir [ft]", 1))])
    assert {name.split(".")[1] for name in asked.value.choices[:4]} == {"forebay", "tailwater"}


def test_a_short_cyrillic_name_in_its_code_page(new_river, write):
    path = write(hourly("Большой Порог [MW]", 1).encode("cp1251"))
    assert preview_import(new_river(), [path]).files[0].columns[0].name == "Большой Порог"
