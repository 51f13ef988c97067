"""Schedules that an operator prepares: their edits, their outcome, and their optimization."""
