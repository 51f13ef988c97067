"""Times as an operator says them."""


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
