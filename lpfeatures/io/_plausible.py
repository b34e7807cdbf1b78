"""Whether a network that was read is one that anybody would mean."""

import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from .._errors import InputError
from ..network._indexed import IndexedNetwork
from ._edges import Edges
from ._options import Options
from .tables._layout import flag
from .tables._table import matches, texts

# Smaller networks take these shapes by chance, or because they are examples.
_LEAST_LAYERS = 15
_LEAST_REMARKS = 6
_LEAST_NODES = 6
_ROUNDED = r"^[1-9]([.,]\d+)?[Ee]\+(1[1-9]|[2-9]\d)$"
_CUT_SHORT = re.compile(r"[1-9]\d{14}0+")  # a spreadsheet keeps 15 digits
_LEAST_CUT_SHORT = 3


def checked(net: IndexedNetwork, edges: Edges, options: Options) -> IndexedNetwork:
    """Ask about the first doubt. Where the user has chosen the reading, or cannot, only warn."""
    doubts = list(_doubts(net, edges))
    if "format" in edges.advice:
        insist = f"--format {edges.advice['format']}"
    else:
        insist = flag(edges.advice["same"]) if "same" in edges.advice else ""
    if doubts and insist and options.columns is None and options.format is None:
        raise InputError(f"{doubts[0]} To read it as it is, give {insist}.")
    return replace(net, notes=(*net.notes, *doubts)) if doubts else net


def _merging(edges: Edges) -> str:
    merged = edges.advice.get("merged")
    return f" To read the two ends alone, as one layer, give {flag(merged)}." if merged else ""


def _doubts(net: IndexedNetwork, edges: Edges) -> Iterator[str]:
    k, sizes = len(net.layers), [len(keys) for keys in net.keys]
    if not edges.layers and k >= _LEAST_REMARKS:
        worded = median(name.count(" ") + 1 for name in net.layers.as_tuple) >= 4
        meant = edges.advice.get("same", "=layer").lower().endswith("=layer")
        one_each = k >= (_LEAST_LAYERS if meant else _LEAST_REMARKS) and 5 * k > 4 * len(edges)
        if (
            one_each
            or (k >= _LEAST_LAYERS and 2 * k > len(edges))
            or (worded and 4 * k > len(edges))
        ):
            yield (
                f"There are {k:,} layers for {len(edges):,} rows, such as "
                f"{net.layers.as_tuple[0][:60]!r}, so that column hardly holds layers."
                + _merging(edges)
            )
    if len(edges) >= _LEAST_LAYERS and net.dropped.get("zero_weight_rows") == len(edges):
        yield f"Every row has the weight or label 0, so there is no edge.{_merging(edges)}"
    full = all(size == space.count for size, space in zip(sizes, net.spaces, strict=True))
    if full and net.n >= _LEAST_NODES and min(sizes) > 2 * net.n and net.events is None:
        yield (
            "Every pair is an edge, which leaves nothing to predict. Keep only the rows that are "
            "edges, give the others the weight 0, or name a column that tells them apart, as in "
            "--columns label=NAME."
        )
    labels = texts(net.nodes.values)
    if len(rounded := labels.filter(matches(labels, _ROUNDED))):
        yield (
            f"Ids such as {rounded[0].as_py()!r} were rounded by a spreadsheet ({len(rounded):,} "
            "of them), so different nodes may have become one. Export the ids again, as text."
        )
    long = labels.filter(matches(labels, r"^\d{17,}$")).to_pylist()
    if len(long) >= _LEAST_CUT_SHORT and all(map(_CUT_SHORT.fullmatch, long)):
        yield (
            f"Ids such as {long[0]!r} were rounded to 15 digits, as spreadsheets do, so different "
            "nodes may have become one. Export the ids again, as text."
        )
