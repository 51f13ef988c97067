"""Reviews of one day and of many, their store, and the morning report."""
