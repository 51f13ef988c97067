"""The size of a new dam, and the search for its release policy."""
