"""Whole jobs on a workspace: read the store, call the numerical packages, keep the result.

The command line and the window both call these.
"""
