"""The studies, their sizes, and the small jobs that each is cut into."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lpfeatures as lp

from . import measure

STUDIES = (
    "figure2",
    "sweeps",
    "figure3",
    "figure4",
    "threshold",
    "null",
    "leak",
    "auroc",
    "single",
)
READINGS = ("all layers at once", "one layer at a time", "whole-network correlations")
NULLS = ("none", "er", "degree")
PROTOCOLS = ("paper", "holdout")
RELATED = 3  # layers, in the threshold study


@dataclass(frozen=True)
class Sizes:
    """The defaults are the full run."""

    public: tuple[str, ...] = ("pierre-auger", "eu-air", "fao-trade")
    correlations: tuple[float, ...] = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
    nodes: tuple[int, ...] = (10, 25, 50, 100)
    layers: tuple[int, ...] = (5, 10, 20, 50)
    networks: int = 100  # a point of Figure 2
    sweep_networks: int = 20  # a point of the sweeps and of the threshold study
    top_k_repeats: int = 5
    repeats: int = 3  # of the AUROC tables, and of top-k accuracy on a network of many layers
    many_layers: int = 40  # past this, AUROC is measured once on a sample, with uniform negatives
    sample: int | None = 24
    noise_layers: int = 4
    noise_networks: int = 5
    draws: int = 500


QUICK = Sizes(
    public=("aarhus",),
    correlations=(0.1, 0.5, 0.9),
    nodes=(20, 100),
    layers=(5, 10),
    networks=2,
    sweep_networks=1,
    top_k_repeats=2,
    repeats=2,
    many_layers=0,
    sample=1,
    noise_layers=2,
    noise_networks=1,
    draws=30,
)


@dataclass(frozen=True)
class Job:
    function: Callable[..., pd.DataFrame]
    arguments: dict[str, Any]

    def path(self, folder: Path) -> Path:
        """Where the result is kept. Other arguments or another release give another file."""
        identity = repr((lp.__version__, measure.SEED, measure.Z, sorted(self.arguments.items())))
        digest = hashlib.sha256(identity.encode()).hexdigest()[:16]
        return folder / f"{self.function.__name__}-{digest}.parquet"

    def run(self, folder: Path) -> None:
        table = self.function(**self.arguments).assign(**self.arguments)
        unfinished = self.path(folder).with_suffix(".tmp")
        table.attrs = {}
        table.to_parquet(unfinished, index=False)
        unfinished.replace(self.path(folder))


def _grid(function: Callable[..., pd.DataFrame], **choices: Any) -> list[Job]:
    """A job for each combination. A tuple is a choice of values; anything else is one value."""
    axes = [value if isinstance(value, tuple) else (value,) for value in choices.values()]
    return [Job(function, dict(zip(choices, values, strict=True))) for values in product(*axes)]


def _synthetic(**choices: Any) -> list[Job]:
    usual = {"nodes": 100, "layers": 10, "related": 10, "preserve_degrees": False, "null": "none"}
    return _grid(measure.synthetic, **(usual | choices))


def jobs(sizes: Sizes) -> dict[str, list[Job]]:
    """The jobs of each study. Studies may share a job, which then runs once."""
    sweep = {"correlation": sizes.correlations[::2], "networks": sizes.sweep_networks}
    over_layers = [job for k in sizes.layers for job in _synthetic(layers=k, related=k, **sweep)]
    few_related = {"layers": sizes.layers, "related": RELATED, "nodes": (30, 100), "null": NULLS}
    studies = {
        "figure2": _synthetic(
            correlation=sizes.correlations, preserve_degrees=(False, True), networks=sizes.networks
        ),
        "sweeps": _synthetic(nodes=tuple(n for n in sizes.nodes if n != 100), **sweep)
        + over_layers,
        "figure3": _grid(measure.correlations, network=sizes.public, kind=measure.PROPERTIES),
        "figure4": [],
        "threshold": _synthetic(correlation=0.3, networks=sizes.sweep_networks, **few_related),
        "null": _grid(
            measure.null_moments,
            network=("synthetic", *sizes.public),
            drawn=("uniform", "independent", "swapped"),
            draws=sizes.draws,
        ),
        "leak": _grid(
            measure.noise,
            protocol=PROTOCOLS,
            layers=sizes.noise_layers,
            repeat=tuple(range(sizes.noise_networks)),
        ),
        "auroc": [],
        "single": [],
    }
    for network in sizes.public:
        layers = measure.load(network).layers
        many = len(layers) > sizes.many_layers
        shared = {"network": network, "repeats": sizes.repeats if many else sizes.top_k_repeats}
        studies["figure4"] += _grid(measure.top_k, reading=READINGS, **shared)
        studies["figure4"] += _grid(measure.top_k_among_own_nodes, **shared)
        studies["threshold"] += _grid(measure.top_k, reading=(READINGS[0], *NULLS[1:]), **shared)
        if many:
            order = np.random.default_rng(measure.SEED).permutation(len(layers))
            layers = tuple(layers[i] for i in order[: sizes.sample])
        shared = {"network": network, "layer": layers, "repeats": 1 if many else sizes.repeats}
        studies["auroc"] += _grid(
            measure.supervised, protocol=PROTOCOLS, negatives="uniform", **shared
        )
        studies["single"] += _grid(measure.against_single, **shared)
        harder = () if many else ("degree", "hard")
        studies["auroc"] += _grid(
            measure.supervised, protocol="holdout", negatives=harder, **shared
        )
    return studies
