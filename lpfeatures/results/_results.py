"""What a run found, and the files that hold it. docs/runs.md describes the format."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import InputError
from ..features._names import safe_names
from ..io._atomic import StrPath, atomic_path
from ..io._write import read_back, write_table

FORMAT_VERSION = 2
MANIFEST = "run.json"
SPLITS_FILE = "splits.parquet"
IMPORTANCE_COLUMNS = ("layer", "model", "features", "repeat", "feature", "importance")
PERMUTATION_COLUMNS = ("layer", "model", "features", "repeat", "by", "group", "importance")
SKIPPED_COLUMNS = ("layer", "experiment", "reason")
TABLES = ("auroc", "top_k", "importances", "skipped", "permutation_importances")
MODELS_RANKED = ("ranker", "forecaster")  # they have rows in top_k.csv, as heuristics do
CORRELATIONS = ("edge", "degree")
TABLE_FILES = (
    *(f"{name}.csv" for name in (*TABLES, "layers")),
    *(f"correlation_{kind}.csv" for kind in CORRELATIONS),
)

_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # no file's name on Windows
_TEXT_COLUMNS = ("layer", "model", "feature", "group", "reason")


@dataclass
class Results:
    """A run's tables and facts. Layer labels are text throughout, and any table may be empty."""

    auroc: pd.DataFrame
    top_k: pd.DataFrame
    importances: pd.DataFrame
    skipped: pd.DataFrame  # `experiment` is "supervised" or "top_k"
    correlations: dict[str, pd.DataFrame] = field(default_factory=dict)  # k x k, by kind
    name: str = "network"
    digest: str = ""
    n_nodes: int = 0
    layer_edges: dict[str, int] = field(default_factory=dict)  # every layer, in order
    dropped: dict[str, int] = field(default_factory=dict)
    remarks: str = ""  # `dropped`, and what the reader assumed, in words
    traits: dict[str, Any] = field(default_factory=dict)  # see `traits_of`; empty in format 1
    reading: dict[str, Any] | None = None  # how the network's file was read, for --read-as
    timeline: dict[str, Any] = field(default_factory=dict)  # see `timeline_of`
    protocol: str = "holdout"
    negatives: str = "uniform"
    repeats: int = 1
    seed: int | None = None  # a script's tables do not record it
    options: dict[str, Any] = field(default_factory=dict)  # all that decides the figures
    versions: dict[str, str] = field(default_factory=dict)
    model_settings: dict[str, dict[str, Any]] = field(default_factory=dict)  # by model
    notes: list[str] = field(default_factory=list)  # warnings from the work, each once
    permutation_importances: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=list(PERMUTATION_COLUMNS))
    )

    @property
    def n_layers(self) -> int:
        return len(self.layer_edges)

    @property
    def n_edges(self) -> int:
        return sum(self.layer_edges.values())

    @property
    def approximate(self) -> bool:
        """Whether any figure rests on approximate katz and rpr."""
        tables = (self.auroc, self.top_k)
        return any((t["paths"] == "approximate").any() for t in tables if "paths" in t)

    @property
    def candidates(self) -> list[str]:
        """The pairs that top-k accuracy ranked, in words: usually just "all pairs"."""
        return list(self.top_k["candidates"].unique()) if "candidates" in self.top_k else []

    @property
    def unseen_share(self) -> float | None:
        """Under the time protocol, the mean share of new edges that touch a node not seen yet."""
        tables = [t for t in (self.top_k, self.auroc) if "unseen_share" in t and len(t)]
        shares = [t.groupby(["layer", "repeat"])["unseen_share"].first().mean() for t in tables]
        return next((float(share) for share in shares if pd.notna(share)), None)

    @property
    def chosen_layers(self) -> list[str]:
        """The layers that the run was asked to test, whether or not it had to skip them."""
        named = {*self.auroc["layer"], *self.top_k["layer"], *self.skipped["layer"]}
        return [layer for layer in self.layer_edges if layer in named]

    def layer_keys(self) -> dict[str, str]:
        """For each layer, its name in MLflow's keys and in paths."""
        return dict(zip(self.layer_edges, file_names(list(self.layer_edges)), strict=True))

    def facts(self) -> dict[str, Any]:
        """Everything but the tables."""
        return {name: getattr(self, name) for name in _FACTS}


_FACTS = [f.name for f in fields(Results) if f.name not in (*TABLES, "correlations")]


def file_names(labels: Sequence[object]) -> list[str]:
    """A different name for each label, which MLflow accepts and every system takes for a file's.

    >>> file_names(["a/b", "A:B", "aux", "Com1"])
    ['a_b', 'A_B_2', 'aux_', 'Com1_']
    """
    return [f"{name}_" if _DEVICE.fullmatch(name) else name for name in safe_names(labels)]


def write_json(value: Any, path: Path) -> None:
    with atomic_path(path) as temporary:
        temporary.write_text(json.dumps(value, indent=1) + "\n", "utf-8")


def read_manifest(folder: Path) -> dict[str, Any]:
    """The contents of a result folder's run.json."""
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_text("utf-8"))
        version = int(manifest["format_version"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder} is not a result folder: it has no readable {MANIFEST}. Give a folder that "
            "`lpfeatures run` wrote."
        ) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{folder} has format version {version}, and this lpfeatures reads up to "
            f"{FORMAT_VERSION}. Upgrade lpfeatures."
        )
    return manifest


def listed(folder: Path, manifest: dict[str, Any], entry: str) -> list[Path]:
    """Those of a manifest's "files" or "models" that are still there, and inside the folder."""
    root = folder.resolve()
    paths = ((name, (root / name).resolve()) for name in manifest.get(entry, []))
    return [Path(name) for name, path in paths if root in path.parents and path.exists()]


def write_tables(results: Results, folder: Path, *, exact: bool = False) -> list[str]:
    """Write each table as a CSV file, and return the names. See `write_table` for `exact`."""
    tables = {name: getattr(results, name) for name in TABLES}
    tables["layers"] = pd.DataFrame(list(results.layer_keys().items()), columns=["layer", "key"])
    for kind, matrix in results.correlations.items():
        tables[f"correlation_{kind}"] = matrix.rename_axis("layer").reset_index(
            allow_duplicates=True
        )
    for name, table in tables.items():
        write_table(table, folder / f"{name}.csv", exact=exact)
    return [f"{name}.csv" for name in tables]


def load_results(folder: StrPath) -> Results:
    """The results of a finished run."""
    folder = Path(folder)
    manifest = read_manifest(folder)
    if not manifest.get("finished"):
        raise InputError(f"The run in {folder} did not finish. Repeat its command with --resume.")
    exact = manifest.get("exact_csv", False)
    names = TABLES if "permutation_importances.csv" in manifest.get("files", ()) else TABLES[:-1]
    tables = {name: _read(folder / f"{name}.csv", exact) for name in names}
    results = Results(**tables, **{name: manifest[name] for name in _FACTS if name in manifest})
    labels = list(results.layer_edges)
    for kind in CORRELATIONS if results.digest else ():
        values = read_back(folder / f"correlation_{kind}.csv").iloc[:, 1:].to_numpy(float)
        results.correlations[kind] = pd.DataFrame(values, labels, labels)
    return results


def _read(path: Path, exact: bool) -> pd.DataFrame:
    table = read_back(path, _TEXT_COLUMNS)
    if exact:  # a leading apostrophe is then the label's own
        as_written = pd.read_csv(path, dtype=str, na_filter=False)
        table = table.assign(
            **{x: as_written[x] for x in ("layer", "model", "group") if x in table}
        )
    return table
