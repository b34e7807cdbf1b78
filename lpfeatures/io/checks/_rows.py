"""Doubts about the rows: too many dropped, every pair an edge, or times far from the others."""

from collections.abc import Iterator

import numpy as np

from ...network._keys import distinct
from ..tables._contents import lists_every_pair
from ..tables._header import plain
from ..tables._kinds import ONE_KIND, TWO_KINDS
from ._result import Doubt, Result

# Smaller inputs take these shapes by chance, or because they are examples.
_LEAST_ROWS = 15
_LEAST_NODES = 6
_LARGE_SHARE = 0.6  # of the rows; a table with as many negatives as edges drops half
_NEARLY_ALL = 0.92  # ten negatives for each edge are still usual
_FAR_SHARE = 0.2  # of the times, at most, on either side
_FAR = 20  # times the span of the other times
_IMPLAUSIBLE = 100 * 365.25 * 86_400  # seconds from the other times


def dropped(result: Result) -> Iterator[Doubt]:
    """A large share of the rows is no edge."""
    edges, counts = result.edges, result.net.dropped
    if len(edges) < _LEAST_ROWS:
        return
    loops, zeros = counts.get("self_loops", 0), counts.get("zero_weight_rows", 0)
    if loops >= _LARGE_SHARE * len(edges):
        yield Doubt(
            f"In {loops:,} of {len(edges):,} rows both ends are the same node.",
            [*result.other_columns(), TWO_KINDS, ONE_KIND],
            not (result.named_ends or result.said("source"))
            and result.options.asked.two_mode is None,
        )
    layout = result.layout
    role = next((x for x in ("label", "weight") if layout and x in layout.plan.places), None)
    if zeros < _LARGE_SHARE * len(edges):
        return
    cause = "Every row has the weight or label 0, so there is no edge."
    choices = [*result.without(role or "", "every row is an edge"), *result.as_it_is(role or "")]
    if zeros == len(edges):
        yield Doubt(cause, choices, result.unasked)
    elif layout and role and not layout.plan.groups and not result.said(role):
        plan = layout.plan
        ends = plan.places["source"], plan.places["target"]
        if lists_every_pair(layout.typed, *ends, len(result.net.layers)):
            return
        name = plan.name(plan.places[role])
        spelt = plain(plan.name(ends[0])) == "source" or plain(name) == "weight"
        # In a log of events, a label says something about the event.
        log = "time" in plan.places or _has_both_labels(result)
        yield Doubt(
            f"{zeros:,} of {len(edges):,} rows have 0 in {name!r}, and so are no edges.",
            choices,
            not spelt and (log or (zeros >= _NEARLY_ALL * len(edges) and not plan.named_ends)),
            "If it says something else, leave it unused with --columns (columns=).",
        )


def _has_both_labels(result: Result) -> bool:
    """Whether many edges also have a row that says that they are none."""
    rows, real = result.rows, result.edges.are_edges
    keys = (rows.layer * len(rows.nodes) + rows.source) * len(rows.nodes) + rows.target
    return bool(np.isin(distinct(keys[real]), keys[~real]).mean() > 0.25)


def every_pair(result: Result) -> Iterator[Doubt]:
    net = result.net
    sizes = [len(keys) for keys in net.keys]
    if net.n < _LEAST_NODES or min(sizes) <= 2 * net.n or net.events is not None:
        return
    if all(size == space.count for size, space in zip(sizes, net.spaces, strict=True)):
        yield Doubt(
            "Every pair is an edge, which leaves nothing to predict. Keep only the rows that are "
            "edges, give the others the weight 0, or name a column that tells them apart as the "
            "label, with --columns (columns=).",
            result.as_it_is(),
            result.unasked,
        )


def far_times(result: Result) -> Iterator[Doubt]:
    """A few times that lie far from all others, as a placeholder or another unit does."""
    time, clock, edges = result.rows.time, result.net.clock, result.edges
    if time is None or clock is None or edges.time is None:
        return
    known = time[~np.isnan(time)]
    if len(known) < _LEAST_ROWS // 2:
        return
    low, high = np.quantile(known[:: len(known) // 10_000 + 1], [_FAR_SHARE, 1 - _FAR_SHARE])
    margin = min(_FAR * (high - low), max(_IMPLAUSIBLE / (clock.unit or 1e-30), 3 * (high - low)))
    near = known[(low - margin <= known) & (known <= high + margin)]
    if len(near) in (0, len(known)) and known.all():
        return
    low, high = near[near != 0].min(initial=high), near.max(initial=low)
    away = np.nan_to_num(np.maximum(low - time, time - high))
    far = away > _FAR * (high - low)
    if clock.unit is not None:  # programs write 0, which is 1970, for an unknown time
        far |= ((away * clock.unit > _IMPLAUSIBLE) | (time == 0)) & (away > 3 * (high - low))
    # Times that thin out step by step have no gap before the far ones.
    if high == low or not far.any() or away[far].min() < 3 * away[~far].max():
        return
    row = int(far.argmax())
    certain = away[row] * (clock.unit or 0) > _IMPLAUSIBLE or away[row] > 500 * abs(high)
    yield Doubt(
        f"{edges.subject(row)} has the time {edges.time[row].as_py()!r}, far from all others; "
        f"rows like it: {far.sum():,}. If that is a placeholder or another unit, mend those rows.",
        result.as_it_is("time"),
        bool(certain) and not result.named_ends and not result.said("time"),
    )
