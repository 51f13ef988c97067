"""What the river is: its reservoirs, plants, units and waterways, and `cascade.toml`."""
