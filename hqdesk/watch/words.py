"""Times as an operator says them."""

import math

from hqdesk.review.buffer import CAP_H


def duration_text(seconds: float) -> str:
    """Rounded down, so that a time left is never overstated: "40 s", "1 h 20 min", "3 days"."""
    minutes = int(seconds / 60 + 1e-6)
    hours, rest = divmod(minutes, 60)
    if minutes < 1:
        return f"{max(int(seconds), 0)} s"
    if hours >= 48:
        return f"{hours // 24:,} days".replace(",", "\N{NARROW NO-BREAK SPACE}")
    if not hours:
        return f"{rest} min"
    return f"{hours} h {rest} min" if rest and hours < 10 else f"{hours} h"


def buffer_text(hours: float) -> str:
    if math.isnan(hours):
        return "no data"
    if hours >= CAP_H:
        return f"> {CAP_H} h"
    return duration_text(hours * 3600) if hours * 60 >= 1 else "0 min"
