"""Bringing measurements in and out, checking them, and changing the river's description."""
