"""The River page."""
