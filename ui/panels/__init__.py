"""The pages, one folder each. They share the context and never import each other."""

from ..page import PageEntry

PAGES = (
    PageEntry("river", "River", f"{__name__}.river.page:RiverPage"),
    PageEntry("schedule", "Schedule", f"{__name__}.schedule.page:SchedulePage"),
    PageEntry("review", "Review", f"{__name__}.review.page:ReviewPage"),
    PageEntry("typicality", "Typicality", f"{__name__}.typicality.page:TypicalityPage"),
    PageEntry("outlook", "Outlook", f"{__name__}.outlook.page:OutlookPage"),
    PageEntry("studies", "Studies", f"{__name__}.studies.page:StudiesPage"),
    PageEntry("data", "Data", f"{__name__}.data.page:DataPage"),
)
