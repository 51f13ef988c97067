"""A workspace's folder as files: backing it up, restoring it, and upgrading its formats."""
