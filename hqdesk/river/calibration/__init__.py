"""Fitting the river model to hourly records, and scoring it on others."""
