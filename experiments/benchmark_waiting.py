"""How long the command keeps a user waiting, as ratios of times taken in turns.

    python experiments/benchmark_waiting.py [--release CHECKOUT] [--rows run,info,...]

`run` and `info` are set against importing the libraries that they need. `first` is `run` with no
compiled kernel, against the same imports. `eu-air` and `fao-trade` are set against another
checkout of lpfeatures, and need --release. Every turn starts in an empty folder, so `run` makes a
new MLflow store each time.
"""

import argparse
import os
import statistics
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from unittest.mock import patch

import numpy as np
from measure import Cost, measure

import lpfeatures as lp

HERE = Path(__file__).resolve().parents[1]
RUN_IMPORTS = "import mlflow, sklearn.ensemble, lightgbm, pandas, numba, matplotlib.figure"
INFO_IMPORTS = "import pandas, scipy.sparse"
ROWS = ("run", "info", "first", "eu-air", "fao-trade")


@dataclass
class Side:
    arguments: list[str]
    checkout: Path = HERE
    cold: bool = False  # with no compiled kernel
    costs: list[Cost] = field(default_factory=list)
    work: list[float] = field(default_factory=list)  # CPU seconds, in all its processes

    def once(self) -> "Side":
        before = _children_seconds()
        with tempfile.TemporaryDirectory() as folder:
            settings = {"PYTHONPATH": str(self.checkout), "MLFLOW_DISABLE_TELEMETRY": "true"}
            settings["PYTHONDONTWRITEBYTECODE"] = ""  # an installed package has its bytecode too
            if self.cold:
                settings["NUMBA_CACHE_DIR"] = str(Path(folder, "kernels"))
            with patch.dict(os.environ, settings):
                self.costs.append(measure([sys.executable, *self.arguments], folder))
        self.work.append(_children_seconds() - before)
        return self

    @property
    def seconds(self) -> float:
        return statistics.median(cost.seconds for cost in self.costs)

    def __str__(self) -> str:
        gib = max(cost.gib for cost in self.costs)
        return f"{self.seconds:.2f} s, {statistics.median(self.work):.1f} CPU s, {gib:.2f} GiB"


def _children_seconds() -> float:
    return os.times().children_user + os.times().children_system


def command(*arguments: str) -> list[str]:
    return ["-m", "lpfeatures", *arguments]


def sides(row: str, options: argparse.Namespace) -> tuple[Side, Side]:
    if row in ("run", "first"):
        return Side(command("run"), cold=row == "first"), Side(["-c", RUN_IMPORTS])
    if row == "info":
        return Side(command("info", "aarhus")), Side(["-c", INFO_IMPORTS])
    arguments = command("run", row)
    if row == "fao-trade" and options.fao_layers:
        layers = lp.load_dataset(row).layers
        for place in np.random.default_rng(0).choice(len(layers), options.fao_layers, False):
            arguments.append(f"--layer={layers[place]}")
    return Side(arguments), Side(arguments, options.release)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--release", type=lambda text: Path(text).resolve(), metavar="CHECKOUT")
    parser.add_argument("--rows", type=lambda text: text.split(","), help=", ".join(ROWS))
    parser.add_argument("--turns", type=int, help="by default 5, and 1 for the long rows")
    parser.add_argument("--fao-layers", type=int, help="train on a sample of this many layers")
    options = parser.parse_args()
    rows = options.rows or ROWS[: None if options.release else 3]
    if not set(rows) <= set(ROWS[: None if options.release else 3]):
        parser.error(f"--rows takes {', '.join(ROWS)}, and the last two need --release")
    for checkout in filter(None, (HERE, options.release)):  # which warms every cache
        Side(command("run"), checkout).once()
    print("| work | ours | against | ratio (least to most) |\n|---|--:|--:|--:|")
    for row in rows:
        ours, theirs = sides(row, options)
        for _ in range(options.turns or (5 if row in ("run", "info") else 1)):
            for side in (theirs, ours):
                side.once()
        ratios = [a.seconds / b.seconds for a, b in zip(ours.costs, theirs.costs, strict=True)]
        ratio = f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        print(f"| {row} | {ours} | {theirs} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
