"""Daily inflow forecasts: the models, their scores on held-out years, and scenarios."""
