"""Charts: a `Figure` holds the values, pyqtgraph draws them, `Chart` and `TimePlot` show it."""
