"""A day's least volume by another road: release only, running sums, and pairwise targets."""

import numpy as np
from scipy.optimize import linprog


def plain_least_m3(flow, step_s, least=0, change_per_h=None, ratio=None, most=None, spread=None):
    """`flow` begins with the step before the day."""
    count = len(flow)
    one, sums = np.eye(count), np.tril(np.ones((count + 1, count)), -1)
    rows, limits = [], []

    def at_most(release, limit, extra=(0, 0)):
        release = np.atleast_2d(release)
        rows.append(np.hstack([release, np.tile(extra, (len(release), 1))]))
        limits.append(np.broadcast_to(limit, len(release)))

    # The last two unknowns are the water at the start, and the volume.
    at_most(sums, sums @ flow, (-1, 0))
    at_most(-sums, -sums @ flow, (1, -1))
    if change_per_h:
        change, drift = change_per_h * step_s / 3600, flow[-1] - flow[0]
        at_most(np.vstack([np.diff(one, axis=0), -np.diff(one, axis=0)]), change)
        at_most(one[1] - one[-1], change + max(-drift, 0))
        at_most(one[-1] - one[1], change + max(drift, 0))
    for factor, limit in ((ratio, 0), (spread and 1, spread)):
        if factor:
            at_most((one[1:, None] - factor * one[None, 1:]).reshape(-1, count), limit)
    found = linprog(
        [0] * (count + 1) + [1],
        np.vstack(rows),
        np.concatenate(limits),
        [[0] + [1] * (count - 1) + [0, 0]],
        [flow[1:].sum()],
        [(0, None)] + [(least, most)] * (count - 1) + [(0, None)] * 2,
    )
    return found.fun * step_s if found.success else np.inf
