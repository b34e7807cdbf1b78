"""Cutting a wide table into blocks of columns, for the terminal and the report alike."""

_NARROWEST = 5  # characters of a figure such as 0.930
_GAP = 2


def column_blocks(names: list[str], width: int) -> list[list[str]]:
    """The columns in their order, in blocks of at most `width` characters or else one column.

    >>> column_blocks(["monoplex", "all", "all+direction"], 20)
    [['monoplex', 'all'], ['all+direction']]
    """
    blocks: list[list[str]] = []
    room = 0
    for name in names:
        needed = max(len(name), _NARROWEST) + _GAP
        if needed > room:
            blocks.append([])
            room = width
        blocks[-1].append(name)
        room -= needed
    return blocks
