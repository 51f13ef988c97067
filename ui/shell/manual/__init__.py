"""The manual's window, and which of its pages is about what is in view."""
