"""What each tab works out. These run in a worker and return plain values."""
