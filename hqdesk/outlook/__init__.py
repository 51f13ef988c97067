"""Looking ahead: what water is coming, what it is worth, and when to use it."""
