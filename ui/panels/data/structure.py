"""Adding, removing and moving the plants and units of a description."""

from collections.abc import Sequence
from itertools import count

from .draft import Fields, Path, value_at, with_value


def with_new_plant(fields: Fields, after: int) -> Fields:
    """It goes into the river below that plant. Its figures are left for the user to give."""
    plants = list(fields["plants"])
    above, name = plants[after], _free_id("P", plants)
    new = {"id": name, "reservoir": {}, "units": ({"id": "U1"},)}
    new |= {"flows_to": above["flows_to"]} if "flows_to" in above else {}
    plants[after : after + 1] = [above | {"flows_to": name}, new]
    return fields | {"plants": tuple(plants)}


def with_new_unit(fields: Fields, plant: int, like: int) -> Fields:
    """A copy of a unit without its dated periods, put last."""
    path: Path = ("plants", plant, "units")
    units = value_at(fields, path)
    copy = {key: value for key, value in units[like].items() if key not in ("outages", "must_run")}
    prefix = str(copy.get("id", "")).rstrip("0123456789") or "U"
    return with_value(fields, path, (*units, copy | {"id": _free_id(prefix, units)}))


def without(fields: Fields, place: Path) -> Fields:
    """The water that reached a removed plant runs on to the next."""
    gone, index, siblings = value_at(fields, place), int(place[-1]), value_at(fields, place[:-1])
    for other, plant in enumerate(siblings if len(place) == 2 and "id" in gone else ()):
        if plant.get("flows_to") == gone["id"]:
            fields = with_value(fields, ("plants", other, "flows_to"), gone.get("flows_to"))
    siblings = value_at(fields, place[:-1])
    return with_value(fields, place[:-1], (*siblings[:index], *siblings[index + 1 :]))


def moved(fields: Fields, place: Path, to: int) -> Fields:
    siblings = list(value_at(fields, place[:-1]))
    siblings.insert(to, siblings.pop(int(place[-1])))
    return with_value(fields, place[:-1], tuple(siblings))


def _free_id(prefix: str, parts: Sequence[Fields]) -> str:
    taken = {str(part.get("id")).casefold() for part in parts}
    names = (f"{prefix}{number}" for number in count(len(parts) + 1))
    return next(name for name in names if name.casefold() not in taken)
