"""Where the manual tells of each page, tab and dialog."""

import re

from PySide6.QtWidgets import QTabBar, QWidget

GUIDE, KEYS = "guide.md", "window.md#keys"
PAGES = {
    "river": "guide.md#watch-the-river",
    "schedule": "guide.md#prepare-a-schedule",
    "review": "guide.md#review-yesterday",
    "typicality": "guide.md#was-it-typical",
    "outlook": "guide.md#look-ahead",
    "studies": "studies.md#compensation-basin",
    "data": "setting-up.md#the-data-page",
}
TABS: dict[str, dict[str, str]] = {
    "river": {
        "Day on day": "window.md#day-on-day",
        "Trip drill": "guide.md#prepare-for-a-trip",
        **dict.fromkeys(("Plants", "Orders"), "shift.md#follow-it"),
    },
    "schedule": {
        **dict.fromkeys(
            ("Power", "Spill", "Inflows", "Limits", "Outages", "Market", "Start"),
            "window.md#the-grid",
        ),
        "River": "window.md#the-plots",
        "Not met": "schedules.md#when-not-everything-can-be-met",
        "Compared": "window.md#comparing",
        "Stress test": "guide.md#check-the-risk",
        "Notes": "schedules.md#the-start",
        "Peaking": "guide.md#check-the-risk",
    },
    "review": {
        "Model": "window.md#the-day",
        "Advice": "guide.md#use-the-advice",
        "Causes": "review.md#causes",
        "Energy": "guide.md#review-yesterday",
        "Risk and wear": "window.md#the-day",
        "Trend": "guide.md#find-habits",
        "Hydropeaking": "river-model.md#hydropeaking",
        "Alternatives": "review.md#alternatives",
    },
    "typicality": dict.fromkeys(
        ("Calendar", "River calendar", "Density", "Periods", "For analysts"), "window.md#typicality"
    ),
    "outlook": {
        "Season policy": "guide.md#how-much-should-the-lake-release",
        "Sell or hold": "guide.md#sell-or-hold",
        "Backup rule": "outlook.md#backup-rule",
    },
    "studies": {"Dam and policy": "studies.md#dam-and-policy"},
    "data": {
        "Checks": "setting-up.md#checks",
        "Import": "setting-up.md#import",
        "Calibration": "setting-up.md#calibration",
        "River description": "setting-up.md#river-description",
    },
}
"""By page and title. A tab that a page opens on needs no entry: it gets the page's own help."""
DIALOGS = {
    "NewWorkspaceDialog": "setting-up.md#a-new-river",
    "ExportDialog": "file-formats.md#export",
    "RestoreDialog": "workspace.md#backup-and-restore",
    "FeedDialog": "feeds.md",
    "PasswordDialog": "feeds.md#security",
    "RangesDialog": "window.md#ranges",
    "AlertLogDialog": "guide.md#answer-an-alert",
    "NewDialog": "schedules.md#the-start",
    "OptimizeDialog": "guide.md#optimize",
    "SaveDialog": "guide.md#save-and-print",
    "LibraryDialog": "guide.md#save-and-print",
    "ReplanDialog": "shift.md#re-plan",
    "OutagesDialog": "handover.md#outages",
    "OutageForm": "handover.md#outages",
    "ShiftLogDialog": "handover.md#the-shift-log",
    "TakeOverDialog": "handover.md#take-over",
    "WithdrawDialog": "handover.md#the-shift-menu",
    "CloseDialog": "handover.md#closing-the-window",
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
