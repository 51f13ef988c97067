"""A plan as JSON data, with its rows under the ids of plants and units."""

import base64
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.schema import from_stored, plain, stored_fields
from hqdesk.core.timeline import DAY, Timeline
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from hqdesk.scheduling.terms import Terms
from hqdesk.simulation.buffer import CAP_H
from hqdesk.simulation.hydropeaking import local_days
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import InitialState

FORMAT = 1
_LAST_TIME, _LONGEST_S = 10**10, 31 * DAY
_FLAGS = ("locked", "unit_available", "unit_must_run", "unit_running")


def plan_data(cascade: Cascade, plan: Plan) -> dict[str, Any]:
    """Each array is base 64 of zlib of little-endian float64, row after row."""

    def packed(arrays: dict[str, np.ndarray]) -> dict[str, str]:
        return {
            name: base64.b64encode(zlib.compress(values.astype("<f8").tobytes(), 1)).decode()
            for name, values in arrays.items()
        }

    terms = plan.terms
    series = {key: v for key, v in stored_fields(plan).items() if isinstance(v, np.ndarray)}
    return {
        "format": FORMAT,
        "timeline": plain(plan.timeline),
        "plants": cascade.ids,
        "units": _unit_names(cascade),
        "past": packed(stored_fields(plan.initial)),
        "series": packed(series),
        "terms": {
            "keeps_peaking": terms.keeps_peaking,
            "load_assumed": terms.load_assumed,
            "keeps_release": terms.keeps_release,
            "water_value": terms.water_value,
        },
        "inflow_surprises_m3s": packed(terms.forecast_errors_m3s),
        "energy_equivalent_kwh_per_m3": terms.energy_equivalent_kwh_per_m3,
        "request": terms.request and _request_data(terms.request),
        "notes": list(terms.notes),
    }


def _request_data(request: Request) -> dict[str, Any]:
    return {
        "aim": request.objective.value,
        "ending": request.terminal_condition.value,
        "water_value": request.water_value,
        "keep_strategic": request.keep_strategic,
        "end_level_m": request.end_level_m,
        "least_buffer_h": request.least_buffer_h,
    }


def _request(cascade: Cascade, data: dict[str, Any]) -> Request:
    levels, buffers = (
        {name: float(value) for name, value in data[key].items() if name in cascade.ids}
        for key in ("end_level_m", "least_buffer_h")
    )
    _require(all(0 <= hours <= CAP_H for hours in buffers.values()))
    value = None if data["water_value"] is None else float(data["water_value"])
    objective, terminal_condition = Objective(data["aim"]), TerminalCondition(data["ending"])
    return Request(objective, terminal_condition, value, data["keep_strategic"], levels, buffers)


def stored_timeline(data: dict[str, Any]) -> Timeline:
    """It also checks the name and time of a draft, by which that is listed."""
    with _damage_refused():
        if data["format"] > FORMAT:
            raise InputError("This schedule was saved by a newer HQ Desk. Install that version.")
        timeline = from_stored(Timeline, data["timeline"])
        _require(all(type(value) is int for value in vars(timeline).values()))
        _require(abs(timeline.start) < _LAST_TIME and 0 < timeline.step_s <= DAY)
        _require(0 < timeline.end - timeline.start <= _LONGEST_S)
        _require(isinstance(data.get("name", ""), str) and 0 <= data.get("saved", 0) < _LAST_TIME)
    return timeline


def plan_from_data(river: RiverModel, data: dict[str, Any]) -> Plan:
    """A unit that the river has gained since stands still. Anything else must still be there."""
    with _damage_refused():
        plan = _plan(river, data)
        _require({values.shape[-1] for values in plan.series.values()} == {plan.timeline.steps})
        _require(abs(plan.terms.water_value or 0) < np.inf)
    return plan


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, zlib.error):
        raise InputError("This schedule is damaged and cannot be opened.") from None


def _require(is_sound: bool) -> None:
    if not is_sound:
        raise ValueError


def _plan(river: RiverModel, data: dict[str, Any]) -> Plan:
    cascade, timeline, units = river.cascade, stored_timeline(data), _unit_names(river.cascade)
    differing = {*data["plants"]} ^ {*cascade.ids} or {*data["units"]} - {*units}
    if differing:
        raise InputError(
            "This schedule was made for another description of the river: it differs in "
            f"{', '.join(sorted(differing))}. Restore that description to open it."
        )
    plant_rows = [list(data["plants"]).index(name) for name in cascade.ids]
    unit_rows = [data["units"].index(name) if name in data["units"] else -1 for name in units]

    def unpacked(name: str, text: str) -> np.ndarray:
        values = _numbers(text)
        if name.startswith("unit_"):
            rows = values.reshape(len(data["units"]), -1)
            values = np.vstack([rows, np.full(rows.shape[1], name == "unit_available")])[unit_rows]
        elif name not in ("reserve_mw", "price", "load_mw"):
            values = values.reshape(len(plant_rows), -1)[plant_rows]
        return values.astype(bool if name in _FLAGS else float)

    past = {name: unpacked(name, text) for name, text in data["past"].items()}
    running = past.pop("unit_running")[:, 0]
    # A later calibration may have found longer delays.
    lacking = (0, 0), (max(river.memory - past["outflow_m3s"].shape[1], 0), 0)
    past = {name: np.pad(values, lacking, "edge") for name, values in past.items()}
    series = {name: unpacked(name, text) for name, text in data["series"].items()}
    days = len(local_days(timeline, cascade.zone)[0])
    errors = {
        name: values.reshape(-1, days)
        for name, text in data.get("inflow_surprises_m3s", {}).items()
        if not len(values := _numbers(text)) % days  # the river's time zone may have been changed
    }
    equivalent = data.get("energy_equivalent_kwh_per_m3")
    given = data.get("terms", {})
    _require(given.keys() <= {"keeps_peaking", "load_assumed", "keeps_release", "water_value"})
    terms = Terms(
        keeps_peaking=given.get("keeps_peaking", False),
        load_assumed=given.get("load_assumed", False),
        keeps_release=given.get("keeps_release", False),
        water_value=given.get("water_value"),
        forecast_errors_m3s=errors,
        energy_equivalent_kwh_per_m3={
            name: float(equivalent[name]) for name in cascade.ids if equivalent
        },
        request=_request(cascade, data["request"]) if data.get("request") else None,
        notes=tuple(map(str, data.get("notes", ()))),
    )
    state = from_stored(InitialState, past | {"unit_running": running})
    return from_stored(Plan, series | {"timeline": timeline, "past": state, "terms": terms})


def _numbers(text: str) -> np.ndarray:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f8")


def _unit_names(cascade: Cascade) -> list[str]:
    return [f"{cascade.ids[row]}.{unit.id}" for row, unit in cascade.units]
