"""What GraphML and GEXF share.

NetworkX's readers refuse Gephi's namespaces and types, mixed directions and many defaults, and
they lose the order of an undirected edge's ends. So the documents are walked here.
"""

import re
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from ..._errors import InputError
from ...network._labels import as_text
from .._bytes import parsing, to_utf8
from .._source import Source
from ..tables._table import is_number


def only_graph(source: Source) -> tuple[Any, Any]:
    """The root of the document, and its one graph."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?!(?i:utf))[\w-]+)", source.data)
    encoding = source.options.encoding or (declared[1].decode() if declared else None)
    text = to_utf8(source.data, encoding, source.notes)
    with parsing(source.format.name):
        try:
            root = ElementTree.fromstring(text.decode().lstrip())
        except DefusedXmlException:
            raise InputError(
                "It declares XML entities, which are never expanded. Remove its DOCTYPE."
            ) from None
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise InputError(
            f"It holds {len(graphs)} graphs. Give one, with the layer as an attribute of its "
            "edges, or a folder with one file for each layer."
        )
    return root, graphs[0]


def ends_of(edge: Any, number: int) -> tuple[str, str]:
    if edge.get("source") is None or edge.get("target") is None:
        raise InputError(f"Edge {number} lacks an end. Give it a source and a target.")
    return as_text(edge.get("source")), as_text(edge.get("target"))


def typed(text: str | None, kind: str | None) -> str:
    """A value as a cell: the double 2.0 is "2", as it is in every other format."""
    text, kind = (text or "").strip(), (kind or "").lower()
    if kind == "boolean":
        return {"true": "True", "1": "True", "false": "False", "0": "False"}.get(text.lower(), text)
    exact = kind in ("float", "double") and is_number(text) and "," not in text
    return as_text(float(text)) if exact else text
