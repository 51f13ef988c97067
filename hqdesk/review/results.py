"""A review as plain data, with the keys of `review --json`."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Any

from hqdesk.calibration.workflow import Calibration
from hqdesk.core.timeline import iso_time
from hqdesk.review.advice import Advice, Advised
from hqdesk.review.alternatives import Alternative
from hqdesk.review.assessment import Assessment
from hqdesk.review.ex_post import Account, Review
from hqdesk.review.judging import Judged, Scored
from hqdesk.review.model_check import check_model
from hqdesk.review.orders import order_text
from hqdesk.review.text import caveats, worth
from hqdesk.simulation.results import plant_fields
from hqdesk.simulation.simulator import Simulation


def review_fields(judged: Judged, model_version: int) -> dict[str, Any]:
    review, found = judged.best.review, judged.best.assessment
    cascade, timeline = review.simulated.river.cascade, review.timeline
    advised = None
    if judged.advice and judged.advised:
        advised = _advice_fields(judged.advice, judged.advised)
    return {
        "start": iso_time(timeline.start, cascade.zone),
        "end": iso_time(timeline.end, cascade.zone),
        "step_s": timeline.step_s,
        **_saving_fields(judged.best),
        "saved_bound_mwh": _known(judged.bound_mwh),
        "verdict_reason": found.reason,
        "limit_breaking_share": _known(found.breaking_share),
        "saved_worth": _known(worth(judged.best)),
        "repeatable": judged.repeatable and _saving_fields(judged.repeatable),
        "advice": [order["message"] for order in advised["orders"]] if advised else [],
        "simulated_data": cascade.simulated,
        "model_version": model_version,
        "model_power_error_percent": _known(check_model(review).power_error_percent),
        "loading_inferred": [
            name for name, flag in zip(cascade.ids, review.loading_inferred, strict=True) if flag
        ],
        "least_buffer_h": dict(zip(cascade.ids, review.buffer_rule.least_h.tolist(), strict=True)),
        "notes": caveats(review),
        "simulated": _column(review, review.simulated),
        "optimized": _account_fields(judged.best.account)
        | {"plants": _plants(review, review.optimized)},
        "advised": advised,
        "against_plan": judged.plan and judged.plan.fields(),
    }


def _saving_fields(scored: Scored) -> dict[str, Any]:
    ids, found = scored.review.simulated.river.cascade.ids, scored.assessment
    return {
        "status": scored.status,
        "saved_mwh": scored.saved_mwh,
        "saved_percent": _known(scored.saved_percent),
        "saved_net_mwh": scored.net_mwh,
        "saved_in_own_model_mwh": scored.review.saved_mwh,
        "saved_interval_mwh": found.interval_mwh,
        "verdict": found.verdict.value,
        "causes_mwh": {
            cause.value: dict(zip(ids, parts.sum(1).tolist(), strict=True))
            for cause, parts in found.causes_mwh.items()
        },
    }


def _advice_fields(advice: Advice, together: Scored) -> dict[str, Any]:
    review = together.review
    return {
        "saved_mwh": advice.gain_mwh,
        "saved_net_mwh": advice.gain_mwh - review.extra_start_cost_mwh(advice.together),
        "saved_in_other_models_mwh": together.saved_mwh if together.assessment.is_scored else None,
        "orders": [order_fields(review, each) for each in advice.moves],
    } | _column(review, review.optimized)


def order_fields(review: Review, advised: Advised) -> dict[str, Any]:
    move, run, alone = advised.move, review.simulated, advised.alone
    cascade, own = run.river.cascade, slice(review.timeline.steps)
    times = [iso_time(edge, cascade.zone) for edge in review.timeline.edges.tolist()]
    return {
        "time": times[move.legs[0].first],
        "plant": cascade.ids[move.plant],
        "unit": None,
        "action": "set_units" if move.legs[0].flow_m3s is None else "set_flow",
        "message": order_text(review, advised),
        "saved_mwh": advised.gain_mwh,
        "settings": [
            {
                "from": times[leg.first],
                "to": times[leg.stop],
                "units_running": leg.units,
                "turbine_flow_m3s": leg.flow_m3s,
            }
            for leg in move.legs
        ],
        "spill": move.spill.name.lower(),
        "partner": cascade.ids[move.partner],
        "partner_change_mw": (alone.power_mw - run.power_mw)[move.partner, own].tolist(),
        "partner_units_running": alone.units_running[move.partner, own].astype(int).tolist(),
    }


def alternative_fields(review: Review, alternative: Alternative) -> dict[str, Any]:
    return {
        "name": alternative.name,
        "saved_mwh": alternative.saved_mwh,
        "starts": alternative.starts,
        "level_swing_m": alternative.level_swing_m,
        "plants": _plants(review, alternative.simulation),
    }


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _account_fields(account: Account) -> dict[str, Any]:
    return {
        "produced_mwh": account.produced_mwh,
        "left_in_reservoirs_mwh": account.left_in_reservoirs_mwh,
        "left_flowing_mwh": account.left_flowing_mwh,
        "strategic_release_m3": account.strategic_release_m3,
        "spill_m3": account.spill_m3,
        "starts": account.starts,
        "starts_after": account.starts_after,
        "flow_changes_m3s": account.flow_changes_m3s,
        "shortest_buffer_h": account.shortest_buffer_h,
        "under_range_h": account.under_range_h,
    }


def _column(review: Review, simulation: Simulation) -> dict[str, Any]:
    return _account_fields(review.account(simulation)) | {"plants": _plants(review, simulation)}


def _plants(review: Review, simulation: Simulation) -> dict[str, dict[str, Any]]:
    plants = plant_fields(simulation, review.timeline.steps)
    for fields, hours in zip(plants.values(), review.buffer_h(simulation), strict=True):
        fields["buffer_h"] = hours.tolist()
    return plants


@dataclass(frozen=True)
class DayReview:
    day: date
    hours: int | None
    """None for the local day, whatever its length."""
    calibration: Calibration
    judged: Judged
    not_stored: str = ""
    """Why the result could not be kept in the workspace, if so."""

    @property
    def review(self) -> Review:
        return self.judged.best.review

    @property
    def assessment(self) -> Assessment:
        return self.judged.best.assessment

    @property
    def saved_mwh(self) -> float:
        return self.judged.best.saved_mwh

    @property
    def advice(self) -> Advice:
        """A brief review has no moves."""
        return self.judged.advice or Advice((), self.review.simulated, 0.0)
