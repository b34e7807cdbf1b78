"""The error that asks the user to choose among several readings of a file."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ._errors import InputError


class Choice(NamedTuple):
    """One way to read a file: arguments of `read_multiplex`, and what they mean in words."""

    options: dict[str, Any]
    meaning: str = ""


class Question(InputError):
    """A file has several likely readings.

    The message gives only the cause. The choices reach the user once they have been tried.
    """

    def __init__(self, cause: str, choices: Iterable[Choice] = ()) -> None:
        super().__init__(cause)
        self.choices = list(choices)
