"""The public files, against counts that are published or made here by plain Python."""

import pytest

from lpfeatures.io._pairs import read_pairs

from .helpers import edge_set, expected, read

pytestmark = pytest.mark.real_data


@pytest.mark.parametrize(
    "name",
    [
        "aarhus/CS-Aarhus_multiplex.edges",
        "drosophila/drosophila_genetic_multiplex.edges",
        "london/london_transport_multiplex.edges",
        "london/london_transport_raw.edges",
        "pierre_auger/pierreauger_multiplex.edges",
        "gatne_amazon/train.txt",
        "gatne_amazon/test.txt",
        "gatne_twitter/valid.txt",
    ],
)
def test_a_layer_first_file_gives_the_edges_of_its_rows(data_dir, name):
    rows = [line.split() for line in (data_dir / name).read_text().splitlines()]
    edges = expected((u, v, layer) for layer, u, v, *weight in rows if weight != ["0"])
    assert edge_set(read(data_dir / name, names=False)[0]) == edges


@pytest.mark.parametrize(
    ("name", "nodes", "layers"), [("aucs", 61, 5), ("florentine", 15, 2), ("monastery", 18, 10)]
)
def test_multinet_samples_give_the_edges_of_their_last_section(data_dir, name, nodes, layers):
    path = data_dir / "mpx" / f"{name}.mpx"
    rows = [line.split(",")[:3] for line in path.read_text().partition("#EDGES")[2].split()]
    net, _ = read(path)
    assert (len(net.nodes), len(net.layers), edge_set(net)) == (nodes, layers, expected(rows))


def test_aarhus_is_the_same_in_both_of_its_formats(data_dir):
    assert edge_set(read(data_dir / "aarhus")[0]) == edge_set(read(data_dir / "mpx/aucs.mpx")[0])


def test_gatne_test_pairs_have_a_layer_and_a_label(data_dir):
    path = data_dir / "gatne_amazon/valid.txt"
    with pytest.warns(match="layer,source,target,label"):
        frame = read_pairs(path)
    rows = frame[["layer", "source", "target", "label"]].astype(str).to_numpy().tolist()
    assert rows == [line.split() for line in path.read_text().splitlines()]
