"""The form's fields. Their keys are those of a saved run's inputs."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from hqdesk.simulation.hydropeaking_text import TARGETS
from hqdesk.studies.basin.designs import DESIGNS
from hqdesk.studies.basin.factors import FACTORS, MOST_FLOW_M3S, Factor
from hqdesk.studies.basin.screening import KEEP_PERCENT
from hqdesk.studies.basin.sizing import SHARE_PERCENT
from hqdesk.studies.basin.text import TARGET_NAMES

from ....units import Measure
from ....widgets.controls import Control
from ....widgets.label import tooltip_text
from ....widgets.layouts import column_of

KINDS = {
    "day": ("One ideal day", "The basin for a day with a single block of peaking"),
    "design": ("Which factors matter", "Varies all five factors between a low and a high setting"),
    "record": ("A plant's record", "The least basin for each measured day"),
}


def _factor(factor: Factor) -> Control:
    key, title, tip = factor.key_with_unit, factor.title, factor.meaning
    if factor.kind == "hours":
        return Control(key, title, factor.middle, None, (0, 24), 2, tip, "h", step=0.5)
    flow = Control(
        key, title, factor.middle, None, (0, MOST_FLOW_M3S), 3, tip, "", Measure.FLOW, 0.25
    )
    return replace(flow, unit="/min", step=0.01) if factor.kind == "gradient" else flow


def _range(factor: Factor) -> tuple[Control, Control]:
    one = _factor(factor)
    high = replace(one, key=f"high_{one.key}", label=f"{one.label}, high", default=factor.high)
    return replace(one, key=f"low_{one.key}", default=factor.low), replace(high, joins="to")


def _target(name: str) -> Control:
    about = TARGETS[name]
    tip = f"{about.title}. {about.meaning.rstrip('.')}. Turn it down to “none” for no target."
    field = Control(f"target_{name}", TARGET_NAMES[name], 0.0, tip=tip, least="none", decimals=2)
    if about.scale == "ratio":
        least = 0.99 if name == "max_surge_ratio" else 0
        return replace(field, default=least, span=(least, 1000), step=0.1)
    unit = "/h" * about.is_rate
    return replace(field, span=(0, MOST_FLOW_M3S), measure=Measure.FLOW, unit=unit, step=5)


_DESIGNS = {f"{each.title}, {len(each.matrix)} runs": key for key, each in DESIGNS.items()}
_KEEP = "The formula keeps each effect that is at least this share of the mean storage"
_SHARE = "The basin is sized to meet the targets on this share of the days"
_TARGETS = [_target(name) for name in TARGET_NAMES]
FIELDS = {
    "day": [_factor(factor) for factor in FACTORS],
    "design": [
        Control("design", "", "full", _DESIGNS, tip="Fewer runs confuse more effects with others"),
        *(end for factor in FACTORS for end in _range(factor)),
        Control("keep_percent", "Keep effects of", KEEP_PERCENT, None, (0, 100), 1, _KEEP, "%"),
    ],
    "record": [
        Control("plant", "Plant", None, {}, tip="Its whole outflow goes through the basin"),
        Control("from", "First day"),
        Control("to", "Last day"),
        *_TARGETS[:3],
        Control("share_percent", "Days to meet", SHARE_PERCENT, None, (1, 100), 1, _SHARE, "%"),
    ],
}
MORE_TARGETS = _TARGETS[3:]
TARGET_KEYS = {field.key: field.key.removeprefix("target_") for field in _TARGETS}


class KindPicker(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.buttons = {kind: QRadioButton(title, self) for kind, (title, _) in KINDS.items()}
        group = QButtonGroup(self)
        column = column_of(owner=self, spacing=0, margins=(0, 0, 0, 6))
        for kind, button in self.buttons.items():
            button.setToolTip(tooltip_text(KINDS[kind][1]))
            column.addWidget(button)
            group.addButton(button)
        self.buttons["day"].setChecked(True)
        group.buttonClicked.connect(self.changed)

    @property
    def kind(self) -> str:
        return next(kind for kind, button in self.buttons.items() if button.isChecked())
