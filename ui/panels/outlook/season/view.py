"""The Outlook page's tab for the season policy."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from hqdesk.core.progress import Progress
from hqdesk.formats.options import ReadOptions
from hqdesk.season.objectives import Demand
from hqdesk.season.record import record_of_file, record_of_workspace, season_plants
from hqdesk.season.request import MOST_HARMONICS, SeasonRequest
from hqdesk.season.reservoir import MOST_STEPS
from hqdesk.season.workflow import SeasonResult, season_policy
from hqdesk.storage.workspace import Workspace

from ....context import Context
from ....widgets.answer import Answer
from ....widgets.controls import Control
from ....widgets.inputs import push_button
from ....widgets.selectors import plant_choices
from .answer import season_answer
from .sourced import BACKUP_COST, SHORTAGE_COST, SourcedAnalysis


def _power(key: str, label: str, least: float, tip: str) -> Control:
    return Control(key, label, least, span=(least, 1e6), decimals=1, unit="MW", step=10, tip=tip)


_SETTINGS = (
    Control(
        "objective",
        "Aim",
        "revenue",
        {"Earn the most": "revenue", "Meet a demand": "demand"},
        tip="Earning needs a river with prices from all round the year.",
    ),
    Control(
        "stored_percent",
        "Stored now",
        50,
        span=(0, 100),
        unit="%",
        step=5,
        tip="Change it to see what a fuller or emptier reservoir would mean.",
    ),
    _power("demand_mw", "Demand", 0.1, "It is the same all year."),
    _power("backup_mw", "Backup", 0, "What other plants can give of the demand."),
    BACKUP_COST,
    SHORTAGE_COST,
    Control("storage_gwh", "Storage", 1, span=(0.01, 1e6), decimals=2, unit="GWh", step=10),
    _power("turbines_mw", "Turbines", 0.1, "The hydro capacity."),
    Control(
        "mw_per_m3s",
        "A m³/s gives",
        1,
        span=(0.001, 100),
        decimals=3,
        unit="MW",
        step=0.1,
        tip="At the reservoir's own plant and all below it.",
    ),
    Control(
        "quantiles",
        "State boundaries",
        (0.1, 0.5, 0.9),
        {"10, 50, 90 %": (0.1, 0.5, 0.9), "25, 50, 75 %": (0.25, 0.5, 0.75)},
        tip="The shares of weeks below the curves that separate very dry, dry, wet and very wet.",
    ),
    Control(
        "harmonics",
        "Harmonics",
        2,
        span=(0, MOST_HARMONICS),
        tip="More of them let the curves follow a short flood, but need a longer record.",
    ),
    Control(
        "chain",
        "Persistence",
        "periodic",
        {"By season": "periodic", "Constant, balanced": "sinkhorn", "Constant": "constant"},
        tip="How the chance of going from one inflow state to another is estimated.",
    ),
    Control(
        "storage_steps",
        "Storage steps",
        50,
        span=(1, MOST_STEPS),
        tip="Into how many parts the storage is cut. Fewer give a coarser policy.",
    ),
    Control(
        "check",
        "Check by linear program",
        False,
        tip="Solves the same problem in a second way. Slow unless there are few storage steps.",
    ),
)
_OF_DEMAND = ("demand_mw", "backup_mw", "backup_cost")


class SeasonView(SourcedAnalysis):
    def __init__(self, context: Context, parent: QWidget) -> None:
        plants = season_plants(context.workspace.cascade)
        choices = plant_choices(plants)
        is_chosen = context.plant_is_chosen and context.plant in plants
        field = Control(
            "plant", "Reservoir", (context.plant if is_chosen else plants[0]).id, choices
        )
        super().__init__(context, "season policy", [field], _SETTINGS, parent)
        tip = "Gives the Schedule page this week's release, and the water value as its end value."
        self.send_button = push_button("Send to Schedule", self, self._send, tip=tip)
        self.buttons.addWidget(self.send_button)
        self.controls.changed.connect(self._take_plant)
        context.plant_changed.connect(self._follow_plant)
        self.refresh()

    def refresh(self) -> None:
        path, edits = self.source.path, dict(self.edits)
        self.controls.set_shown("plant", path is None)
        if edits.get("objective") == "revenue":
            edits = {key: value for key, value in edits.items() if key not in _OF_DEMAND}
        source = self.context.workspace if path is None else path
        work = partial(
            _work, source, self.source.options, self.values()["plant"], SeasonRequest(**edits)
        )
        self.start("Calculating the season policy", work)

    def show_result(self, result: object) -> None:
        assert isinstance(result, SeasonResult)
        record, objective, lake = result.record, result.system.objective, result.system.lake
        demand = objective if isinstance(objective, Demand) else None
        figures = {key: getattr(demand, key, None) for key in _OF_DEMAND} | {
            "objective": record.site and ("demand" if demand else "revenue"),
            "stored_percent": round(100 * result.now.fill),
            "shortage_cost": round(min(objective.shortage_cost, 1e8)),
            "storage_gwh": None if record.site else lake.storage_mwh / 1000,
            "turbines_mw": None if record.site else lake.turbines_mw.max(),
            "mw_per_m3s": result.system.mw_per_unit if record.is_flow and not record.site else None,
            "harmonics": result.model.quantiles.basis.annual,
            "storage_steps": result.policy.grid.steps,
        }
        for key, value in figures.items():
            self.settings.set_shown(key, value is not None)
        self.show_settings({key: value for key, value in figures.items() if value is not None})
        self.send_button.setVisible(record.site is not None)
        super().show_result(result)

    def describe(self, result: SeasonResult) -> Answer:
        return season_answer(result, self.context.units)

    def _send(self) -> None:
        if self.result is not None and (forecast_inputs := self.result.forecast_inputs()):
            self.context.send_to_schedule(forecast_inputs)

    def _take_plant(self) -> None:
        self.context.select_plant(self.values()["plant"])
        self.start_afresh()

    def _follow_plant(self) -> None:
        before = self.values()["plant"]
        self.controls.set_values({"plant": self.context.plant.id})
        if self.values()["plant"] != before and self.source.path is None:
            self.start_afresh()


def _work(
    source: Workspace | Path,
    options: ReadOptions,
    plant: str,
    request: SeasonRequest,
    progress: Progress,
) -> SeasonResult:
    if isinstance(source, Workspace):
        record = record_of_workspace(source, plant, progress=progress.part(0, 0.3))
    else:
        record = record_of_file(source, options, progress=progress.part(0, 0.3))
    return season_policy(record, request, progress.part(0.3, 1))
