"""`lpfeatures features`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..results._words import counted
from ._options import (
    EXACT_CSV,
    FEATURE_SETS_HELP,
    Flag,
    Group,
    Jobs,
    Network,
    PairReading,
    Reading,
    Scoring,
    Seed,
)
from ._terminal import importing, progress_bar, say

Sampling = Annotated[
    dict[str, Any],
    Group(
        "Sampling pairs, without --pairs",
        Flag("negatives", str, "NAME", "uniform (the default), degree or hard."),
        Flag("ratio", float, "X", "Non-edges for each edge. By default 1."),
    ),
]


def features(
    network: Network,
    *,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="A .csv, .tsv, .csv.gz, .parquet or .xlsx file.")
    ],
    layer: Annotated[str | None, typer.Option(metavar="NAME", help="The target layer.")] = None,
    pairs: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default the layer's edges, and sampled non-edges."),
    ] = None,
    feature_set: Annotated[
        str, typer.Option("--set", metavar="NAME", help=f"One of {FEATURE_SETS_HELP}.")
    ] = "all",
    cross_fit: Annotated[bool, typer.Option(help="Hide each edge from its own features.")] = True,
    seed: Seed = 0,
    jobs: Jobs = None,
    exact_csv: Annotated[bool, typer.Option("--exact-csv", help=EXACT_CSV.help)] = False,
    sampling: Sampling,
    scoring: Scoring,
    reading: Reading,
    pair_reading: PairReading,
) -> None:
    """Write a table of features for pairs of nodes, to train a model of your own on."""
    with importing():
        from ..jobs._features import Request, write_features

    request = Request(out, layer, feature_set, pairs, pair_reading, sampling, cross_fit, exact_csv)
    options = scoring | {"random_state": seed, "n_jobs": jobs}
    rows, columns, how = write_features(network, reading, options, request, progress_bar)
    say(f"Wrote {counted(rows, 'pair')} with {counted(columns, 'feature')} to {out}.")
    say(how)
