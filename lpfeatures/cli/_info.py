"""`lpfeatures info`."""

import json
from typing import Annotated, Any

import typer

from ._options import Network, Reading
from ._terminal import importing, say, show_table

_COLUMNS = ("edges", "active_nodes", "max_degree", "weight", "timed_rows")


def info(
    network: Network,
    *,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
    reading: Reading,
) -> None:
    """Show how a network is read: its counts, its layers, and what was dropped or assumed."""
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
    if facts["remarks"]:
        say(facts["remarks"])
    if facts["isolated_nodes"]:
        say(f"Nodes with no edge in any layer: {facts['isolated_nodes']:,}.")
    if types := [f"{name or 'none'} ({n:,})" for name, n in facts["node_types"].items()]:
        say(f"Node types: {some_of(types)}.")
    if facts["attributes"]:
        say(f"Attributes: {some_of(facts['attributes'])}.")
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
