"""Putting a run's results together, for the command and for scripts alike."""

import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from typing import Any

import pandas as pd

from .._version import __version__
from ..features._scoring import layer_correlation
from ..network._multiplex import Multiplex, indexed
from ._results import CORRELATIONS, PERMUTATION_COLUMNS, SKIPPED_COLUMNS, Results
from ._timeline import timeline_of
from ._traits import traits_of

LIBRARIES = ("numpy", "scipy", "pandas", "scikit-learn", "lightgbm", "numba", "mlflow")


def versions() -> dict[str, str]:
    ours = {"lpfeatures": __version__, "python": platform.python_version()}
    return ours | {name: version(name) for name in LIBRARIES}


def facts_of(network: Multiplex, name: str) -> dict[str, Any]:
    """The fields of `Results` that describe the network and the software."""
    net = indexed(network)
    return {
        "name": name,
        "digest": net.digest,
        "n_nodes": net.n,
        "layer_edges": {
            str(x): len(keys) for x, keys in zip(network.layers, net.keys, strict=True)
        },
        "dropped": dict(net.dropped),
        "remarks": net.remarks(),
        "traits": traits_of(net),
        "reading": net.reading,
        "versions": versions(),
    }


def assemble(
    network: Multiplex | None,
    facts: dict[str, Any],
    auroc: pd.DataFrame,
    top_k: pd.DataFrame,
    importances: pd.DataFrame,
    skipped: Mapping[str, Mapping[Any, str]],
    permutation_importances: Iterable[Mapping[str, Any]] = (),
) -> Results:
    """`skipped` holds, for each experiment, the reason for each layer that it left out."""
    rows = [(x, kind, why) for kind, reasons in skipped.items() for x, why in reasons.items()]
    tables = (
        auroc,
        top_k,
        importances,
        pd.DataFrame(rows, columns=list(SKIPPED_COLUMNS), dtype=object),
    )
    auroc, top_k, importances, reasons = (t.assign(layer=t["layer"].map(str)) for t in tables)
    results = Results(auroc, top_k, importances, reasons, **facts)
    losses = pd.DataFrame(list(permutation_importances), columns=list(PERMUTATION_COLUMNS))
    results.permutation_importances = losses.assign(layer=losses["layer"].map(str))
    if network is not None:
        labels = list(results.layer_edges)
        for kind in CORRELATIONS:
            values = layer_correlation(network, kind).to_numpy()
            results.correlations[kind] = pd.DataFrame(values, labels, labels)
        timed = [table[["cut", "end"]].dropna() for table in (auroc, top_k) if "cut" in table]
        windows = {(cut, end) for table in timed for cut, end in table.to_numpy(float).tolist()}
        if windows and indexed(network).clock is not None:
            results.timeline = timeline_of(indexed(network), list(windows))
    return results
