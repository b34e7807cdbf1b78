import networkx as nx
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.network._multiplex import indexed
from lpfeatures.reporting.links._drawings import Drawings
from lpfeatures.reporting.links._graphml import write_graphml
from lpfeatures.reporting.links._page import write_page

from .pages import in_chromium

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

MARKUP = "</script><b>Zoë & co</b><!--"
ROWS = [("a", "b", "work"), ("c", "b", "likes"), ("a", "c", "<i>"), ("c", "d", "work")]


def office(nodes=None):
    table = pd.DataFrame(
        {"id": [*"abcd"], "name": [MARKUP, "Bo", "Cy\x01", None], "age": [1, 2, None, 4]}
    )
    return indexed(lp.Multiplex.from_edges(ROWS, nodes, directed=["likes"], node_table=table))


def test_a_drawing_has_the_other_layers_and_the_shortest_paths():
    drawings = Drawings(office())  # the layers are <i>, likes and work
    assert drawings.of(2, 0, 2) == [[[], [0]], [[1], [4, 3]]]
    line = indexed(lp.Multiplex.from_edges([(0, 1, "x"), (1, 2, "x"), (2, 3, "x")]))
    assert Drawings(line).of(0, 0, 3) == [[[1, 2], [0, 0, 0]]]
    assert Drawings(line).of(0, 1, 2) == []


def test_the_page_searches_filters_sorts_and_draws_ten_thousand_links_as_text(tmp_path):
    others = [(f"u{i}", f"v{j}", "likes", (i + j) / 1000) for i in range(100) for j in range(100)]
    table = pd.DataFrame(
        [*others, ("a", "c", "work", 0.9)], columns=["source", "target", "layer", "score"]
    )
    net = office([*"abcd", *(f"{x}{i}" for x in "uv" for i in range(100))])
    write_page(table.assign(reason=MARKUP), net, tmp_path / "links.html", MARKUP, "", False)
    script = """
        const first = () => [...all("tbody tr")[0].cells].map((cell) => cell.textContent);
        const text = (id) => document.getElementById(id).textContent;
        const set = (id, value, event) => {
          Object.assign(document.getElementById(id), { value }).dispatchEvent(new Event(event));
        };
        const seen = { rows: all("tbody tr").length, count: text("count") };
        all("th button")[4].click();
        seen.best = first();
        all("tbody tr")[1].click();
        seen.clicked = text("heading");
        set("search", "u7", "input");
        seen.found = [text("count"), first()[1]];
        set("layer", "2", "change");
        seen.nothing = text("heading");
        set("search", "ZOE", "input");
        seen.reason = text("reason");
        seen.drawn = all("svg title").map((x) => x.textContent).sort();
        seen.markup = all("b, i").length;
        return seen;
    """
    assert in_chromium((tmp_path / "links.html").read_text("utf-8"), script, tmp_path) == {
        "rows": 200,
        "count": "10,001 links",
        "best": ["10,001", MARKUP, "Cy\x01", "work", "90%"],
        "clicked": "u99 → v99",
        "found": ["1,100 of 10,001 links", "u7"],
        "nothing": "No link matches.",
        "reason": MARKUP,
        "drawn": sorted([MARKUP, "Bo", "Cy\x01", "<i>", "likes", "work", "work"]),
        "markup": 0,
    }


def test_graphml_has_the_network_its_attributes_and_each_prediction_once(tmp_path):
    listed = [
        ("c", "a", "work", 0.5, MARKUP),
        ("a", "c", "work", 0.5, ""),
        ("a", "b", "work", 0.1, "x"),
    ]
    table = pd.DataFrame(listed, columns=["source", "target", "layer", "score", "reason"])
    write_graphml(table, office(), tmp_path / "links.graphml")
    graph = nx.read_graphml(tmp_path / "links.graphml", force_multigraph=True)
    edges = {(u, v, x.pop("layer")): x for u, v, x in graph.edges(data=True)}
    assert edges.pop(("a", "c", "work")) == {
        "predicted": True,
        "score": 0.5,
        "reason": MARKUP,
        "directed": False,
    }
    assert set(edges) == set(ROWS) and not any(x["predicted"] for x in edges.values())
    assert edges["a", "b", "work"]["score"] == 0.1 and edges["c", "b", "likes"]["directed"]
    assert graph.nodes["a"] == {"label": MARKUP, "name": MARKUP, "age": 1}
    assert graph.nodes["c"]["label"] == r"Cy\x01" and graph.nodes["d"] == {"label": "d", "age": 4}
