"""Starting, keeping, reading and writing a workspace's schedules."""
