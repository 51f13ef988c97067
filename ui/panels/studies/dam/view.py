"""The tab "Dam and policy". The size comes at once, and the search follows behind it."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.studies.dam.design import DamLayout
from hqdesk.studies.dam.search import COMPROMISE, Search, try_policies
from hqdesk.studies.dam.settings import SIZED
from hqdesk.studies.dam.site import Site
from hqdesk.studies.dam.workflow import STUDY, DamStudy, searched_study, sized_study

from ....context import Context
from ....widgets.analysis import Analysis
from ....widgets.answer import Answer, Pane
from ..runs import RunButtons
from . import policy_panes, size_panes
from .bars import AlternativesBar, PolicyBar
from .dialogs import LayoutsDialog, ObjectivesDialog
from .form import MAIN, SETTINGS, DamForm, site_field
from .policy_panes import FRONT, LEFT_OUT, POLICIES, STANDARD, Pick, Viewpoint, members, policy_name

_SEARCH, _PICK = "dam.search", "dam.pick"
_ROOM_FOR_TILES_PX, _LEAST_CHART_PX = 900, 96


class DamView(Analysis):
    result: DamStudy | None

    def __init__(self, context: Context, parent: QWidget) -> None:
        site = site_field(context.workspace.cascade, context.plant.id)
        super().__init__(context, "Dam and policy", [site, *MAIN], SETTINGS, parent)
        self.pick: Pick | None = None
        self._focus: QWidget | None = None
        self._waiting = ""
        self.form = DamForm(self)
        self.alternatives_bar, self.policy_bar = AlternativesBar(self), PolicyBar(self)
        for bar in (self.alternatives_bar, self.policy_bar):
            self.card.body.insertWidget(self.card.body.indexOf(self.explanation), bar)
        chain = [self.tabs, *self.alternatives_bar.controls, *self.policy_bar.controls]
        for before, after in pairwise(chain):
            self.setTabOrder(before, after)
        for chart in self.charts:
            chart.setMinimumHeight(_LEAST_CHART_PX)
        self.runs = RunButtons(self, STUDY, DamStudy, self.form.inputs, self.form.restore)
        self._connect()
        self.refresh()

    def refresh(self) -> None:
        self.is_stale = False
        try:
            work = partial(sized_study, self.form.source(), self.form.settings())
        except InputError as error:
            self.show_failure(error)
        else:
            self.start("Sizing the dam", work)

    def say(self, title: str, detail: str = "", *buttons: Any) -> None:
        self._void()
        super().say(title, detail, *buttons)

    def show_result(self, result: Any) -> None:
        self._search(result)
        if self._focus:
            self._focus.setFocus()
            self._focus = None

    def show_saved(self, result: Any, origin: str) -> None:
        self._waiting = "This run has no search. Set “Generations” under Method settings."
        self._show(result, origin)
        if search := result.search:
            place = search.chosen[COMPROMISE]
            self._try(policy_name(place), search.front.policies[place])

    def show_failure(self, error: Exception) -> None:
        buttons: list[Any] = [("Choose a file…", self.form.picker.choose_file)]
        if self.form.picker.path is None and self.context.workspace.measured_span() is None:
            buttons.insert(0, self.context.import_button)
        elif not self.form.is_default:
            buttons.insert(0, ("Use the defaults", self.form.reset))
        self.say("No dam can be sized", str(error), *buttons)
        self.form.picker.ask(error)

    def describe(self, result: DamStudy) -> Answer:
        units, search, bar = self.context.units, result.search, self.policy_bar
        panes = [
            size_panes.size_pane(result, units),
            size_panes.alternatives_pane(result, units, self.alternatives_bar.draws_power),
        ]
        if search:
            axes = bar.across.currentData(), bar.up.currentData()
            view = Viewpoint(
                bar.slider.value() - 1, axes, bar.year.currentData() or None, self.pick
            )
            panes.append(policy_panes.policies_pane(search, units, view))
            panes.append(policy_panes.left_out_pane(result, search, units, view))
            panes.append(policy_panes.front_pane(search, units))
        else:
            panes += [Pane(title, self._waiting) for title in (POLICIES, LEFT_OUT, FRONT)]
        sentence, caveat = size_panes.sentence(result, units), size_panes.caveat(result, units)
        return Answer(sentence, result.title, size_panes.tiles(result, units), panes, caveat)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_tiles()

    def _connect(self) -> None:
        self.form.changed.connect(self.refresh)
        self.form.river_changed.connect(self.renew)
        self.pane_shown.connect(self._arrange_pane)
        self.answer_changed.connect(self._fit_tiles)
        self.picked.connect(self._take_pick)
        self.table.activated.connect(self._take_row)
        self.alternatives_bar.chosen.connect(self._take_layouts)
        self.alternatives_bar.edit.clicked.connect(self._ask_layouts)
        self.policy_bar.dam.textActivated.connect(self._take_dam)
        self.policy_bar.indicators.clicked.connect(self._ask_objectives)
        self.alternatives_bar.drawn.activated.connect(self.present)
        self.policy_bar.moved.connect(self.present)

    def _void(self) -> None:
        self.context.jobs.void(_SEARCH)
        self.context.jobs.void(_PICK)

    def _show(self, study: DamStudy, origin: str = "") -> None:
        self._void()
        self.pick = None
        self.alternatives_bar.show_layouts(study.settings.layouts)
        self.policy_bar.show_study(study)
        super().show_saved(study, origin)

    def _search(self, study: DamStudy) -> None:
        settings = replace(study.settings, **self.form.chosen)
        self._waiting = "Searching for policies…"
        self._show(replace(study, settings=settings, search=None))
        work, title = partial(searched_study, study, settings), "Searching for policies"
        self.context.jobs.start(_SEARCH, title, work, self._found, self._fail, self._stop)

    def _found(self, study: DamStudy) -> None:
        self.show_saved(study, "")

    def _fail(self, error: Exception) -> None:
        self._waiting = str(error)
        self.present()

    def _stop(self) -> None:
        self._fail(InputError("The search was cancelled. “Indicators…” under Policies starts it."))

    def _ask_layouts(self) -> None:
        if self.result:
            dams = (each.dam for each in self.result.comparison.alternatives.values())
            sized, *others = (dam.layout for dam in dams if dam)
            dialog = LayoutsDialog(others, sized, self.context.units, self)
            dialog.chosen.connect(self._take_layouts)
            dialog.open()

    def _take_layouts(self, layouts: tuple[DamLayout, ...]) -> None:
        self.form.chosen["layouts"], self._focus = layouts, self.focusWidget()
        if self.form.chosen.get("search_dam") not in [layout.name for layout in layouts]:
            self.form.chosen["search_dam"] = SIZED
        self.refresh()

    def _ask_objectives(self) -> None:
        if self.result:
            dialog = ObjectivesDialog(self.result.settings.objectives, self)
            dialog.chosen.connect(self._take_objectives)
            dialog.open()

    def _take_objectives(self, objectives: tuple[str, ...]) -> None:
        self._search_for(objectives=objectives)

    def _take_dam(self, name: str) -> None:
        self._search_for(search_dam=name)

    def _search_for(self, **chosen: Any) -> None:
        self.form.chosen |= chosen
        if self.result:
            self._search(self.result)
        else:
            self.refresh()

    def _take_pick(self, name: str) -> None:
        if self.result and (search := self.result.search):
            known = {STANDARD: search.standard.policies[0]}
            for generation in (len(search.evolution.costs), self.policy_bar.slider.value()):
                known.update(zip(*members(search, generation - 1)[:2], strict=True))
            if name in known:
                self._try(name, known[name])

    def _take_row(self, index: QModelIndex) -> None:
        if self.answer and self._pane() == FRONT:
            self._take_pick(policy_name(index.row()))
            self.tabs.setCurrentIndex([pane.title for pane in self.answer.panes].index(POLICIES))

    def _try(self, name: str, policy: Floats) -> None:
        assert self.result and self.result.search
        work = partial(_tried, self.result.search, self.result.comparison.site, name, policy)
        self.context.jobs.start(_PICK, "", work, self._show_pick, quiet=True)

    def _show_pick(self, pick: Pick) -> None:
        self.pick = pick
        self.present()

    def _pane(self) -> str:
        return self.tabs.tabText(self.tabs.currentIndex())

    def _arrange_pane(self) -> None:
        self.alternatives_bar.setVisible(self._pane() == size_panes.ALTERNATIVES)
        self.policy_bar.setVisible(self._pane() == POLICIES)
        if self._pane() == POLICIES:  # the Pareto plot at full height, with the pick beside it
            self.chart_grid.addWidget(self.charts[0], 0, 0, 3, 1)
            for row, chart in enumerate(self.charts[1:]):
                self.chart_grid.addWidget(chart, row, 1)

    def _fit_tiles(self) -> None:
        """On a low screen the charts need the room, and the sentence has the same figures."""
        for tile in self.tiles:
            tile.setVisible(self.window().height() >= _ROOM_FOR_TILES_PX)


def _tried(search: Search, site: Site, name: str, policy: Floats, progress: Progress) -> Pick:
    return Pick(name, *try_policies(search.dam, site, search.searched_days, policy[None], progress))
