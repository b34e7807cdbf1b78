"""The roles of columns that have no names, where the values make them plain.

Each guess takes the rows and the places of the columns in use, and gives a role for each, or None.
"""

from collections.abc import Callable

import pyarrow.compute as pc

from ._contents import FEW_ROWS, are_few, count_pairs, holds_answers, lists_every_pair, shared
from ._table import NUMBER, Table, among, flags, matches

Guess = Callable[[Table, list[int]], list[str] | None]

EXTENDED = ["source", "source_layer", "target", "target_layer", "weight"]
LAYER_FIRST = ["layer", "source", "target", "weight"]
BINARY = ("0", "1", "0.0", "1.0", "True", "False", "TRUE", "FALSE", "true", "false")


_MANY_LAYERS = 15


def guess_table(table: Table, places: list[int]) -> list[str] | None:
    """Two ends, perhaps a layer, then perhaps a weight; or the extended list."""
    if len(places) == 2:
        return ["source", "target"]
    if _is_extended(table, places):
        return EXTENDED[: len(places)]
    if len(places) not in (3, 4) or (len(places) == 4 and not _is_numeric(table, places[3])):
        return None
    if (
        len(places) == 3
        and holds_answers(table, places[2])
        and lists_every_pair(table, *places[:2])
    ):
        return ["source", "target", "label"]
    if len(places) == 3 and _is_weight(table, places[2]):
        return ["source", "target", "weight"]
    layer = _layer_place(table, places[:3])
    # Small whole numbers after the two ends are as often weights as layers.
    if layer is None or (layer == 2 and len(places) == 3 and _is_numeric(table, places[2])):
        return None
    roles = ["source", "target", "weight"]
    roles.insert(layer, "layer")
    return roles[: len(places)]


def guess_layer_first(table: Table, places: list[int]) -> list[str] | None:
    """The layer first, unless it is plainly the extended list or has no layers."""
    if _is_extended(table, places):
        return EXTENDED[: len(places)]
    if len(places) == 2:
        return ["source", "target"]
    if len(places) == 3 and _is_fractional(table, places[2]):
        return ["source", "target", "weight"]
    return LAYER_FIRST[: len(places)] if len(places) in (3, 4) else None


def guess_edges(table: Table, places: list[int]) -> list[str] | None:
    """An .edges file has the layer first, unless its first two columns look like the ends."""
    roles = guess_layer_first(table, places)
    if not roles or roles[0] != "layer" or not _starts_with_ends(table, places):
        return roles
    if len(places) == 3 and _is_numeric(table, places[2]):
        few_values = 3 * len(table.values(places[2])) <= len(table.values(places[0]))
        plain = len(table) >= FEW_ROWS or few_values or not _is_numeric(table, places[1])
        return ["source", "target", "weight"] if plain else None
    return guess_table(table, places)


def _starts_with_ends(table: Table, places: list[int]) -> bool:
    first, second, third = places[:3]
    overlap = shared(table, first, second)
    if not overlap and len(table.values(first)) < _MANY_LAYERS:
        return False
    if overlap and _is_numeric(table, third) != _is_numeric(table, second):
        return True
    layers, sources, targets = (len(table.values(place)) for place in places[:3])
    if layers < 4 or 3 * layers < min(sources, targets):
        return False
    apart = len(table) >= FEW_ROWS and overlap > 0.5 and shared(table, second, third) < 0.25
    if apart or 3 * targets <= min(layers, sources):
        return True
    # A node has several edges in a layer, whereas a pair of nodes has one row.
    if count_pairs(table, first, second) < 0.9 * len(table):
        return False
    u, v, w = (table.column(place) for place in places[:3])
    loops, loops_if_layered = (flags(pc.equal(*ends)).sum() for ends in ((u, v), (v, w)))
    return bool(20 * loops < len(table) and (loops < loops_if_layered or layers > 4))


def guess_extended(table: Table, places: list[int]) -> list[str] | None:
    return EXTENDED[: len(places)] if len(places) in (4, 5) else None


def guess_one_layer(table: Table, places: list[int]) -> list[str] | None:
    """Two ends and perhaps a weight, in a file that is known to be one layer."""
    if len(places) == 3 and _is_numeric(table, places[2]):
        layered = len(table) >= FEW_ROWS and _layer_place(table, places) == 0
        return None if layered else ["source", "target", "weight"]
    return guess_table(table, places)


def guess_pairs(table: Table, places: list[int]) -> list[str] | None:
    """As for a table, with a last column of 0 and 1 as the label."""
    if len(places) > 2 and among(table.column(places[-1]), BINARY).all():
        roles = guess_table(table, places[:-1])
        return roles and [*roles, "label"]
    return guess_table(table, places)


def _is_numeric(table: Table, place: int) -> bool:
    values = pc.unique(table.column(place))
    numbers = matches(values, NUMBER)
    return bool(numbers.any() and (numbers | among(values, ["", "NA", "nan", "NaN"])).all())


def _is_fractional(table: Table, place: int) -> bool:
    """Whether the column has decimals and the one before it has none: labels can look like 1.2."""

    def has_decimals(place: int) -> bool:
        return bool(matches(table.column(place), "[.,]").any()) and _is_numeric(table, place)

    return bool(has_decimals(place) and not (place and has_decimals(place - 1)))


def _is_weight(table: Table, place: int) -> bool:
    return bool(among(table.column(place), ["1"]).all()) or _is_fractional(table, place)


def _is_extended(table: Table, places: list[int]) -> bool:
    """Whether nearly every row stays in one layer or couples a node to itself."""
    if len(places) not in (4, 5):
        return False
    u, first, v, second = (table.column(place) for place in places[:4])
    within = flags(pc.equal(first, second))
    fitting = (within | flags(pc.equal(u, v))).mean()
    if len(places) == 5:
        return bool(fitting >= 0.5 and _is_numeric(table, places[4]))
    # In "layer source target weight", a hub named 1 with weights of 1 would fit as well.
    varied = len(table) >= FEW_ROWS and len(pc.unique(first.filter(within))) > 1
    return bool(fitting >= 0.9 and (varied or not _is_numeric(table, places[3])))


def _layer_place(table: Table, places: list[int]) -> int | None:
    """Which of three columns is the layer: far fewer values, or none that is also a node."""
    values = [pc.unique(table.column(place)) for place in places]
    sizes = [len(column) for column in values]

    def overlap(i: int, j: int) -> bool:
        return bool(pc.any(pc.is_in(values[i], values[j])).as_py())

    plain = []
    for layer, u, v in ((0, 1, 2), (1, 0, 2), (2, 0, 1)):
        apart = not overlap(layer, u) and not overlap(layer, v)
        repeats = are_few(sizes[layer], len(table)) or len(table) <= 2
        fewest = min(sizes[u], sizes[v])
        if overlap(u, v):
            is_plain = (apart and repeats) or 3 * sizes[layer] <= fewest
        else:  # two kinds of node, as in user, item, action
            is_plain = apart and (3 if layer < 2 else 1) * sizes[layer] < fewest
        if is_plain:
            plain.append(layer)
    return plain[0] if len(plain) == 1 else None
