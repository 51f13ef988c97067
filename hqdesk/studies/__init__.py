"""Design studies: a compensation basin, and a dam with its operating policy."""
