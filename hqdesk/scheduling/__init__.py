"""Schedules that an operator prepares: edits, outcome, optimization and stress test."""
