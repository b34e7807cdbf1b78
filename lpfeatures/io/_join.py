"""Several readings, each of one layer, as one."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from ._edges import Edges, repeated
from .tables._columns import Wanted
from .tables._header import words_of
from .tables._table import among, is_number, texts

_MOST_NOTES = 3


def join(layers: dict[str, Edges]) -> Edges:
    parts = list(layers.values())
    # Ids hold within one file only, so nodes meet by their names.
    ends = [[_named(part.source, part.nodes), _named(part.target, part.nodes)] for part in parts]
    joined = Edges(
        texts([]),
        texts([]),
        pa.concat_arrays([repeated(name, len(part)) for name, part in layers.items()]),
        _notes(layers),
        nodes={name: name for part in parts for name in part.nodes.values()},
        layers={name: name for name in layers},
        other_nodes=[name for part in parts for name in part.other_nodes],
        types={part.nodes.get(key, key): x for part in parts for key, x in part.types.items()},
        amount=next((part.amount for part in parts if part.amount), None),
    )
    if len(kinds := {part.kinds for part in parts if len(part)}) == 1:
        joined.kinds = kinds.pop()
    elif kinds:
        joined.types |= _mixed_kinds(layers, ends, joined.notes)
    joined.source, joined.target = (pa.concat_arrays(side) for side in zip(*ends, strict=True))
    for name, gap in (("weight", np.nan), ("way", 0), ("crossing", False), ("unlinked", False)):
        columns = [getattr(part, name) for part in parts]
        if any(column is not None for column in columns):
            gaps = (np.full(len(part), gap) for part in parts)
            filled = [y if x is None else x for x, y in zip(columns, gaps, strict=True)]
            setattr(joined, name, np.concatenate(filled))
    if any(part.time is not None for part in parts):
        joined.time = pa.concat_arrays(
            [repeated("", len(part)) if part.time is None else part.time for part in parts]
        )
    if any(part.present is not None for part in parts):
        joined.present = np.concatenate([part.are_edges for part in parts])
    _add_end_types(joined, layers)
    joined.layouts = {name: part.layout for name, part in layers.items() if part.layout}
    joined.open_starts = any(part.open_starts for part in parts)
    for name in ("format", "extension", "delimiter", "clock"):
        if len(values := {getattr(part, name) for part in parts}) == 1:
            setattr(joined, name, values.pop())
    starts = np.cumsum([0, *map(len, parts)])

    def subject(row: int) -> str:
        part = int(np.searchsorted(starts, row, "right")) - 1
        return f"{parts[part].subject(row - starts[part])} of {list(layers)[part]!r}"

    joined.subject = subject
    return joined


def _add_end_types(joined: Edges, layers: dict[str, Edges]) -> None:
    typed = [part.end_types for part in layers.values() if part.end_types]
    if len(typed) == len(layers):
        sources, targets = map(pa.concat_arrays, zip(*typed, strict=True))
        joined.end_types = sources, targets
    elif typed:
        lacking = next(name for name, part in layers.items() if not part.end_types)
        joined.notes.append(f"The columns of types are not used, since {lacking!r} has none.")


def _is_bare_pairs(edges: Edges) -> bool:
    plan = edges.layout and edges.layout.plan
    return bool(plan and plan.names is None and plan.option() == "source,target")


def shared_header(layers: dict[str, Edges]) -> Wanted | None:
    """The first row of every layer, if its two labels stand nowhere else: a header after all."""
    parts = list(layers.values())
    if len(parts) < 2 or not all(len(x) > 1 and _is_bare_pairs(x) for x in parts):
        return None
    firsts = {(part.source[0].as_py(), part.target[0].as_py()) for part in parts}
    names = min(firsts)
    rest = (ends[1:] for part in parts for ends in (part.source, part.target))
    if len(firsts) > 1 or any(map(is_number, names)) or any(among(x, names).any() for x in rest):
        return None
    return Wanted({"source": names[0], "target": names[1]})


def _named(ids: pa.Array, names: dict[str, str]) -> pa.Array:
    if not names:
        return ids
    place = pc.index_in(ids, texts(list(names)))
    return pc.coalesce(texts(list(names.values())).take(place), ids)


def _notes(layers: dict[str, Edges]) -> list[str]:
    said: dict[str, list[str]] = defaultdict(list)
    for name, part in layers.items():
        for note in part.notes:
            said[note].append(name)
    notes = [f"{_some(names)}: {note}" for note, names in said.items()]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"({len(notes) - _MOST_NOTES} more such remarks.)"]
    return notes


def _some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + ", ..." * (len(names) > most)


def note_skipped(edges: Edges, names: Sequence[str], node_tables: Sequence[str] = ()) -> None:
    if names:
        edges.notes.append(f"Not read as layers: {_some(names)}.")
    if node_tables:
        edges.notes.append(f"--node-table (node_table=) can take {node_tables[0]}.")


def _mixed_kinds(
    layers: dict[str, Edges], ends: list[list[pa.Array]], notes: list[str]
) -> dict[str, str]:
    """The type of each node, where layers link different kinds. Ids that collide get a prefix."""
    parts = list(layers.values())
    kinds = {kind for part in parts for kind in part.kinds or ()}

    def own_kind(part: Edges) -> tuple[str, str] | None:
        """Beside userId,movieId, the header user1,user2 is one of users."""
        plan = part.layout and part.layout.plan
        ends = plan.option("source", "target") if plan and plan.names else ""
        named = kinds & set(words_of(re.sub(r"\w+=", "", ends), folded=False))
        return (min(named), min(named)) if len(named) == 1 else None

    sides = [part.kinds or own_kind(part) for part in parts]

    def typed() -> set[tuple[str, str]]:
        return {
            (label, kind)
            for columns, pair in zip(ends, sides, strict=True)
            for column, kind in zip(columns, pair or (), strict=False)
            for label in pc.unique(column).to_pylist()
        }

    if len(types := dict(found := typed())) == len(found):
        return types
    for name, columns, pair in zip(layers, ends, sides, strict=True):
        if pair is None:
            raise InputError(
                f"The same ids stand for several kinds of node ({_some(sorted(kinds))}), and "
                f"{name!r} does not say which it links. Name its columns after the kind, as in "
                f"{min(kinds)}1,{min(kinds)}2, or give --no-two-mode (two_mode=False)."
            )
        for side, kind in enumerate(pair):
            front, colon = texts([kind, ":"])
            columns[side] = pc.binary_join_element_wise(front, columns[side], colon)
    types = dict(typed())
    notes.append(f"Ids stand for several kinds of node, so nodes are named like {min(types)!r}.")
    return types
