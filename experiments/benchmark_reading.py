"""Time `read_multiplex` on generated edge lists of growing size.

python experiments/benchmark_reading.py --edges 1000000 10000000
"""

import argparse
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

import lpfeatures as lp

FILES = ("ids.edges", "names.csv", "quoted.csv", "names.parquet")
LAYERS = 10


def write(path: Path, n_edges: int) -> None:
    """Random rows, among a tenth as many nodes."""
    rng = np.random.default_rng(0)
    sizes = {"layer": LAYERS, "source": n_edges // 10, "target": n_edges // 10}
    columns = {role: pa.array(rng.integers(size, size=n_edges)) for role, size in sizes.items()}
    if path.suffix == ".edges":
        options = csv.WriteOptions(include_header=False, delimiter=" ")
        csv.write_csv(pa.table(columns), path, options)
        return
    table = pa.table(
        {
            role: pc.binary_join_element_wise("name", ids.cast(pa.string()), "_")
            for role, ids in columns.items()
        }
    )
    if path.suffix == ".parquet":
        parquet.write_table(table, path)
    elif path.stem == "quoted":
        csv.write_csv(table, path)
    else:
        with path.open("wb") as file:
            file.write(b"layer,source,target\n")
            csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))


def read(path: Path, n_edges: int) -> tuple[float, float]:
    """Seconds, and the process's peak memory in GiB."""
    reader = lp.read_multiplex  # imported before the clock starts
    warnings.simplefilter("ignore", lp.InputWarning)
    start = time.perf_counter()
    net = reader(path)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    rows = sum(len(net.edges(layer)) for layer in net.layers) + sum(net.dropped.values())
    if rows != n_edges:
        raise RuntimeError(f"{path.name}: {rows:,} of {n_edges:,} rows are accounted for.")
    return seconds, peak / (2**30 if sys.platform == "darwin" else 2**20)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--files", nargs="+", choices=FILES, default=FILES)
    arguments = parser.parse_args()
    print(f"{'file':<15}{'edges':>12}{'MB':>7}{'seconds':>9}{'peak GiB':>10}")
    # A new process for each step, so that each peak is its own.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name in arguments.files:
            for n_edges in arguments.edges:
                with tempfile.TemporaryDirectory() as folder:
                    path = Path(folder, name)
                    pool.submit(write, path, n_edges).result()
                    seconds, peak = pool.submit(read, path, n_edges).result()
                    size = path.stat().st_size / 1e6
                print(
                    f"{name:<15}{n_edges:>12,}{size:>7.0f}{seconds:>9.1f}{peak:>10.1f}", flush=True
                )


if __name__ == "__main__":
    main()
