"""A report as plain values, set as PDF and as HTML."""
