"""The physics: routing, tailwater, power, the simulator and its calibration."""
