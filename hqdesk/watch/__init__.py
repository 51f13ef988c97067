"""Watching the river: its present state, where it is heading, and what needs attention."""
