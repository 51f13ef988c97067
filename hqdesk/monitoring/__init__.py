"""The river's present state, the trip drill and alerts."""
