"""The size of a dam, its alternatives, and the search for its release policy."""
