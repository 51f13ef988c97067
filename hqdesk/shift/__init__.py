"""Running a shift: the plan in force, outages, re-plans, the shift log and the handover."""
