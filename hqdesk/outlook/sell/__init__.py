"""Sell or hold: how much energy is left after demand, and on which days to sell it."""
