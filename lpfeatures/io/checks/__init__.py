"""Checks on the result of reading, the same for every format: is it what anybody would mean?

A check is a function of a `Result` that yields its doubts, and an entry in `CHECKS`.
"""

from dataclasses import replace

from ..._questions import Question
from ...network._indexed import IndexedNetwork
from . import _columns, _kinds, _labels, _rows
from ._result import Result

# The first doubt that is not settled is the one asked about, so causes come before their effects.
CHECKS = (
    _labels.lists,
    _columns.false_ends,
    _columns.false_layers,
    _rows.dropped,
    _columns.left_out,
    _kinds.merged,
    _rows.every_pair,
    _labels.rounded,
    _rows.far_times,
)


def checked(result: Result) -> IndexedNetwork:
    """Ask about the first doubt. Where the reading was spelt out, or was given back, only warn."""
    net, notes = result.net, []
    for doubt in (doubt for check in CHECKS for doubt in check(result)):
        if doubt.ask and doubt.choices and result.options.given is None:
            raise Question(doubt.cause, doubt.choices)
        notes.append(f"{doubt.cause} {doubt.remedy}".strip())
    if not notes:
        return net
    noted = replace(net, notes=(*net.notes, *notes))
    noted.cache.update(net.cache)
    return noted
