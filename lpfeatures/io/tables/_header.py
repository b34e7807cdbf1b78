"""What the names in a header mean, and which row is the header."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import product

from . import _words
from ._table import NUMBER, Table, matches

HEADER_ROWS = 50  # how far down a header may stand

# Words for one end of an edge: alone ("from"), or with a noun that both ends share ("from_city").
_DIRECTIONS = {
    **dict.fromkeys(["source", "src", "from", "origin", "sender", "ego", "head", "subject"], 0),
    **dict.fromkeys(["target", "tgt", "trg", "dst", "dest", "destination", "to", "receiver"], 1),
    **dict.fromkeys(["recipient", "recipients", "receivers", "alter", "tail", "object"], 1),
}
# Words that mark an end only beside a noun: "node1", "gene_b", "start_id".
_ORDINALS = {"1": 0, "2": 1, "a": 0, "b": 1, "i": 0, "j": 1, "u": 0, "v": 1, "start": 0, "end": 1}
_NODE_WORDS = {"node", "vertex", "actor", "id", "name", "label"}
_TYPE_WORDS = {"type", "kind", "typ", "tipo"}
_AXES = {"x": 0, "y": 1}  # mark an end only beside a word for an id or a type: "x_id", not "pos_x"
# RecBole and Neo4j put a column's type after its name: "user_id:token", "since:int".
_DATA_TYPE = re.compile(
    r"(?i)(?<=.):(token|float|double|int|long|short|byte|string|char|boolean|(local)?(date|time)+)"
    r"(_seq|\[\])?$"
)
# Neo4j's fields, which may name the kind of node: "uid:ID", ":START_ID(Person)".
_FIELD = re.compile(r"(.*):(ID|START_ID|END_ID|TYPE|LABEL)(?:\((.*)\))?")
_GLUED = re.compile(
    r"(source|target|src|dst|from|to|node|layer)(node|layer|id|name|type|[abij])(id)?"
)
# For each role, groups of names from the most to the least telling.
_SYNONYMS: dict[str, tuple[Collection[str], ...]] = {
    "layer": (
        {"layer"},
        {"layerid", "layername", "layerlabel", "layers"},
        {"relation", "relationship", "rel", "relationtype", "relationshiptype", "reltype"}
        | {"type", "edgetype", "linktype", "tietype", "interaction", "interactiontype"}
        | {"kind", "predicate"},
        {"relationid", "relid", "relationname"},
    ),
    "weight": ({"weight"}, {"weights", "edgeweight", "w", "wt", "strength"}, _words.WEIGHTS),
    "label": ({"label"}, {"y", "isedge", "exists"}),
}

Roles = dict[str, list[int]]


def untyped(name: str) -> str:
    """A name without the data type after it.

    >>> untyped("age:token"), untyped("uid:ID(Person)"), untyped("time:start")
    ('age', ':ID', 'time:start')
    """
    if ":" not in name:
        return name
    return f":{found[2]}" if (found := _FIELD.fullmatch(name)) else _DATA_TYPE.sub("", name)


def id_space(name: str) -> str | None:
    """The kind of node in a name such as :START_ID(Person)."""
    return found[3] if (found := _FIELD.fullmatch(name)) else None


def words_of(name: str, folded: bool = True) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", untyped(name[:100]))
    spaced = _words.fold(spaced) if folded else spaced.lower()
    words = re.findall(r"[^\W\d_]+|\d+", spaced)
    return [part for word in words for part in _unglue(word)]


def plain(name: str) -> str:
    """A name without case, accents, spaces and marks."""
    return "".join(words_of(name))


def _unglue(word: str) -> list[str]:
    glued = _GLUED.fullmatch(word)
    return [part for part in glued.groups() if part] if glued else [word]


def _end(words: list[str]) -> tuple[tuple[str, ...], int] | None:
    """The noun in a name and which end it is, if the name is that of an end."""
    for place, word in enumerate(words):
        if word in _DIRECTIONS:
            return (*words[:place], *words[place + 1 :]), _DIRECTIONS[word]
    for place, word in enumerate(words):
        if word in _ORDINALS and (len(words) > 1 or word in "ijuv"):
            return ("", *words[:place], *words[place + 1 :]), _ORDINALS[word]
    rest = [word for word in words if word not in _AXES]
    if len(rest) == len(words) - 1 > 0 and set(rest) <= _NODE_WORDS | _TYPE_WORDS | _words.IDS:
        return ("", *rest), int("y" in words)
    return None


def named_roles(names: Sequence[str], ignored: Sequence[int] = ()) -> Roles:
    """The columns that could have each role, going by their names. Several mean a doubt."""
    words = {
        place: words_of(name) for place, name in enumerate(names[:1000]) if place not in ignored
    }
    bare = {place: "".join(parts) for place, parts in words.items()}
    roles: Roles = {}
    for role, groups in _SYNONYMS.items():
        for group in groups:
            if places := [place for place, name in bare.items() if name in group]:
                roles.setdefault(role, places)
    ends: dict[tuple[str, ...], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for place, parts in words.items():
        if end := _end(parts):
            ends[end[0]][end[1]].append(place)
    nodes = [place for place, name in bare.items() if name in ("node", "nodeid", "actor")]
    if len(nodes) == 2:  # "node layer node layer"
        ends["node",] = nodes[:1], nodes[1:]
        if len(roles.get("layer", ())) == 2:
            ends["layer",] = roles["layer"][:1], roles["layer"][1:]
    ranked = defaultdict(list)
    for noun, sides in ends.items():
        for u, v in product(*sides):
            if "layer" in noun:
                roles.pop("layer", None)
                roles.update(source_layer=[u], target_layer=[v])
            elif set(noun) & _TYPE_WORDS and set(noun) <= {
                "",
                "entity",
                *_TYPE_WORDS,
                *_NODE_WORDS,
            }:
                roles.update(source_type=[u], target_type=[v])
            else:
                ranked[_rank(noun, bare[u], bare[v])].append((u, v))
    if not ranked:
        placed = {name: place for place, name in bare.items()}
        for first in placed.keys() & _words.END_PAIRS:
            for second in placed.keys() & _words.END_PAIRS[first]:
                ranked[0].append((placed[first], placed[second]))
    if not ranked and "source_type" in roles and len(names) < 4:  # a network of the types
        ranked[0].append((roles.pop("source_type")[0], roles.pop("target_type")[0]))
    if ranked:
        sources, targets = zip(*ranked[min(ranked)], strict=True)
        roles.update(source=sorted(set(sources)), target=sorted(set(targets)))
    return roles


def _rank(noun: tuple[str, ...], source: str, target: str) -> int:
    """Lower is believed first. Beside from and to, a source is where the data came from."""
    if source == "source" or target == "target":
        return 0 if (source, target) == ("source", "target") else 2
    if source == "subject" and target != "object":  # that of a message
        return 2
    return 1 if set(noun) <= {"", *_NODE_WORDS} else 3


def find_header(table: Table) -> int | None:
    """The row whose cells name both ends of an edge, if there is one near the top."""
    found = [row for row in range(min(len(table), HEADER_ROWS)) if _is_header(table, row)]
    # A title such as "Flights from A to B" is told from the header by its length.
    fitting = [row for row in found if table.usual_span - table.spans[row] in (0, 1)]
    return next(iter(fitting or found), None)


def _is_header(table: Table, row: int) -> bool:
    names = table.row(row)
    roles = named_roles(names)
    if "source" not in roles:
        return False
    # "n1, n2" may well be an edge. It is one if rows like it come first, or its labels recur.
    worded = plain(names[roles["source"][0]]) in _DIRECTIONS
    others = roles.get("layer", []) + roles.get("weight", [])
    if (table.widths[:row] == len(names)).any():
        return worded and not table.recurs(row)
    below = table.sample.select(slice(row + 1, None))
    ids = len(below) > 1 and matches(below.column(roles["source"][0]), NUMBER).all()
    return bool(worded or ids or not table.recurs(row, others or None))
