"""The design studies on a workspace or a file, and their saved runs."""
