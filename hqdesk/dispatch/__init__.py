"""Choosing a schedule: the problem and its optimizer."""
