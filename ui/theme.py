"""The light and the dark theme: one set of tokens feeds the style sheet, palette and plots."""

from dataclasses import asdict, dataclass
from enum import Enum
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from hqdesk.core.paths import resource
from hqdesk.reporting.colours import CAUSES


@dataclass(frozen=True)
class Tokens:
    window: str
    surface: str
    hover: str
    border: str
    outline: str
    """The edge of a control, stronger than a `border`."""
    grid: str
    span: str
    """Behind a marked stretch of time in a plot."""
    text: str
    muted: str
    disabled: str
    accent: str
    accent_hover: str
    on_accent: str
    selected: str
    measured: str
    simulated: str
    optimized: str
    other: str
    neutral: str
    head: str
    """This and the next three are the causes of a saving."""
    unit_loading: str
    spill: str
    end_state: str
    water: str
    dam: str
    lamp: str
    """A running unit, on the dam."""
    replay: str
    """Marks what is not the present, with `replay_surface` behind it."""
    replay_surface: str
    warning: str
    """Amber and red mean an alert and nothing else."""
    alarm: str


LIGHT = Tokens(
    window="#f2f4f7",
    surface="#ffffff",
    hover="#e9edf2",
    border="#dde2e9",
    outline="#bfc8d4",
    grid="#e6eaf0",
    span="#eef4fd",
    text="#17212e",
    muted="#586578",
    disabled="#a0aab8",
    accent="#1b64c2",
    accent_hover="#1553a3",
    on_accent="#ffffff",
    selected="#deeafa",
    measured="#303b4a",
    simulated="#2f74d8",
    optimized="#079272",
    other="#8a5cc9",
    neutral="#77849a",
    water="#9cc8ee",
    dam="#3d4a5c",
    lamp="#ffffff",
    replay="#6d3fb5",
    replay_surface="#ece3fa",
    warning="#a86400",
    alarm="#c62f2f",
    **CAUSES,
)
DARK = Tokens(
    window="#11161d",
    surface="#1a212b",
    hover="#252e3b",
    border="#2a3442",
    outline="#414e60",
    grid="#28323f",
    span="#1b293c",
    text="#e4e9f0",
    muted="#9aa7b8",
    disabled="#5b6879",
    accent="#6aa9f7",
    accent_hover="#8dbefa",
    on_accent="#0c1624",
    selected="#223a59",
    measured="#d3dae4",
    simulated="#62a3f7",
    optimized="#3bd1a7",
    other="#b693ec",
    neutral="#8794a6",
    head="#d08bd0",
    unit_loading="#776ad8",
    spill="#b3c455",
    end_state="#a39a90",
    water="#3672ab",
    dam="#4b596c",
    lamp="#f2f6fb",
    replay="#c4a6f5",
    replay_surface="#2f2447",
    warning="#f0b03f",
    alarm="#ff7370",
)


def tinted(tokens: Tokens, name: str, opacity: float = 1.0) -> QColor:
    colour = QColor(getattr(tokens, name))
    colour.setAlphaF(opacity)
    return colour


class Role(Enum):
    """What a series is. Each keeps its colour and line style on every page."""

    MEASURED = "measured"
    SIMULATED = "simulated"
    OPTIMIZED = "optimized"
    OTHER = "other"
    NEUTRAL = "neutral"
    """Like `OTHER`, for what is none of the first three, such as an error."""
    HEAD = "head"
    """This and the rest have the values of `Cause`."""
    LOADING = "unit_loading"
    SPILL = "spill"
    END_STATE = "end_state"


# Width, then dashes and gaps in widths. The roles differ without their colours too.
LINE_STYLES: dict[Role, tuple[float, list[float]]] = {
    Role.MEASURED: (2, [1, 1.5]),
    Role.SIMULATED: (2, [4, 1.5]),
    Role.OPTIMIZED: (2, []),
    Role.OTHER: (2, [5, 1.5, 1.5, 1.5]),
    Role.NEUTRAL: (1.5, [14, 2]),
    Role.HEAD: (2, [8, 1]),
    Role.LOADING: (2, [24, 0.5]),
    Role.SPILL: (2, [2.5, 1]),
    Role.END_STATE: (2, [1, 1]),
}
THEMES = {"light": LIGHT, "dark": DARK}


class Theme(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.name = "light"

    @property
    def tokens(self) -> Tokens:
        return THEMES[self.name]

    def apply(self, name: str) -> None:
        """Restyle the whole application. An unknown name gives the desktop's own choice."""
        if name not in THEMES:
            dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
            name = "dark" if dark else "light"
        self.name = name
        template = Template(resource("style.qss").read_text(encoding="utf-8"))
        sheet = template.substitute(asdict(self.tokens), icons=resource("icons").as_posix())
        application = QApplication.instance()
        if isinstance(application, QApplication) and application.styleSheet() != sheet:
            if not application.styleSheet():
                application.setStyle("Fusion")
            application.setPalette(_palette(self.tokens))
            application.setStyleSheet(sheet)
        self.changed.emit()


def _palette(tokens: Tokens) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(tokens.surface), QColor(tokens.window))
    texts = (role.WindowText, role.Text, role.ButtonText)
    for colour, roles in (
        (tokens.text, (*texts, role.ToolTipText, role.HighlightedText)),
        (tokens.surface, (role.Base, role.ToolTipBase)),
        (tokens.window, (role.AlternateBase,)),
        (tokens.muted, (role.PlaceholderText,)),
        (tokens.selected, (role.Highlight,)),
        (tokens.accent, (role.Accent, role.Link, role.LinkVisited)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(tokens.disabled))
    return palette
