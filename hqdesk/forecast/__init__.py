"""The daily inflow forecast."""
