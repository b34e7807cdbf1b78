"""Doubts about the roles: ends that are no nodes, layers that are none, columns left out."""

from collections.abc import Iterator
from statistics import median

import numpy as np
import pyarrow.compute as pc

from ..._questions import Choice
from ..tables import _contents as holds
from ..tables import _words
from ..tables._cells import ANY_MARK, split_names
from ..tables._header import plain, words_of
from ..tables._layout import Layout
from ..tables._likely import choice_of
from ..tables._plan import by_name, in_file_order
from ..tables._spare import each_a_layer, like_ties, one_layer
from ..tables._table import flags, matches, texts
from ._result import Doubt, Result

# Smaller networks take these shapes by chance, or because they are examples.
_LEAST_ROWS = 12
_LEAST_LAYERS = 15
_LEAST_REMARKS = 6
_LEAST_MOMENTS = 50
_MOST_TYPES = 20
_MOST_COMPARED = 12  # columns
_LEAST_NODES = 0.6  # share of a column's values that are nodes, for it to be like an end


def false_ends(result: Result) -> Iterator[Doubt]:
    """Ends that look like types, counts or page numbers."""
    layout = result.layout
    if layout is None or layout.plan.groups or result.said("source") or result.edges.nodes:
        return
    plan = layout.plan
    if len(layout.typed) >= _LEAST_ROWS and (what := _what_the_ends_are(result, layout)):
        source, target = (plan.name(plan.places[end]) for end in ("source", "target"))
        yield Doubt(
            f"The ends {source!r} and {target!r} look like {what}, not like nodes.",
            [*result.other_columns(), *result.as_it_is()],
            plain(source) not in ("source", "from"),
            "--columns (columns=) can name others.",
        )


def _what_the_ends_are(result: Result, layout: Layout) -> str | None:
    plan, rows = layout.plan, layout.typed.spread
    u, v = plan.places["source"], plan.places["target"]
    n, spare = len(result.rows.nodes), plan.unused[:_MOST_COMPARED]
    few = n <= _MOST_TYPES and 3 * sum(map(len, result.net.keys)) <= len(layout.typed)
    if few and holds.are_types_of(rows, spare, u, v):
        return "the types of other columns"
    numeric = [holds.holds_numbers(rows, end) for end in (u, v)]
    if all(numeric) and spare:
        first, last = (set(words_of(plan.name(end))) for end in (u, v))
        bounds = first & _words.STARTS and last & _words.STOPS
        start, stop = (holds.numbers(rows.column(end)) for end in (u, v))
        worded = [p for p in spare if not holds.holds_numbers(rows, p) and len(rows.values(p)) > 2]
        nouns = first & (_words.IDS | _words.NODES)
        if bounds and not nouns and len(worded) > 1 and not (start > stop).any():
            return "the start and end of a range, such as page numbers"
    if numeric == [False, True] and not plan.named_ends and not result.net.types:
        counts = holds.numbers(rows.column(v))
        repeated = 2 * len(np.unique(counts)) <= len(counts) and np.median(counts) < counts.mean()
        if repeated and holds.is_unique(layout.typed, u):
            return "names and their counts"
    return None


def false_layers(result: Result) -> Iterator[Doubt]:
    """Layers that look like times, or like a remark on each row."""
    net, edges, layout = result.net, result.edges, result.layout
    if edges.layers or (k := len(net.layers)) < _LEAST_REMARKS or layout is None:
        return
    plan, names = layout.plan, net.layers.as_tuple
    meant = plain(plan.name(plan.places.get("layer", 0))) == "layer"
    others = [*result.without("layer", "one layer"), *result.as_it_is()]
    if "layer" in plan.places and not (meant or result.said("layer")) and _are_times(result):
        places = {x: p for x, p in plan.places.items() if x != "time"}
        places["time"] = places.pop("layer")
        columns = in_file_order(places)
        if plan.names is not None:
            columns = by_name(plan.names, {"time": places["time"], "layer": None})
        yearly = all(len(name) == 4 and name[:2] in ("18", "19", "20") for name in names)
        yield Doubt(
            f"The {k:,} layers, from {names[0]!r} to {names[-1]!r}, look like times.",
            [choice_of(columns, {"time": 0}, "they are times"), *others],
            result.unasked and plan.names is None and not yearly,
            "--columns (columns=) can make that column the time.",
        )
        return
    worded = median(name.count(" ") + 1 for name in names) >= 4
    one_each = k >= (_LEAST_LAYERS if meant else _LEAST_REMARKS) and 5 * k > 4 * len(edges)
    if one_each or (k >= _LEAST_LAYERS and 2 * k > len(edges)) or (worded and 4 * k > len(edges)):
        yield Doubt(
            f"There are {k:,} layers for {len(edges):,} rows, such as {names[0][:60]!r}, so that "
            "column hardly holds layers.",
            others,
            result.unasked,
        )


def _are_times(result: Result) -> bool:
    """Dates, years, numbers in the even steps of a clock, or very many with a few rows each."""
    if holds.are_dates(labels := texts(result.net.layers.as_tuple)).all():
        return True
    if not matches(labels, "^[0-9]{1,15}$").all():
        return False
    values = np.sort(holds.numbers(labels).astype(np.int64))
    stepped = len(values) >= holds.FEW_ROWS and np.gcd.reduce(np.diff(values)) > 1
    k, n, in_order = len(values), result.net.n, (np.diff(result.rows.layer) >= 0).all()
    moments = in_order and k >= max(n, _LEAST_MOMENTS) and 5 * len(result.edges) < k * n
    return bool(
        stepped or moments or 1800 <= values[0] < values[-1] <= 2100 or 3e8 < values[0] < 2.2e9
    )


def left_out(result: Result) -> Iterator[Doubt]:
    """An unused column that is like those that were used."""
    layout = result.layout
    if layout is None or layout.plan.names is None or not (spare := layout.plan.unused):
        return
    plan, rows, names = layout.plan, layout.typed, list(layout.plan.names)
    if (ties := plan.groups.get("layers")) and not result.said("layers"):
        if alike := like_ties(names, rows, ties, spare):
            yield Doubt(
                f"The columns {[names[p] for p in ties[:8]]} look like layers, and "
                f"{[names[p] for p in alike[:8]]} may be too.",
                [
                    each_a_layer(names, [*ties, *alike]),
                    each_a_layer(names, ties)._replace(meaning="only those with many zeros"),
                    one_layer(names, plan.places),
                ],
                True,
            )
    elif not plan.groups and not result.said("source", "target") and len(rows) >= _LEAST_ROWS:
        ends = plan.places["source"], plan.places["target"]
        if alike := [p for p in spare[:_MOST_COMPARED] if _names_nodes(result, layout, p, ends)]:
            targets = by_name(names, {"source": ends[0], "targets": [ends[1], *alike]})
            yield Doubt(
                f"The column {names[alike[0]]!r} names nodes too, and is not used.",
                [Choice({"columns": targets}, "a layer for each column"), *result.as_it_is()],
                not plan.named_ends,
                "--columns (columns=) can name several columns as the targets.",
            )


def _names_nodes(result: Result, layout: Layout, place: int, ends: tuple[int, int]) -> bool:
    rows = layout.typed.spread
    cells = holds.filled(rows, place)
    if len(pc.unique(cells)) < 3 or holds.holds_numbers(rows, place):
        return False
    found = pc.unique(split_names(pc.unique(cells), ANY_MARK)[0])
    if not len(found) or pc.is_in(result.labels, found).true_count < _LEAST_NODES * len(found):
        return False
    return not any(flags(pc.equal(rows.column(place), rows.column(x))).mean() > 0.4 for x in ends)
