"""Design studies for the engineer beside the operator."""

from ...widgets.tabbed_page import Tab, TabbedPage


class StudiesPage(TabbedPage):
    TABS = (
        Tab(
            "Compensation basin",
            f"{__package__}.basin.view:BasinView",
            "The storage that evens out a plant's peaks",
        ),
        Tab(
            "Dam and policy",
            f"{__package__}.dam.view:DamView",
            "The size of a new dam, and how to release its water",
        ),
    )
