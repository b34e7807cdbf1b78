"""One HTML file in which a list of links can be searched, sorted and looked at."""

import jinja2
import numpy as np
import pandas as pd

from ...io._atomic import StrPath, atomic_path
from ...network._indexed import IndexedNetwork
from ...ranking.explain._words import node_names
from ...results._words import counted
from ._drawings import Drawings


def write_page(
    table: pd.DataFrame, net: IndexedNetwork, path: StrPath, title: str, about: str, known: bool
) -> None:
    """`table` is a list, with any of rank, reason and paths. With `known`, its links are edges."""
    u, v = net.pair_codes(table[["source", "target"]])
    layer, drawings = net.layers.codes(table["layer"]), Drawings(net)
    cells = zip(
        layer.tolist(), u.tolist(), v.tolist(), table.get("paths", [()] * len(u)), strict=True
    )
    paths = [drawings.of(*cell) for cell in cells]
    # The page names only the nodes that it shows.
    inner = [node for each in paths for nodes, _ in each for node in nodes]
    shown = np.unique(np.r_[u, v, inner].astype(np.int64))
    place, names = dict(zip(shown.tolist(), range(len(shown)), strict=True)), node_names(net)
    data = {
        "names": [names[node] for node in shown],
        "labels": [str(net.nodes.as_tuple[node]) for node in shown],
        "layers": list(map(str, net.layers.as_tuple)),
        "directed": list(map(bool, net.directed)),
        "known": known,
        "source": np.searchsorted(shown, u).tolist(),
        "target": np.searchsorted(shown, v).tolist(),
        "layer": layer.tolist(),
        "score": [float(f"{score:.4g}") for score in table["score"]],
        "rank": table["rank"].tolist() if "rank" in table else list(range(1, len(table) + 1)),
        "reason": table["reason"].tolist() if "reason" in table else [],
        "paths": [[[[place[x] for x in nodes], steps] for nodes, steps in each] for each in paths],
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lpfeatures.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    sizes = {"node": net.n, "layer": len(net.keys), "known link": sum(map(len, net.keys))}
    size = ", ".join(counted(count, noun) for noun, count in sizes.items())
    page = environment.get_template("links.html.j2")
    html = page.render(
        title=title, about=about, size=size, summary=table.attrs.get("summary"), data=data
    )
    with atomic_path(path) as temporary:
        # A name taken from a file's may hold bytes that are not text.
        temporary.write_text(html, "utf-8", "backslashreplace")
