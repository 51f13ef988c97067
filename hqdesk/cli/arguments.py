"""Arguments that several commands take."""

import argparse
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

_T = TypeVar("_T")


def written_as(form: str) -> Callable[[Callable[[str], _T]], Callable[[str], _T]]:
    """Makes an argument type of a function that raises `ValueError` for a text of another form."""

    def decorate(parse: Callable[[str], _T]) -> Callable[[str], _T]:
        def checked(text: str) -> _T:
            try:
                return parse(text)
            except ValueError:
                raise argparse.ArgumentTypeError(f"{text!r} is not {form}") from None

        return checked

    return decorate


@written_as("a day such as 2015-05-31")
def day(text: str) -> date:
    """An argument type: a local day as YYYY-MM-DD."""
    parsed = date.fromisoformat(text.strip())
    if not 1800 <= parsed.year < 2200:
        raise argparse.ArgumentTypeError(f"{text!r} is not between the years 1800 and 2199")
    return parsed


def whole(least: int, most: int) -> Callable[[str], int]:
    """An argument type: a whole number in a range."""

    def parse(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            problem = f"{text!r} is not a whole number from {least} to {most}"
            raise argparse.ArgumentTypeError(problem)
        return int(text)

    return parse


def stored_name(text: str) -> str:
    """An argument type: a name to store. A script in another encoding gives one that cannot be."""
    if text.encode(errors="replace").decode() != text:
        raise argparse.ArgumentTypeError(f"{text!a} is not in this system's encoding")
    return text


def add_workspace(parser: argparse.ArgumentParser) -> None:
    """Gives `arguments.workspace`, a path."""
    parser.add_argument("workspace", type=Path, metavar="WORKSPACE", help="the river's folder")


def add_stop(parser: argparse.ArgumentParser) -> None:
    text = "which discharge stops, for the buffers (default: the workspace's setting, at first all)"
    parser.add_argument("--stop", choices=("all", "turbines"), help=text)


def add_period(parser: argparse.ArgumentParser) -> None:
    """Gives `arguments.first` and `arguments.last`: local days in order, or None."""
    for flag, name in (("--from", "first"), ("--to", "last")):
        text = f"the {name} local day, as YYYY-MM-DD"
        parser.add_argument(flag, dest=name, type=day, action=_PeriodEnd, metavar="DAY", help=text)


class _PeriodEnd(argparse.Action):
    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        setattr(namespace, self.dest, values)
        if namespace.first and namespace.last and namespace.first > namespace.last:
            parser.error(f"--from {namespace.first} is after --to {namespace.last}")


@written_as("a time such as 2015-05-31T14:00")
def _moment(text: str) -> datetime:
    moment = datetime.fromisoformat(text.strip())
    day(moment.date().isoformat())  # refuses a year out of range
    return moment


def add_time(
    parser: argparse.ArgumentParser, flag: str, text: str, name: str | None = None
) -> None:
    """A local time, or one with an offset."""
    parser.add_argument(flag, dest=name, type=_moment, metavar="TIME", help=text)


def instant(moment: datetime | None, zone: ZoneInfo) -> float | None:
    return None if moment is None else moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
