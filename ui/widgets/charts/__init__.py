"""Charts: a `Figure` holds the values, a `Drawing` paints it, `Chart` and `TimePlot` show it."""
