"""A reservoir through the year: its policy, and this week's release and water value."""
