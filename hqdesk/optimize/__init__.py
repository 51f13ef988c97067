"""Hydro scheduling with unit commitment: the problem, its constraints and the solvers."""
