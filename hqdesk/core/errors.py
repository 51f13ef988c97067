"""Errors that the user can fix, as opposed to faults in the program."""


class InputError(Exception):
    """Bad input or missing data. The message names the cause and is fit to show as it stands."""


class Cancelled(Exception):
    """The user stopped a long job."""
