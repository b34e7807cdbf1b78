"""`lpfeatures info`."""

import json
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from ._options import Network, Reading
from ._terminal import importing, say, show_table

_MOST_COLUMNS = 8
_WIDEST = 40  # characters of a cell
_COLUMNS = ("edges", "active_nodes", "max_degree", "weight", "timed_rows")


def info(
    network: Network,
    *,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
    reading: Reading,
) -> None:
    """Show how a network is read and what was dropped or assumed, or describe a saved model."""
    with importing():
        from ..jobs._info import describe

    facts = describe(network, reading)
    if as_json:
        typer.echo(json.dumps(facts, indent=2))
    else:
        _show(facts)


def _show(facts: dict[str, Any]) -> None:
    from ..results._traits import some_of
    from ._summary import show_network

    show_network(facts["name"], facts["nodes"], facts["layers"], facts["edges"], facts)
    if "model" in facts:
        _show_model(**facts["model"])
    if facts["remarks"]:
        say(facts["remarks"])
    if facts["isolated_nodes"]:
        say(f"Nodes with no edge in any layer: {facts['isolated_nodes']:,}.")
    if types := [f"{name or 'none'} ({n:,})" for name, n in facts["node_types"].items()]:
        say(f"Node types: {some_of(types)}.")
    if facts["attributes"]:
        say(f"Attributes: {some_of(facts['attributes'])}.")
    for line in _content_lines(facts):
        say(line)
    if times := facts["times"]:
        say(f"Times: from {times['first']} to {times['last']}.")
    say()
    columns = [key for key in _COLUMNS if key in facts["by_layer"][0]]
    header = ["layer", *(key.replace("_", " ") for key in columns)]
    rows = [[x["layer"], *(f"{x[key]:,.10g}" for key in columns)] for x in facts["by_layer"]]
    for key in ("directed_layers", "two_mode_layers"):
        if 0 < len(marked := set(facts[key])) < len(rows):
            header.append(key.removesuffix("_layers").replace("_", "-"))
            rows = [[*row, "yes" if row[0] in marked else ""] for row in rows]
    show_table(header, rows)
    if facts["first_rows"]:
        _show_first_rows(facts["reading"], **facts["first_rows"])


def _show_model(kind: str, written_by: str | None, **facts: Any) -> None:
    aim = f" for the next {facts['horizon']}" if "horizon" in facts else ""
    say(
        f"This is a saved {kind}{aim}" + (f", from lpfeatures {written_by}." if written_by else ".")
    )
    say(f"It has {facts['inputs']:,} inputs, from the features {', '.join(facts['features'])}.")
    for option, names in facts["own_functions"].items():
        say(f"It needs your own --{option.replace('_', '-')}: {', '.join(names)}.")
    if facts["size_at_fit"] is not None:
        noun = "rows" if "horizon" in facts else "edges"
        changes = f"updates have added or removed {facts['changes_since_fit']:,}"
        say(f"It was fitted on {facts['size_at_fit']:,} {noun}, and {changes}.")
    for sentence in facts["advice"]:
        say(sentence)


def _content_lines(facts: dict[str, Any]) -> Iterator[str]:
    """How the columns of the node table were understood, and what else the network holds."""
    from ..results._traits import some_of

    kinds = {
        x: k for x, k in facts["node_columns"].items() if x != "type" or not facts["node_types"]
    }
    for kind in dict.fromkeys(kinds.values()):
        named = some_of([x for x in kinds if kinds[x] == kind])
        yield f"  Ignored: {named}." if kind == "ignore" else f"  Read as {kind}: {named}."
    if kinds:
        yield "  To change that, give --node-columns NAME=KIND."
    for name, about in facts.get("vectors", {}).items():
        form = "sparse" if about["sparse"] else "dense"
        yield f"Vectors ({name}): {form}, {about['length']:,} long, for {about['nodes']:,} nodes."
    if columns := facts.get("pair_table"):
        yield f"Pair table: {some_of([f'{x} ({n:,} pairs)' for x, n in columns.items()])}."
    if "non_edges" in facts:
        yield f"Known non-edges: {facts['non_edges']:,}."
    if "text_model" in facts:
        yield f"Text model: {facts['text_model']}."


def _show_first_rows(
    reading: dict[str, Any], as_typed: list[list[str]], as_understood: list[dict[str, str]]
) -> None:
    """The role of each column above the file's own rows, and then the edges that they give."""
    table = next(iter(reading.get("tables", {}).values()), reading)
    if columns := table.get("columns"):
        # A wide table is shown with the columns that have a role, and as many others as fit.
        by_use = sorted(range(len(columns)), key=lambda place: columns[place]["role"] == "unused")
        shown = sorted(by_use[:_MOST_COLUMNS])
        more = f" ({len(shown)} of {len(columns):,} columns)" * (len(shown) < len(columns))
        rows = [[x["name"] or "" for x in columns]] * table["header"] + as_typed
        say(f"\nThe first rows as the file has them, below each column's role{more}:")
        cells = [["".join(row[p : p + 1])[:_WIDEST] for p in shown] for row in rows]
        show_table([columns[p]["role"] for p in shown], cells, len(shown))
    if as_understood:
        say("\nThe first rows as they were understood:")
        header = list(as_understood[0])
        show_table(header, [list(row.values()) for row in as_understood], len(header))
