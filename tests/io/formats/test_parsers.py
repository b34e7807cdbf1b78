"""Claims about every parser: what is written reads back, and damage gives no traceback."""

import contextlib
import io
import json
import re
import tarfile
import zipfile

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lpfeatures as lp
from lpfeatures.io._node_table import read_node_table

from ..helpers import CASES, arcs, edge_set, lines, read, save

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

NODES = ["Ada", "Zoë", "007", "7", "NA", "東京", "b-2"]
ends = st.permutations(NODES).map(lambda nodes: tuple(nodes[:2]))
networks = st.lists(st.tuples(ends, st.sampled_from("xy")), min_size=1, max_size=9, unique=True)
networks = networks.map(lambda rows: [(u, v, layer) for (u, v), layer in rows])


def graph(rows):
    return nx.MultiDiGraph([(u, v, {"layer": layer}) for u, v, layer in rows])


def matrix(rows, layer, start=""):
    return "".join(
        start.format(u) + " ".join(str(int((u, v, layer) in rows)) for v in NODES) + "\n"
        for u in NODES
    )


def by_ids(rows):
    return [(NODES.index(u) + 1, NODES.index(v) + 1, layer) for u, v, layer in rows]


def layer_files(rows):
    return {
        f"{x}.csv": "from,to\n" + lines("{0},{1}", [r for r in rows if r[2] == x]) for x in "xy"
    }


def zipped(rows):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in layer_files(rows).items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return data.getvalue()


def tarred(rows):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as archive:
        for name, content in layer_files(rows).items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content.encode())
            archive.addfile(entry, io.BytesIO(content.encode()))
    return data.getvalue().rstrip(b"\0").ljust(2048, b"\0")


VERTICES = f"*Vertices {len(NODES)}\n" + lines('{0} "{1}"', enumerate(NODES, 1))
LAYERED = {
    "x.sif": lambda rows: lines("{0} {2} {1}", rows),
    "x.mpx": lambda rows: "#TYPE multiplex\n#EDGES\n" + lines("{0},{1},{2}", rows),
    "x.net": lambda rows: VERTICES + "*Arcs\n" + lines("{0} {1} 1 layer {2}", by_ids(rows)),
    "infomap.net": lambda rows: VERTICES + "*Intra\n" + lines("{2} {0} {1}", by_ids(rows)),
    "x.dl": lambda rows: (
        f"dl n=7 nm=2\nlabels:\n{','.join(NODES)}\nmatrix labels:\nx y\ndata:\n"
        + "".join(matrix(rows, layer) for layer in "xy")
    ),
    "x.json": lambda rows: json.dumps(nx.node_link_data(graph(rows), edges="links")),
    "x.jsonl": lambda rows: lines('{{"from": "{0}", "to": "{1}", "layer": "{2}"}}', rows),
    "x.graphml": lambda rows: "".join(nx.generate_graphml(graph(rows))),
    "x.gexf": lambda rows: "".join(nx.generate_gexf(graph(rows))),
    "networkx.csv": lambda rows: "\n".join(nx.generate_edgelist(graph(rows), ",")),
    "x.zip": zipped,
    "x.tar": tarred,
}
SINGLE = {
    "x.adjlist": lambda rows: "\n".join(nx.generate_adjlist(graph(rows))),
    "matrix.txt": lambda rows: " ".join(NODES) + "\n" + matrix(rows, "1", "{} "),
    "list.dl": lambda rows: "dl n=7 format=el1 labels embedded\ndata:\n" + lines("{0} {1}", rows),
    "out.x": lambda rows: "% asym unweighted\n" + lines("{0} {1}", rows),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@pytest.mark.parametrize("name", LAYERED | SINGLE)
@settings(max_examples=15)
@given(rows=networks)
def test_a_written_network_reads_back_the_same(folder, name, rows):
    rows = rows if name in LAYERED else sorted({(u, v, "1") for u, v, _ in rows})
    path = save(folder, (LAYERED | SINGLE)[name](rows), name)
    assert arcs(read(path, directed=sorted({layer for *_, layer in rows}))[0]) == set(rows)


ROWS = [("Ada", "Zoë", "x"), ("Zoë", "7", "x"), ("7", "Ada", "y"), ("NA", "7", "y")]
SAMPLES = {name: write(ROWS) for name, write in (LAYERED | SINGLE).items()}
SAMPLES = {name: x if isinstance(x, bytes) else x.encode() for name, x in SAMPLES.items()}
SAMPLES |= {
    x.name: x.read_bytes() for x in sorted(CASES.glob("**/*.[cepmt][sdapx]*")) if x.is_file()
}
PIECES = [b"", b"\n", b",", b" ", b'"', b"0", b"-1", b"9" * 30, b"[", b"{}", b"null", b"*", b"\xff"]


@settings(max_examples=200)
@given(st.randoms(use_true_random=True))
def test_a_damaged_file_gives_a_network_or_our_own_error(folder, random):
    name = random.choice(sorted(SAMPLES))
    content = SAMPLES[name]
    for _ in range(random.randint(1, 3)):
        start, other = (random.randint(0, len(content)) for _ in range(2))
        piece = random.choice([*PIECES, content[other : other + 20]])
        content = content[:start] + piece + content[start + random.choice([0, 1, 1, 5, 30, 9999]) :]
    path = save(folder, content, name)
    asked = {option: random.random() < 0.2 for option in ("directed", "weighted", "timed")}
    with contextlib.suppress(lp.InputError):
        net = lp.read_multiplex(path, **asked)
        assert all(isinstance(label, str) and label for label in net.nodes + net.layers)
    if random.random() < 0.3:
        with contextlib.suppress(lp.InputError):
            assert read_node_table(path).iloc[:, 0].notna().all()


def respelt(text):
    """The same text as Windows, spreadsheets and people save it."""
    yield text.encode("utf-16")
    yield text.replace("\n", "\r\n").encode("utf-8-sig")
    yield text.replace("\n", "\r").encode("cp1252")
    yield text.replace("\n", "\n\n")


TEXTS = [
    x.name for x in sorted(CASES.iterdir()) if x.is_file() and x.suffix not in (".zip", ".xlsx")
]


@pytest.mark.parametrize("name", sorted(set(TEXTS) - {"free_text.csv", "rounded_ids.csv"}))
def test_encodings_line_ends_empty_rows_titles_and_separators_change_nothing(tmp_path, name):
    text, edges = (CASES / name).read_text("utf-8"), edge_set(read(CASES / name)[0])
    variants = list(respelt(text))
    if not name.endswith(("json", "jsonl", "gexf", "mpx")):
        variants.append("Ties in our office\n\n" + text)
    if name.endswith(("sif", "adjlist", "members", "replies", "edges")):
        variants += [
            re.sub(r"(?m)^[^#%].*", lambda x, m=m: x[0].replace(" ", m), text) for m in "\t;"
        ]
    elif name.endswith("csv") and "," in text.partition("\n")[0] and "{" not in text:
        variants += [text.replace(",", mark) for mark in "\t;"]
    for content in variants:
        assert edge_set(read(save(tmp_path, content, name))[0]) == edges
