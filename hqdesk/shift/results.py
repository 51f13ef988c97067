"""The plan in force and a re-plan as the data of `--json`."""

from typing import Any

from hqdesk.core.timeline import iso_time
from hqdesk.monitoring.alarm_list import AlarmList, Alert
from hqdesk.monitoring.plan_in_force import Activation
from hqdesk.monitoring.state import PlantState, RiverState
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.results import outcome_fields
from hqdesk.scheduling.risks import Risks
from hqdesk.shift.outages import outage_fields
from hqdesk.shift.replan import Replan
from hqdesk.shift.text import not_kept


def activation_fields(cascade: Cascade, activation: Activation) -> dict[str, Any]:
    return {
        "name": activation.name,
        "version": activation.version,
        "from": iso_time(activation.valid_from, cascade.zone),
        "to": iso_time(activation.valid_to, cascade.zone),
        "user": activation.user,
        "recorded": iso_time(activation.time, cascade.zone),
        "model_version": activation.model_version,
    }


def present_alerts(cascade: Cascade, state: RiverState) -> tuple[Alert, ...]:
    """Those that one look at the river shows, without the delay of the watch."""
    alarms = AlarmList(cascade)
    alarms.update(state, delay_s=0)
    return alarms.alerts


def status_fields(cascade: Cascade, state: RiverState) -> dict[str, Any]:
    plan = state.plan
    return {
        "at": iso_time(state.time, cascade.zone),
        "status": plan.status.value if plan else "no_plan",
        "plan": plan and activation_fields(cascade, plan.activation),
        "power_mw": state.power_mw,
        "load_mw": plan and plan.load_mw,
        "reserve_mw": state.reserve_mw,
        "reserve_sold_mw": plan and plan.reserve_mw,
        "plants": dict(zip(cascade.ids, map(_plant_fields, state.plants), strict=True)),
        "orders": [
            order.fields(cascade) | {"status": status.value}
            for order, status in (plan.orders if plan else ())
        ],
        "alerts": [
            {
                "kind": alert.key[0].value,
                "plant": None if alert.key[1] is None else cascade.ids[alert.key[1]],
                "message": str(alert.finding.words()),
            }
            for alert in present_alerts(cascade, state)
        ],
        "outages": [outage_fields(cascade, each) for each in state.outages],
    }


def _plant_fields(plant: PlantState) -> dict[str, Any]:
    plan = plant.plan
    return {
        "status": plan.status.value if plan else "no_plan",
        "power_mw": plant.power_mw,
        "planned_power_mw": plan and plan.power_mw,
        "outflow_m3s": plant.outflow_m3s,
        "planned_outflow_m3s": plan and plan.outflow_m3s,
        "forebay_m": plant.forebay_m,
        "planned_forebay_m": plan and plan.forebay_m,
        "buffer_h": plant.buffer_h,
        "held_buffer_h": plant.held_buffer_h,
    }


def replan_fields(found: Replan, risks: Risks) -> dict[str, Any]:
    cascade = found.river.cascade
    return {
        "at": iso_time(found.time, cascade.zone),
        "status": found.status,
        "cost_mwh": found.cost_mwh,
        "orders": [order.fields(cascade) for order in found.orders],
        "not_kept": not_kept(found),
        "optimized": outcome_fields(found.outcome, risks),
    }
