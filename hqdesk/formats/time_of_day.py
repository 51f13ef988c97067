"""A column with the time of day alone, to cells that can follow a date."""

import re
from collections.abc import Sequence

from hqdesk.timeline import DAY

_TIME = re.compile(
    r"(?i)\d\d?([:.][0-5]\d){0,2}( ?[-–] ?\d\d?([:.]\d\d)?| ?[ap]\.?m\.?)?|\d{3,4}|\d\d?:\d\d.*"
)
_RANGE = re.compile(r"(\d\d?(?:[:.]\d\d)?) ?[-–] ?(\d\d?(?:[:.]\d\d)?)")
_NUMBERED = re.compile(r"(?i)(?:he|h|hour)? ?(\d\d?)(?:[.,]0)?")
_SHARE_OF_DAY = re.compile(r"0([.,]\d+)?|1([.,]0+)?")


def is_time_of_day(cell: str) -> bool:
    return any(form.fullmatch(cell) for form in (_TIME, _NUMBERED, _SHARE_OF_DAY))


def plain_times(cells: Sequence[str]) -> list[str]:
    """With "HE01" and "1.0" as hours, and Excel's shares of a day as clock times."""
    texts = {cell for cell in cells if cell[:1].isdigit()}
    # 0.15 and 0.30 are clock times; 0.5 and 0.0417 cannot be.
    if all(map(_SHARE_OF_DAY.fullmatch, texts)) and not all(
        _TIME.fullmatch(text) or _NUMBERED.fullmatch(text) for text in texts
    ):
        plain = {text: _clock(float(text.replace(",", "."))) for text in texts}
    else:
        plain = {text: found[1] for text in set(cells) if (found := _NUMBERED.fullmatch(text))}
    return [plain.get(cell, cell) for cell in cells]


def plain_ranges(cells: Sequence[str]) -> list[str]:
    """With "10-11" as "10 - 11", unless what follows the dash is an offset from UTC."""
    ranges = {text: found for text in set(cells) if (found := _RANGE.fullmatch(text))}
    starts, stops = ({found[part] for found in ranges.values()} for part in (1, 2))
    if 2 * len(stops) <= len(starts):
        return list(cells)
    return [" - ".join(ranges[cell].groups()) if cell in ranges else cell for cell in cells]


def whole_seconds(days: float) -> int:
    """Four decimals of a day are within 5 s of the minute, which is then what was meant."""
    seconds = round(days * DAY)
    return (seconds + 5) // 60 * 60 if (seconds + 5) % 60 <= 10 else seconds


def _clock(share: float) -> str:
    minutes, seconds = divmod(whole_seconds(share), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
