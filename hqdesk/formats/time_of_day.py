"""A column with the time of day alone, to cells that can follow a date."""

import re
from collections.abc import Sequence

import numpy as np

from hqdesk.core.timeline import DAY, HOUR
from hqdesk.formats.options import Ambiguous
from hqdesk.formats.table import Table

_TIME = re.compile(
    r"(?i)\d\d?([:.][0-5]\d){0,2}( ?[-–] ?\d\d?([:.]\d\d)?| ?[ap]\.?m\.?)?|\d{3,4}|\d\d?:\d\d.*"
)
_RANGE = re.compile(r"(\d\d?(?:[:.]\d\d)?) ?[-–] ?(\d\d?(?:[:.]\d\d)?)")
_NUMBERED = re.compile(r"(?i)(?:he|h|hour)? ?(\d\d?)(?:[.,]0)?")
_WITH_FRACTION = re.compile(r"(\d\d?)(?:[.,](\d{1,20}))?")
_WITH_EXPONENT = re.compile(r"\d([.,]\d+)?[eE][+-]?0?\d")
_SHARE_OF_DAY = re.compile(r"0([.,]\d+)?|1([.,]0+)?")


def is_time_of_day(cell: str) -> bool:
    forms = _TIME, _NUMBERED, _SHARE_OF_DAY, _WITH_FRACTION, _WITH_EXPONENT
    return any(form.fullmatch(cell) for form in forms)


def plain_times(table: Table, name: str, cells: Sequence[str], hours: str | None) -> list[str]:
    """With "HE01" and "1.0" as hours, and decimal hours and Excel's shares of a day as clock times.

    `name` is the column's, and `hours` the option `hour_form`.
    """
    written_out = {
        text: np.format_float_positional(float(text.replace(",", ".")), trim="-")
        for text in set(cells)
        if _WITH_EXPONENT.fullmatch(text)
    }
    cells = [written_out.get(cell, cell) for cell in cells] if written_out else cells
    texts = [cell for cell in dict.fromkeys(cells) if cell[:1].isdigit()]
    # 0.15 and 0.30 are clock times; 0.5 and 0.0417 cannot be.
    is_share = all(map(_SHARE_OF_DAY.fullmatch, texts)) and not all(
        _TIME.fullmatch(text) or _NUMBERED.fullmatch(text) for text in texts
    )
    if is_share and hours != "decimal":
        if re.match(r"(?i)hour|h[ebr]?$", name):
            table.note(f"{name} was read as a share of the day, as Excel keeps times (--hour-form)")
        plain = {text: _clock(whole_seconds(float(text.replace(",", ".")))) for text in texts}
    else:
        plain = {text: found[1] for text in set(cells) if (found := _NUMBERED.fullmatch(text))}
        plain |= _with_fractions(table, name, texts, hours)
    return [plain.get(cell, cell) for cell in cells]


def _with_fractions(table: Table, name: str, texts: list[str], told: str | None) -> dict[str, str]:
    """1.25 is a quarter past, or 25 minutes past: whichever the column's run of times shows."""
    found = [_WITH_FRACTION.fullmatch(text) for text in texts]
    parts = {one[0]: (int(one[1]), (one[2] or "").ljust(2, "0")) for one in found if one}
    fractions = {fraction for _, fraction in parts.values()}
    if len(parts) < len(texts) or not any(map(int, fractions)):
        return {}
    decimal = {text: _decimal_seconds(*part) for text, part in parts.items()}
    clock = {text: hour * HOUR + int(past) * 60 for text, (hour, past) in parts.items()}
    if told in ("clock", "decimal"):
        is_decimal = told == "decimal"
    elif any(len(fraction) > 2 or fraction >= "60" for fraction in fractions):
        is_decimal = True
    else:
        steps, clock_steps = (len(set(np.diff(sorted(one.values())))) for one in (decimal, clock))
        is_decimal = steps < clock_steps
        if fractions <= {"00", "25", "50"} and steps == clock_steps:
            example = next(text for text, (_, fraction) in parts.items() if int(fraction))
            cause = f"{table.source}: {example} in {name!r} may be a clock time or decimal hours"
            raise Ambiguous(cause, "hour_form", ["clock", "decimal"])
        # Times that are uneven either way may be both; a quarter's minutes are surely a clock's.
        if not is_decimal and not fractions <= {"00", "15", "30", "45"}:
            table.note(f"{name} was read as hours and minutes, not as decimal hours (--hour-form)")
    if is_decimal and told != "decimal":
        table.note(f"{name} was read as decimal hours, so that 1.25 is 01:15 (--hour-form)")
    if is_decimal:
        return {text: _clock(seconds) for text, seconds in decimal.items()}
    return {text: f"{hour}:{past}" for text, (hour, past) in parts.items()}


def _decimal_seconds(hour: int, fraction: str) -> int:
    """The whole minute, if that is what the decimals were rounded from."""
    exact = float(f"0.{fraction}") * HOUR
    minute = round(exact / 60) * 60
    is_rounded = abs(exact - minute) <= max(HOUR / 10 ** len(fraction[:9]), 1)
    return hour * HOUR + (minute if is_rounded else round(exact))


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


def _clock(total_s: int) -> str:
    minutes, seconds = divmod(total_s, 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
