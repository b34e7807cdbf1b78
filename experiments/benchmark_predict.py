"""What `lpfeatures predict` and the ranker's `score_pairs` cost.

    python experiments/benchmark_predict.py [ROW]... [--release CHECKOUT]

A data set's name is `predict` on it, in turns with the other checkout if one is given. `large` is
`predict` on 200,000 users, 50,000 items and 2 million edges. `layers` is `score_pairs` on all pairs
of EU Air, one layer after another, against `top` over the same cells.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from benchmark_waiting import HERE, Side, command
from ranker_networks import purchases

import lpfeatures as lp

ROWS = ("eu-air", "fao-trade", "drosophila", "ctd", "large", "layers")
IN_THE_RELEASE = ("eu-air", "fao-trade", "drosophila")


def layer_after_layer(folder: Path) -> str:
    net, file = lp.load_dataset("eu-air"), folder / "ranker.npz"
    lp.LinkRanker().fit(net).save(file)
    pairs = np.array(net.nodes, dtype=object)[np.column_stack(np.triu_indices(len(net.nodes), 1))]
    works = (lambda r: r.top(), lambda r: [r.score_pairs(layer, pairs) for layer in net.layers])
    seconds = np.empty((3, 2))
    for turn, side in np.ndindex(seconds.shape):
        ranker, start = lp.LinkRanker.load(file), time.perf_counter()
        works[side](ranker)
        seconds[turn, side] = time.perf_counter() - start
    top, each = np.median(seconds, axis=0)
    return f"{each:.1f} s against {top:.1f} s, ratio {each / top:.2f}"


def predict(row: str, release: Path | None, folder: Path) -> str:
    network = row
    if row == "large":
        network = str(folder / "purchases.csv")
        purchases(np.random.default_rng(301), 200_000, 50_000, 2_000_000, 100).to_csv(
            network, index=False
        )
    ours = Side(command("predict", network)).once()
    if release is None or row not in IN_THE_RELEASE:
        return str(ours)
    theirs = Side(command("predict", network), release).once()
    return f"{ours}; the other {theirs}; ratio {ours.seconds / theirs.seconds:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", default=ROWS)
    parser.add_argument("--release", type=lambda text: Path(text).resolve(), metavar="CHECKOUT")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for checkout in filter(None, (HERE, options.release)):  # which compiles the kernels
        Side(command("predict", "aarhus"), checkout).once()
    with tempfile.TemporaryDirectory() as scratch:
        for row in options.rows:
            if row == "layers":
                print(f"{row}: {layer_after_layer(Path(scratch))}", flush=True)
            else:
                print(f"{row}: {predict(row, options.release, Path(scratch))}", flush=True)


if __name__ == "__main__":
    main()
