"""Importing, checking and exporting measurements."""
