"""What a user can say about a file, and the error that asks for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from hqdesk.core.errors import InputError
from hqdesk.core.schema import stored


@stored("encoding sheet decimal date_order timezone stamps repeats unit map hour_form longest_hold")
@dataclass(frozen=True)
class ReadOptions:
    """Each field settles what a file leaves open. The command line has a flag of the same name."""

    encoding: str | None = None
    sheet: str | None = None
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark of numbers such as 1.234, which can be read in two ways."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    timezone: str | None = None
    """Of stamps for which the file names none: a zone's name, or an offset such as UTC-08:00."""
    stamps: Literal["start", "end"] | None = None
    """Which end of its period a mean is stamped with."""
    repeats: Literal["first", "last"] | None = None
    """Which to keep of different values for one time."""
    unit: Mapping[str, str] = field(default_factory=dict)
    """The unit of each column named."""
    map: Mapping[str, str] = field(default_factory=dict)
    """The series or field of each column named. An empty text leaves the column out."""
    hour_form: Literal["clock", "decimal", "counted"] | None = None
    """Whether an hour of 1.50 is 01:50 or 01:30, and whether hours 1 to 25 count from midnight."""
    longest_hold: float | None = None
    """In hours: irregular samples of a mean that are further apart have a gap between them."""


NO_OPTIONS = ReadOptions()


class Ambiguous(InputError):
    """The file can be read in several ways, and only the user knows which is right.

    Setting the `ReadOptions` field `option` to one of `choices` settles it. For the fields that
    are mappings, `column` is the key to set.
    """

    def __init__(
        self, cause: str, option: str, choices: Sequence[str], column: str | None = None
    ) -> None:
        self.cause, self.option, self.choices, self.column = cause, option, tuple(choices), column
        answers = [choice if column is None else f"{column}={choice}" for choice in choices[:4]]
        flags = [
            f"--{option.replace('_', '-')} " + (f'"{text}"' if {*text} & {*" ="} else text)
            for text in answers
        ]
        more = " or the like" if len(choices) > len(answers) else ""
        super().__init__(f"{cause}; settle it with {' or '.join(flags)}{more}")
