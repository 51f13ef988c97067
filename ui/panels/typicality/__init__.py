"""The Typicality page: which days were not ordinary, and why."""
