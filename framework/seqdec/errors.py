"""Errors that a user can cause, and the words to explain them."""

import difflib
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any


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


class Refusal(SeqdecError):
    """A plugin declines a request that another may meet."""

    advise: Callable[[], str] = staticmethod(str)
    """Finds out which other. That takes time, so it waits until somebody reads the message."""

    def __str__(self) -> str:
        return ". ".join(filter(None, (super().__str__(), self._advice())))

    def __reduce__(self) -> tuple[Any, ...]:
        self._advice()
        return type(self), self.args, vars(self)

    def _advice(self) -> str:
        self.advise = partial(str, self.advise())
        return self.advise()


class NotApplicable(Refusal):
    """A decoder or a bound objects to a code. `reason` is its objection."""

    reason = ""


class NotOffered(Refusal):
    """A decoder does not implement an optional method, or not for this code."""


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


class NotWholeFrames(WrongLength):
    """The error of an input that would need frames of another length."""


class NotANumber(SeqdecError):
    """The error of a cell that holds text where a number is due."""


def reworded(error: Exception, message: str) -> SeqdecError:
    """Return the error in new words. A wrong length stays one, so that a caller can say what would fit."""
    return type(error)(message, error.values) if isinstance(error, WrongLength) else SeqdecError(message)
