"""A workspace's buffers, its state at any moment, and what it keeps of its watch."""
