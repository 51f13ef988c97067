"""Judging a workspace's days, and the notes kept on them."""
