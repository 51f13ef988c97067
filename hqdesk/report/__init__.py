"""A report as plain values, and its setting as PDF and as HTML."""
