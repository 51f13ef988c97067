"""Inflow forecasts of a daily record, and of a workspace's plants together."""

from collections.abc import Sequence
from datetime import date

from hqdesk.arrays import Floats
from hqdesk.errors import InputError
from hqdesk.outlook.forecast.ahead import forecast, scenarios
from hqdesk.outlook.forecast.series import Series
from hqdesk.progress import SILENT, Progress
from hqdesk.tasks.daily_record import daily_inflows, plant_row
from hqdesk.workspace import Workspace


def inflow_scenarios(
    workspace: Workspace,
    plant_ids: Sequence[str],
    days: int,
    cases: int,
    seed: int = 0,
    progress: Progress = SILENT,
) -> tuple[date, Floats]:
    """The day after the last measured one, and local inflows (cases, plants, days) from it.

    The cases are equally likely, in random order, and correlated between plants and days.
    """
    rows = [plant_row(workspace, plant_id) for plant_id in plant_ids]
    inflows = daily_inflows(workspace, progress.part(0, 0.5))
    forecasts = []
    for at, row in enumerate(rows):
        label = workspace.cascade.plants[row].label
        progress.report(0.5 + 0.5 * at / len(rows), f"Forecasting {label}")
        flow = inflows.local_m3s[row]
        series = Series(inflows.first_day, flow, inflows.rain_mm, inflows.temperature_c)
        try:
            forecasts.append(forecast(series, days, trees=False))
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
    return forecasts[0].first_day, scenarios(forecasts, cases, seed)
