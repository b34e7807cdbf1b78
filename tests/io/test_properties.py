"""Claims about any network and any bytes."""

import contextlib
import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lpfeatures as lp
from lpfeatures.io._labels import decoded_once
from lpfeatures.io._pairs import read_pairs
from lpfeatures.io._write import write_table
from lpfeatures.io.tables._table import texts, tidy

from .helpers import edge_set, expected, read, save

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

AWKWARD = [
    "NA",
    "007",
    "7",
    "=1+1",
    "'=x",
    "-5",
    "#N/A",
    "# a",
    "%",
    "a,b",
    'say "x"',
    "a\nb",
    "---",
    "to",
    "'a'",
    "a;b",
]
labels = st.one_of(
    st.sampled_from(AWKWARD),
    st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn"]), max_size=5)
    .map(tidy)
    .filter(lambda text: text and decoded_once(texts([text]))[0].as_py() == text),
)
edge = st.tuples(labels, labels, labels).filter(lambda row: row[0] != row[1])
networks = st.lists(edge, min_size=1, max_size=12)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@pytest.mark.parametrize("extension", ["csv", "tsv", "csv.gz", "parquet", "xlsx"])
@given(rows=networks)
def test_a_written_network_reads_back_the_same(folder, extension, rows):
    net = lp.Multiplex.from_edges(rows)
    write_table(net.to_frame(), folder / f"x.{extension}")
    assert read(folder / f"x.{extension}")[0] == net


@given(data=st.data(), name=st.sampled_from(["x_multiplex.edges", "x.mpx"]))
def test_the_order_of_rows_does_not_matter(folder, data, name):
    ids = st.integers(1, 6).map(str)
    rows = data.draw(st.lists(st.tuples(ids, ids, ids).filter(lambda r: r[0] != r[1]), min_size=1))
    pattern = "{0},{1},{2}\n" if name == "x.mpx" else "{2} {0} {1}\n"
    first, second = (
        read(save(folder, "".join(pattern.format(*row) for row in order), name))[0]
        for order in (rows, data.draw(st.permutations(rows)))
    )
    assert first == second
    assert edge_set(first) == expected(rows)


@given(
    pairs=st.lists(st.tuples(*[st.integers(0, 5)] * 2), min_size=1),
    names=st.lists(labels.filter(lambda x: x[0] != "'"), min_size=6, max_size=6, unique=True),
    delimiter=st.sampled_from(",;\t "),
)
def test_renaming_nodes_renames_the_edges(folder, pairs, names, delimiter):
    rows = [(names[u], names[v], "x") for u, v in pairs]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    writer.writerows([("source", "target", "layer"), *rows])
    assert edge_set(read(save(folder, text.getvalue()))[0]) == expected(rows)


PIECES = [
    *[b"\n"] * 8,
    *[b" ", b",", b"1", b"2", b"a"] * 4,
    *b"\r \t ; | \" ' # % -- 0 0.5 {} \xff \xe9 \xc3\xa9 \xc2\xb2 \xff\xfe \x00 \x1f\x8b".split(
        b" "
    ),
    *[b"sep=", b"source", b"target", b"layer", b"weight", b"label", b"Type", b"DIRECTED"],
    *[b"#EDGES\n", b"#TYPE\n", b"#LAYERS\n", b"#ACTORS\n", b"#VERTICES\n", b"multilayer"],
    *[b"#EDGE ATTRIBUTES\n", b"*Vertices 2\n", b"*Edges", b"*Arcslist", b"*Matrix", b":1", b"1:"],
    *[b"source,target,layer\n", b"1 2 1\n", b"a,b,c\n"],
]
noise = st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join)


@pytest.mark.parametrize("name", ["x.csv", "x.edges", "x.mpx", "x.net", "x.gml", "y_nodes.txt"])
@settings(max_examples=100)
@given(
    content=noise, columns=st.sampled_from([None, None, "layer,source,target", "a,1", "layer=a"])
)
def test_any_bytes_give_a_network_or_our_own_error(folder, name, content, columns):
    path = save(folder, content, name)
    if name == "y_nodes.txt":
        path = save(folder, "1 1 2\n", "y.edges")
    with contextlib.suppress(lp.InputError):
        net = lp.read_multiplex(path, columns=columns)
        assert all(isinstance(label, str) and label for label in net.nodes + net.layers)
    with contextlib.suppress(lp.InputError):
        assert (read_pairs(path)[["source", "target"]] != "").all(axis=None)
