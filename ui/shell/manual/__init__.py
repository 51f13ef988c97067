"""The manual's window, the help for what is in view, and tooltips on its terms."""
