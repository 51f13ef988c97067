"""What was measured: samples, their store, and their resampling onto even steps."""
