"""Inflow forecasts of a workspace or a file, and their scores."""
