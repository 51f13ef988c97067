"""Fitting the river model to records."""
