"""The morning report on one day."""
