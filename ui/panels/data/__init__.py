"""The Data page: importing, data checks, calibration and the river's description."""
