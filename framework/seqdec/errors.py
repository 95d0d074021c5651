"""Errors that a user can cause, and the words to explain them."""

import difflib
from collections.abc import Iterable


class SeqdecError(Exception):
    """Bad input or a failed plugin. The command line prints it without a traceback and exits 2.

    `key` names the option at fault; the file and line where it was written are then added for you.
    """

    def __init__(self, message: str, *, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key
        self.place: str | None = None

    def __str__(self) -> str:
        return ": ".join(part for part in (self.place, self.key, self.args[0]) if part)


class SeqdecWarning(UserWarning):
    """Something legal that is probably not what was meant."""


def quote(value: object, limit: int = 60) -> str:
    """A user's value, short enough for a message."""
    text = repr(str(value) if isinstance(value, str) else value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


def suggest(name: str, choices: Iterable[str]) -> str:
    """The nearest valid name, or else all of them.

    >>> suggest("mlsd", ["gda", "mlsda"])
    "Did you mean 'mlsda'?"
    """
    choices = sorted(choices)
    if nearest := difflib.get_close_matches(name[:100].lower(), choices, n=1):
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from: {', '.join(choices)}." if choices else "There are none."


class WrongLength(SeqdecError):
    """So many values are no whole number of frames."""

    def __init__(self, message: str, values: int = 0) -> None:
        super().__init__(message)
        self.values = values


def reworded(error: Exception, message: str) -> SeqdecError:
    """A wrong length stays one, so that whoever knows the code can say what would fit."""
    return WrongLength(message, error.values) if isinstance(error, WrongLength) else SeqdecError(message)
