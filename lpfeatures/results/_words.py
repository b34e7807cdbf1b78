"""Wording that the terminal and the report share. It imports nothing, so help stays quick."""


def counted(number: int, noun: str) -> str:
    """The number with its noun, such as "1 layer" or "3,588 edges"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
