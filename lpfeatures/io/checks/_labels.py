"""Doubts about the labels."""

import re
from collections.abc import Iterator

from ..._questions import Choice
from ..tables._cells import WHOLE, find_separator, names_in
from ..tables._likely import group_choices
from ..tables._table import matches
from ._result import Doubt, Result

_ROUNDED = r"^[1-9]([.,]\d+)?[Ee]\+(1[1-9]|[2-9]\d)$"
_CUT_SHORT = re.compile(r"[1-9]\d{14}0+")  # a spreadsheet keeps 15 digits
_LEAST_CUT_SHORT = 3


def lists(result: Result) -> Iterator[Doubt]:
    """Labels that are lists of other labels."""
    if result.options.separator or not (mark := find_separator(result.labels)):
        return
    if not (found := [x for x in result.labels.to_pylist() if len(names_in(x, mark)) > 1]):
        return
    cause = f"Labels such as {found[0][:80]!r} look like lists of names ({len(found):,} of them)."
    if (layout := result.layout) is None or result.edges.nodes:
        yield Doubt(cause)
        return
    plan, choices = layout.plan, [Choice({"separator": mark}, "an edge for each name")]
    for place in (plan.places[end] for end in ("source", "target") if end in plan.places):
        if plan.names and not plan.named_ends and find_separator(layout.typed.values(place)):
            choices = list(group_choices(plan.names, layout.typed, place, mark))
    choices.append(Choice({"separator": WHOLE}, "each cell is one node"))
    remedy = f"--separator (separator={mark!r}) gives an edge for each name."
    yield Doubt(cause, choices, not plan.named_ends or result.options.trial, remedy)


def rounded(result: Result) -> Iterator[Doubt]:
    labels, causes = result.labels, []
    if len(short := labels.filter(matches(labels, _ROUNDED))):
        causes.append(
            f"Ids such as {short[0].as_py()!r} were rounded by a spreadsheet ({len(short):,} "
            "of them), so different nodes may have become one. Export the ids again, as text."
        )
    long = labels.filter(matches(labels, r"^\d{17,}$")).to_pylist()
    if len(long) >= _LEAST_CUT_SHORT and all(map(_CUT_SHORT.fullmatch, long)):
        causes.append(
            f"Ids such as {long[0]!r} were rounded to 15 digits, as spreadsheets do, so different "
            "nodes may have become one. Export the ids again, as text."
        )
    yield from (Doubt(cause, result.as_it_is(), result.unasked) for cause in causes)
