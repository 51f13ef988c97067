"""The inflow forecast tab."""
