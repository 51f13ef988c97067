"""Sell or hold, from its three kinds of input to its words."""
