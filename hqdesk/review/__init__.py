"""Judging how the river was operated."""
