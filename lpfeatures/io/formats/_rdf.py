"""RDF, through rdflib. A predicate is a layer, and a literal is an attribute of its subject."""

import re
from typing import Any

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from ..._errors import InputError
from .._bytes import parsing
from .._edges import Edges, listing
from .._source import Source
from ..tables._contents import DIRECTED
from ..tables._table import Table, texts
from . import split_name
from ._graph import unused_facts

_SYNTAXES = {"nq": "nquads", "trig": "trig", "n3": "n3"}
_BASE = "file:///"  # of relative addresses, which keep their short form

Triple = tuple[str, str, str]


def read(source: Source) -> Edges:
    links, facts = _triples(source)
    if not links:
        raise InputError("No triple links two resources. Give a file that has such triples.")
    u, layer, v = (texts(list(column)) for column in zip(*links, strict=True))
    edges = Edges(u, v, layer, source.notes, way=np.full(len(u), DIRECTED, np.int8))
    edges.other_nodes = list({subject for subject, _, _ in facts})
    edges.layers = _short_names(links, source)
    if facts and source.options.asked.node_table is None:
        source.notes.append(unused_facts(list(_short_names(facts, source).values())))
    return edges


def nodes(source: Source) -> Table:
    facts = _triples(source)[1]
    names, rows = _short_names(facts, source), dict[str, dict[str, str]]()
    for subject, predicate, value in facts:
        rows.setdefault(subject, {}).setdefault(predicate, value)
    if further := len(facts) - sum(map(len, rows.values())):
        source.notes.append(f"Further values of an attribute were left out: {further:,}.")
    cells = [[subject, *(row.get(x, "") for x in names)] for subject, row in rows.items()]
    # The column `id` holds the labels, so an attribute of that name keeps its whole address.
    header = [predicate if name.lower() == "id" else name for predicate, name in names.items()]
    return Table.of_rows([["id", *header], *cells], unit="Node", headed=True, notes=source.notes)


def _short_names(triples: list[Triple], source: Source) -> dict[str, str]:
    """The last part of each predicate's address, if no two are the same."""
    names = {x: re.split("[/#:]", x)[-1] for x in sorted({triple[1] for triple in triples})}
    return listing("layer", names, source.options.names, source.notes)


def _triples(source: Source) -> tuple[list[Triple], list[Triple]]:
    """Those between two resources and those with a literal, in the order of the file."""
    try:
        import rdflib
        from rdflib.plugins.stores.memory import Memory
    except ImportError:
        raise InputError(
            "It is RDF, which needs rdflib. Install that with: pip install 'lpfeatures[rdf]'"
        ) from None
    found: dict[Any, None] = {}

    class InOrder(Memory):
        def add(self, triple: Any, context: Any, quoted: bool = False) -> None:
            if not quoted:
                found[triple] = None

    syntax, data = _syntax(source)
    with parsing("RDF"):
        rdflib.Graph(InOrder()).parse(data=data, format=syntax, publicID=_BASE)
    blank: dict[Any, str] = {}  # rdflib's own names for these differ from run to run

    def label(term: Any) -> str:
        unnamed = isinstance(term, rdflib.BNode)
        return (
            blank.setdefault(term, f"_:b{len(blank) + 1}")
            if unnamed
            else str(term).removeprefix(_BASE)
        )

    both: tuple[list[Triple], list[Triple]] = [], []
    for subject, predicate, other in found:
        both[isinstance(other, rdflib.Literal)].append(
            (label(subject), str(predicate), label(other))
        )
    return both


def _syntax(source: Source) -> tuple[str, bytes]:
    if not re.match(rb"\W*<(\?xml|!|[\w:]+\s+xmlns)", source.data[:2000]):
        extension = split_name(source.path.name)[1]
        # N-Triples is a part of Turtle, with a faster parser that allows no relative address.
        plain = extension == "nt" and re.match(rb"\s*<\w+:", source.text)
        return "nt" if plain else _SYNTAXES.get(extension, "turtle"), source.text
    with parsing("RDF"):
        try:
            ElementTree.fromstring(source.data)
        except DefusedXmlException:
            raise InputError(
                "It declares XML entities, which are never expanded. Save it as Turtle."
            ) from None
    return "xml", source.data
