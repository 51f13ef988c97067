"""Policies for a process that repeats each year (Khojaste, Pritchard and Zakeri)."""
