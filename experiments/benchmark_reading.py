"""Time `read_multiplex` on generated files.

python experiments/benchmark_reading.py sizes     # edge lists of 1 and 10 million rows
python experiments/benchmark_reading.py pandas    # against read_csv and factorize
python experiments/benchmark_reading.py formats   # each format at one size and at ten times it
"""

import argparse
import resource
import sys
import tempfile
import time
import warnings
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

import lpfeatures as lp

LAYERS = 10
LISTS = ("ids_multiplex.edges", "names.csv", "quoted.csv", "names.parquet")


def write_list(path: Path, n_edges: int) -> None:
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


def write_format(path: Path, size: int) -> None:
    """A file of the kind that its name says, with `size` rows. A matrix has more cells."""
    rng, n = np.random.default_rng(0), size // 10
    ends = rng.integers(1, [n + 1, n + 1, 3], (size, 3)).tolist()

    def rows(pattern: str, between: str = "\n") -> str:
        return between.join(pattern.format(*row, row[2] - 1, 2 - row[2]) for row in ends)

    def matrix() -> pd.DataFrame:
        side = round((10 * size) ** 0.5)
        names = [f"n{u}" for u in range(side)]
        return pd.DataFrame((rng.random((side, side)) < 0.1).astype(int), names, names)

    named = "\n".join(f"{u} n{u}" for u in range(1, n + 1))
    record = '{{"source": "n{0}", "target": "n{1}", "layer": "l{2}"}}'
    edge = '<edge source="n{0}" target="n{1}" kind="l{2}"/>'
    texts: dict[str, Callable[[], str]] = {
        "matrix.csv": lambda: matrix().to_csv(),
        "wide.csv": lambda: "from,to,work,lunch\n" + rows("n{0},n{1},{3},{4}"),
        "roster.csv": lambda: "name,friend1,friend2,friend3\n" + rows("n{0},n{1},n{2},"),
        "networkx.csv": lambda: rows("n{0},n{1},{{'layer': 'l{2}'}}"),
        "out.konect": lambda: "% asym positive\n" + rows("{0} {1} {2} 15000{0}"),
        "x.sif": lambda: rows("n{0} l{2} n{1}"),
        "x.adjlist": lambda: rows("n{0} n{1} n{2}"),
        "x.dl": lambda: f"dl n={len(x := matrix())}\ndata:\n" + x.to_csv(header=False, index=False),
        "list.dl": lambda: f"dl n={n} format=edgelist1\ndata:\n" + rows("{0} {1}"),
        "infomap.net": lambda: f"*Vertices {n}\n{named}\n*Intra\n" + rows("{2} {0} {1}"),
        "x.jsonl": lambda: rows(record),
        "x.json": lambda: f'{{"nodes": [], "links": [{rows(record, ",")}]}}',
        "x.gexf": lambda: f"<gexf><graph><edges>{rows(edge)}</edges></graph></gexf>",
        "x.graphml": lambda: f"<graphml><graph>{rows(edge)}</graph></graphml>",
        "config.txt": lambda: "work.edges;work;layout.txt\n",
    }
    if path.name == "config.txt":
        path.with_name("work.edges").write_text(rows("{0} {1} {2}"))
        path.with_name("layout.txt").write_text("nodeID nodeLabel\n" + named)
    if path.name in texts:
        path.write_text(texts[path.name]())
    elif path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in ("work.csv", "lunch.csv"):
                archive.writestr(name, "from,to\n" + rows("n{0},n{1}"))
    elif path.suffix == ".xls":
        import xlwt

        book = xlwt.Workbook()
        for name in ("work", "lunch"):
            sheet = book.add_sheet(name)
            for i, row in enumerate([["from", "to"], *ends[: size // 4]]):
                for j in range(2):
                    sheet.write(i, j, row[j])
        book.save(path)
    else:
        path.mkdir()
        frame = pd.DataFrame(ends, columns=["source", "target", "layer"])
        for part in range(4):
            frame[part::4].to_parquet(path / f"part.{part}.parquet", index=False)


FORMATS = (
    *("matrix.csv", "wide.csv", "roster.csv", "networkx.csv", "out.konect", "config.txt", "x.sif"),
    *("x.adjlist", "x.dl", "list.dl", "infomap.net", "x.jsonl", "x.json", "x.gexf", "x.graphml"),
    *("x.zip", "x.xls", "parts.parquet"),
)


def read(path: Path) -> lp.Multiplex:
    with warnings.catch_warnings(action="ignore", category=lp.InputWarning):
        return lp.read_multiplex(path)


def measure(path: Path) -> tuple[float, float, float, int]:
    """Seconds, seconds of CPU, the process's peak memory in GiB, and the rows accounted for."""
    _ = lp.read_multiplex  # imported before the clock starts
    start, cpu = time.perf_counter(), time.process_time()
    net = read(path)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    rows = sum(len(net.edges(layer)) for layer in net.layers) + sum(net.dropped.values())
    return seconds, cpu, peak / (2**30 if sys.platform == "darwin" else 2**20), rows


def apart(
    write: Callable[[Path, int], None], name: str, size: int
) -> tuple[float, float, float, int]:
    """Write a file and measure its reading, each in a new process, so that each peak is its own."""
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        pool.submit(write, Path(folder, name), size).result()
        return pool.submit(measure, Path(folder, name)).result()


def sizes(edges: list[int], files: list[str]) -> None:
    print(f"{'file':<21}{'edges':>12}{'seconds':>9}{'CPU':>7}{'peak GiB':>10}")
    for name in files or LISTS:
        for size in edges or [1_000_000, 10_000_000]:
            seconds, cpu, peak, rows = apart(write_list, name, size)
            if rows != size:
                raise RuntimeError(f"{name}: {rows:,} of {size:,} rows are accounted for.")
            print(f"{name:<21}{size:>12,}{seconds:>9.1f}{cpu:>7.1f}{peak:>10.1f}", flush=True)


def formats(edges: list[int], files: list[str]) -> None:
    size = edges[0] if edges else 20_000
    print(f"{'file':<15}{'CPU':>7}{'10 times':>10}{'ratio':>7}{'peak GiB':>10}{'ratio':>7}")
    for name in files or FORMATS:
        (_, cpu, peak, _), (_, more, higher, _) = (
            apart(write_format, name, x) for x in (size, 10 * size)
        )
        print(
            f"{name:<15}{cpu:>7.2f}{more:>10.2f}{more / cpu:>7.1f}"
            f"{higher:>10.2f}{higher / peak:>7.1f}",
            flush=True,
        )


def with_pandas(path: Path) -> None:
    """The least that any reader must do: parse the file, and number its labels."""
    frame = pd.read_csv(path, engine="pyarrow")
    pd.factorize(pd.concat([frame["source"], frame["target"]]))
    pd.factorize(frame["layer"])


def pandas(edges: list[int], files: list[str]) -> None:
    times: dict[str, list[tuple[float, float]]] = {"lpfeatures": [], "pandas": []}
    with tempfile.TemporaryDirectory() as folder:
        write_list(path := Path(folder, "names.csv"), edges[0] if edges else 3_000_000)
        for _ in range(6):  # in turns; the first round warms the caches
            for name, reader in (("lpfeatures", read), ("pandas", with_pandas)):
                start, cpu = time.perf_counter(), time.process_time()
                reader(path)
                times[name].append((time.perf_counter() - start, time.process_time() - cpu))
    for place, unit in enumerate(("wall", "CPU")):
        ours, theirs = (median(pair[place] for pair in found[1:]) for found in times.values())
        print(f"{unit}: {ours:.2f} s against pandas' {theirs:.2f} s, ratio {ours / theirs:.2f}")


def main() -> None:
    studies = {study.__name__: study for study in (sizes, pandas, formats)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=studies, default="sizes")
    parser.add_argument("--edges", type=int, nargs="+", default=[])
    parser.add_argument("--files", nargs="+", choices=LISTS + FORMATS, default=[])
    arguments = parser.parse_args()
    studies[arguments.study](arguments.edges, arguments.files)


if __name__ == "__main__":
    main()
