"""Keep spreadsheets from running text as a formula, in a way that can be undone.

An apostrophe goes before risky text. Text that is apostrophes followed by risky text gets one
too, so taking one off always restores the original.
"""

import re

_RISKY = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_PLAIN_NUMBER = re.compile(r"[+-][0-9]+(\.[0-9]+)?")


def guard(text: str) -> str:
    """The text as it is safe to put in a CSV cell.

    >>> guard("=1+1"), guard("-5"), unguard(guard("'@home"))
    ("'=1+1", '-5', "'@home")
    """
    return f"'{text}" if _RISKY.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    """The text that `guard` was given."""
    return text[1:] if text.startswith("'") and _RISKY.match(text, 1) else text
