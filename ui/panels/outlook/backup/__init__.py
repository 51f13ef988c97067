"""When to ramp backup, by a seasonal rule and by a fixed one."""
