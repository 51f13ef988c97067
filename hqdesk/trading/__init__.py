"""Sell or hold: the energy that is left after demand, and the days to sell it on."""
