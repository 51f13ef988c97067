"""A reservoir's policy through the year, and the rule for backup."""
