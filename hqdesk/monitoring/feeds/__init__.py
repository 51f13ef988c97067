"""Live sources, and the thread that turns their events into snapshots of the river."""
