"""Three horizons that end in the schedule editor."""

from ...widgets.tabbed_page import Tab, TabbedPage


class OutlookPage(TabbedPage):
    TABS = (
        Tab("Inflow forecast", f"{__package__}.forecast.view:ForecastView"),
        Tab("Season policy", f"{__package__}.season.view:SeasonView"),
        Tab("Sell or hold", f"{__package__}.sell.view:SellView"),
        Tab("Backup rule", f"{__package__}.backup.view:BackupView"),
    )
