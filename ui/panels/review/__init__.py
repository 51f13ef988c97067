"""The Review page: how a day was run, beside how hindsight would have run it."""
