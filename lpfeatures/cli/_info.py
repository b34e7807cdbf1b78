"""`lpfeatures info`."""

import json
from typing import Annotated

import typer

from ._options import Network, Reading
from ._terminal import say, show_table


def info(
    network: Network,
    *,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
    reading: Reading,
) -> None:
    """Show how a network is read: its counts, its layers, and what was dropped or assumed."""
    import warnings

    from ..jobs._info import describe
    from ..network._multiplex import indexed
    from ..results._source import load_network, name_of
    from ._summary import show_network

    with warnings.catch_warnings(record=True) as caught:
        net = indexed(load_network(network, **reading))
    for warning in caught:
        if str(warning.message) != net.remarks():  # which the output holds
            warnings.warn(warning.message, stacklevel=1)
    facts = describe(net, name_of(network))
    if as_json:
        typer.echo(json.dumps(facts, indent=2))
        return
    show_network(facts["name"], net)
    if net.remarks():
        say(net.remarks())
    if facts["isolated_nodes"]:
        say(f"Nodes with no edge in any layer: {facts['isolated_nodes']:,}.")
    say()
    rows = (
        [x["layer"], f"{x['edges']:,}", f"{x['active_nodes']:,}", f"{x['max_degree']:,}"]
        for x in facts["by_layer"]
    )
    show_table(["layer", "edges", "active nodes", "max degree"], rows)
