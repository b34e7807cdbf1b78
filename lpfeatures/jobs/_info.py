"""`lpfeatures info`: a network's counts, as plain values."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import InputError, caught_warnings, warn
from ..features.families.attributes._encoding import unusable_note
from ..io._saved_models import model_header
from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends
from ..network._multiplex import indexed
from ..network.content._attaching import described_columns
from ..results._source import load_network, name_of
from ..results._traits import traits_of

_FORMAT_VERSION = 2


def describe(source: str, reading: Mapping[str, Any]) -> dict[str, Any]:
    """What `lpfeatures info --json` prints."""
    header, of_model = model_header(source), dict[str, Any]()
    with caught_warnings() as caught:
        if header is None:
            net = indexed(load_network(source, **reading))
        else:
            from ._models import describe_model  # which loads the ranker

            if reading:
                raise InputError(f"{source} is a saved model, so it takes no reading option.")
            network, of_model["model"] = describe_model(source, header)
            net = indexed(network)
    for warning in caught:
        if str(warning) != net.remarks():  # which the result holds
            warn(str(warning), type(warning))
    unusable = "" if net.table is None else unusable_note(net.table, net)
    return {
        "format_version": _FORMAT_VERSION,
        "name": name_of(source),
        "nodes": net.n,
        "layers": len(net.keys),
        "edges": sum(map(len, net.keys)),
        "isolated_nodes": int((~net.linked).sum()),
        **traits_of(net),
        "node_columns": described_columns(net),
        "dropped": dict(net.dropped),
        "notes": [*net.notes, *filter(None, [unusable])],
        "remarks": f"{net.remarks()} {unusable}".strip(),
        "reading": net.reading,
        "first_rows": net.cache.get("first_rows"),
        "digest": net.digest,
        "by_layer": [_layer(net, layer) for layer in range(len(net.keys))],
        **of_model,
    }


def _layer(net: IndexedNetwork, layer: int) -> dict[str, Any]:
    keys = net.keys[layer]
    active, degrees = np.unique(np.concatenate(key_ends(keys, net.n)), return_counts=True)
    facts = {
        "layer": str(net.layers.as_tuple[layer]),
        "edges": len(keys),
        "active_nodes": len(active),
        "max_degree": int(degrees.max(initial=0)),
    }
    if net.weights is not None:
        largest = np.finfo(float).max  # JSON has no infinity
        with np.errstate(over="ignore"):
            total = np.nan_to_num(net.weights[layer].sum(), posinf=largest, neginf=-largest)
        facts["weight"] = float(total)
    if net.events is not None:
        rows = net.events[layer]
        facts["timed_rows"] = 0 if rows is None else len(rows.time)
    return facts
