"""Where the manual tells of each page, tab and dialog."""

import re

from PySide6.QtWidgets import QTabBar, QWidget

GUIDE, KEYS = "guide.md", "window.md#keys"
PAGES = {
    "river": "river-page.md",
    "schedule": "schedule-page.md",
    "review": "review-page.md",
    "typicality": "typicality.md",
    "outlook": "forecast.md",
    "studies": "basin.md",
    "data": "data-page.md",
}
_STUDIES = ("Density", "Periods", "For analysts")
TABS: dict[str, dict[str, str]] = {
    "river": {
        "Day on day": "river-page.md#the-selected-plant",
        "Trip drill": "watch.md#the-trip-drill",
    },
    "schedule": {
        **dict.fromkeys(
            ("Power", "Spill", "Inflows", "Limits", "Outages", "Market", "Start"),
            "schedule-page.md#the-grid",
        ),
        "River": "schedule-page.md#the-plots",
        **dict.fromkeys(("Not met", "Compared"), "schedule-page.md#optimizing-and-comparing"),
        "Stress test": "schedules.md#the-stress-test",
        "Notes": "schedules.md#the-start",
        "Peaking": "hydropeaking.md",
    },
    "review": {
        "Model": "review-page.md#model",
        "Advice": "review-page.md#advice",
        "Causes": "review-page.md#causes",
        "Energy": "review-page.md#the-comparison",
        "Risk and wear": "review-page.md#the-comparison",
        "Trend": "every-day.md#the-trend",
        "Hydropeaking": "hydropeaking.md",
        "Alternatives": "review-page.md#alternatives",
    },
    "typicality": dict.fromkeys(
        ("Calendar", "River calendar", *_STUDIES), "typicality.md#the-page"
    ),
    "outlook": {
        "Season policy": "season.md#season-policy",
        "Sell or hold": "sell-or-hold.md",
        "Backup rule": "season.md#backup-rule",
    },
    "studies": {"Dam and policy": "dam.md"},
    "data": {
        "Checks": "data-page.md#checks",
        "Import": "data-page.md#import",
        "Calibration": "data-page.md#calibration",
        "River description": "data-page.md#river-description",
    },
}
"""By page and title. A tab that a page opens on needs no entry: it gets the page's own help."""
DIALOGS = {
    "NewWorkspaceDialog": "setting-up.md",
    "ExportDialog": "file-formats.md#export",
    "RestoreDialog": "workspace.md",
    "FeedDialog": "feeds.md",
    "PasswordDialog": "feeds.md#security",
    "RangesDialog": "watch.md#the-operative-buffer",
    "AlertLogDialog": "watch.md#alerts",
    "NewDialog": "schedules.md#the-start",
    "OptimizeDialog": "schedules.md#optimizing",
    "SaveDialog": "schedule-page.md#keeping",
    "LibraryDialog": "schedule-page.md#keeping",
}
"""By class, so that no page need be imported. Any other gets the help of what is behind it."""


def address_of(key: str, page: QWidget, focus: QWidget | None) -> str:
    """Of several tabs in view, the one beside the focus counts, or else the last in `TABS`."""
    for_tabs = TABS.get(key, {})
    chosen = []
    for bar in page.findChildren(QTabBar):
        title = tab_title(bar, bar.currentIndex())
        if bar.isVisibleTo(page) and title in for_tabs:
            holder = bar.parentWidget() or bar
            has_focus = focus is not None and holder.isAncestorOf(focus)
            chosen.append((has_focus, list(for_tabs).index(title), for_tabs[title]))
    return max(chosen)[2] if chosen else PAGES.get(key, GUIDE)


def tab_title(bar: QTabBar, index: int) -> str:
    """Without its shortcut's mark and its count."""
    return re.sub(r"&| \(.*\)$", "", bar.tabText(index))
