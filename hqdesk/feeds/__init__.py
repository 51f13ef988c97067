"""Live sources of measurements. They only read: nothing here writes to a control system."""
