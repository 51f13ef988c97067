"""Three horizons that end in the schedule editor."""

from ...widgets.tabbed_page import Tab, TabbedPage


class OutlookPage(TabbedPage):
    TABS = (
        Tab(
            "Inflow forecast",
            f"{__package__}.forecast.view:ForecastView",
            "What water is coming in the next two weeks",
        ),
        Tab(
            "Season policy",
            f"{__package__}.season.view:SeasonView",
            "What a storage lake should release this week",
        ),
        Tab(
            "Sell or hold",
            f"{__package__}.sell.view:SellView",
            "The energy left after demand, and when to sell it",
        ),
        Tab(
            "Backup rule",
            f"{__package__}.backup.view:BackupView",
            "When to ramp other plants against the demand",
        ),
    )
