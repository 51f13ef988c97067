"""How a period was run, beside how hindsight would have run it."""
