"""Schedules to and from CSV and Excel files."""
