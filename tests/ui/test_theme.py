import pytest
from PySide6.QtGui import QColor

from ui.theme import LINE_STYLES, THEMES, Role


def contrast(one, other):
    def luminance(name):
        parts = QColor(name).getRgbF()[:3]
        r, g, b = (v / 12.92 if v <= 0.04045 else ((v + 0.055) / 1.055) ** 2.4 for v in parts)
        return 0.2126 * r + 0.7152 * g + 0.0722 * b

    dark, light = sorted(map(luminance, (one, other)))
    return (light + 0.05) / (dark + 0.05)


@pytest.mark.parametrize("tokens", THEMES.values(), ids=THEMES)
def test_text_and_lines_meet_wcag_contrast(tokens):
    for ground in (tokens.window, tokens.surface, tokens.selected):
        for text in (tokens.text, tokens.muted, tokens.accent):
            assert contrast(text, ground) >= 4.5
    for alert in (tokens.warning, tokens.alarm):
        assert contrast(alert, tokens.surface) >= 4.5
    for role in Role:
        assert contrast(getattr(tokens, role.value), tokens.surface) >= 3
    assert contrast(tokens.on_accent, tokens.accent) >= 4.5


def test_roles_differ_without_colour(context):
    assert len({tuple(LINE_STYLES[role][1]) for role in Role}) == len(Role)
