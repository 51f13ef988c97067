"""The colours on paper. The window's light theme has the same."""

TEXT, MUTED, RULE, GRID, PANEL = "#17212e", "#586578", "#bfc8d4", "#e6eaf0", "#f2f4f7"
SIMULATED, OPTIMIZED, ALERT = "#2f74d8", "#079272", "#a86400"
CAUSES = {"head": "#b45ab5", "unit_loading": "#483c96", "spill": "#7d8f1f", "end_state": "#968c82"}
"""By the values of `Cause`. None is like a schedule's colour, or an alert's."""
