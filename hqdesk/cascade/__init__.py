"""What the river is: plants, units, reservoirs and limits, and the file that describes them."""
