"""What is wrong in a field, in the form's words. The file's words name keys and SI values."""

import re
from itertools import pairwise

from hqdesk.network.validation import FieldError

from .draft import Fields, value_at
from .notation import Unreadable

_NAMES = {
    "min_level_m": "the lowest level",
    "max_level_m": "the highest level",
    "min_outflow_m3s": "the least outflow",
    "max_outflow_m3s": "the greatest outflow",
    "min_flow_m3s": "the least flow",
    "max_flow_m3s": "the greatest flow",
    "max_power_mw": "the greatest power",
    "full_flow_m3s": "the flow of a full river",
}
_COLUMNS = {
    "curve_level_m": "levels",
    "curve_volume_m3": "volumes",
    "outflow_m3s": "outflows",
    "level_m": "levels",
    "lags_h": "lags",
    "weights": "shares",
    "full_weights": "shares in a full river",
    "head_m": "heads",
    "flow_m3s": "flows",
    "values": "efficiencies",
    "rough_zones_m3s": "rough zones",
}
_PHRASES = {
    r"^give either this.*": "give either a surface area or a volume curve",
    r"^has \d+ entries.*": "are missing in some rows",
    r"^is missing$": "a value is needed",
    r"^should be greater than or equal to 0.*": "must not be negative",
    r"^should be greater than 0.*": "must be above 0",
    r"^should be less than or equal to 1.*": "must be at most 1, which is 100 %",
    r", but .*| \(it is .*": "",
    r"(?<=_m) \S+|(?<=_m3s) \S+(?= would|$)": "",
}


def problem_text(error: FieldError, fields: Fields) -> str:
    value, problem, name = value_at(fields, error.path), error.problem, error.path[-1]
    if isinstance(value, Unreadable):
        return value.reason
    if value is None and problem.startswith("should be"):
        return "A value is needed."
    if problem.startswith("must rise") and name != "rough_zones_m3s":
        place = next(n for n, (before, after) in enumerate(pairwise(value), 2) if after <= before)
        if name == "curve_volume_m3":
            return f"The volume curve does not rise at row {place}."
        problem = f"must rise, and number {place} does not"
    elif not problem.startswith(("water runs", "unknown", "'", '"')):  # these quote the user
        for pattern, phrase in _PHRASES.items():
            problem = re.sub(pattern, phrase, problem)
        problem = re.sub(r"\w+", lambda word: _NAMES.get(word[0], word[0]), problem)
    if name in _COLUMNS and not problem.startswith("a value"):
        problem = f"the {_COLUMNS[str(name)]} {problem.replace('needs', 'need')}"
    return f"{problem[0].upper()}{problem[1:]}."
