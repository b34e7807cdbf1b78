"""`lpfeatures features`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InputError
from ..results._words import counted
from ._options import ExactCsv, Flag, Group, Jobs, Network, Reading, Scoring, Seed
from ._terminal import progress_bar, say

Sampling = Annotated[
    dict[str, Any],
    Group(
        "Sampling pairs, without --pairs",
        Flag("negatives", str, "NAME", "uniform (the default), degree or hard."),
        Flag("ratio", float, "X", "Non-edges for each edge. By default 1."),
    ),
]
PairReading = Annotated[
    dict[str, Any],
    Group(
        "Reading --pairs (detected unless given)",
        Flag("pairs_format", str, "NAME", "The file's format, such as csv."),
        Flag("pairs_columns", str, "LIST", "The columns, such as source,target,label."),
        Flag("pairs_encoding", str, "NAME", "The text encoding."),
        Flag("pairs_delimiter", str, "CHAR", "What separates the columns."),
        Flag("pairs_sheet", str, "NAME", "The sheet of a workbook."),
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
        str, typer.Option("--set", metavar="NAME", help="monoplex, multiplex or all.")
    ] = "all",
    cross_fit: Annotated[bool, typer.Option(help="Hide each edge from its own features.")] = True,
    seed: Seed = 0,
    jobs: Jobs = None,
    exact_csv: ExactCsv = False,
    sampling: Sampling,
    scoring: Scoring,
    reading: Reading,
    pair_reading: PairReading,
) -> None:
    """Write a table of features for pairs of nodes, to train a model of your own on."""
    from ..io._pairs import read_pairs
    from ..io._write import check_table_path, write_table
    from ..jobs._features import (
        feature_table,
        pairs_in_layer,
        sampled_pairs,
        target_layer,
    )
    from ..results._source import load_network

    if idle := list(pair_reading if pairs is None else sampling):
        without = "without" if pairs is None else "with"
        raise InputError(f"--{idle[0].replace('_', '-')} has no effect {without} --pairs.")
    check_table_path(out)
    for source in (Path(network), pairs):
        if source is not None and source.resolve() == out.resolve():
            raise InputError(f"{out} is an input, and would be lost. Give --out another name.")
    net = load_network(network, **reading)
    target = target_layer(net, layer)
    if pairs is None:
        rows = sampled_pairs(net, target, seed, **sampling)
    else:
        options = {name.removeprefix("pairs_"): value for name, value in pair_reading.items()}
        try:
            rows = pairs_in_layer(read_pairs(pairs, **options), target)
        except InputError as error:  # the reader names the flags of the network's file
            flags = r"--(format|columns|encoding|delimiter|sheet)\b"
            raise InputError(re.sub(flags, r"--pairs-\1", str(error))) from None
    with progress_bar(f"Scoring {counted(len(rows), 'pair')}"):
        table, how = feature_table(
            net,
            target,
            rows,
            feature_set,
            cross_fit=cross_fit,
            random_state=seed,
            n_jobs=jobs,
            **scoring,
        )
        write_table(table, out, exact=exact_csv)
    width = table.shape[1] - rows.shape[1]
    say(f"Wrote {counted(len(table), 'pair')} with {counted(width, 'feature')} to {out}.")
    say(how)
