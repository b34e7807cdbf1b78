"""A file of rows that are added to a network, read as that network's own file was."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._errors import InputError, caught_warnings
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, indexed
from ._atomic import StrPath
from ._bytes import as_path
from ._read import read_multiplex
from ._reading import Reading

_LONGEST_HEADER = 2**16  # bytes


def read_added_rows(
    path: StrPath, net: IndexedNetwork, **layout: Any
) -> tuple[IndexedNetwork | None, bool]:
    """The network of the file alone, or None if it has no rows; and whether they name no layer."""
    if _has_no_rows(path, net):
        return None, False
    with caught_warnings() as caught:
        two_mode = False if net.types is None else None
        extra = indexed(read_multiplex(path, read_as=Multiplex(net), two_mode=two_mode, **layout))
    # What a few rows suggest about sides and mutual arcs says nothing of the whole network.
    notes = [x for x in extra.notes if not x.startswith(("Taken as two-mode", "At least "))]
    notes += [str(warning) for warning in caught if str(warning) != extra.remarks()]
    plan = Reading.of(extra).plans.get("")
    told = replace(extra, notes=tuple(notes))
    told.cache.update(extra.cache)
    return told, plan is not None and "layer" not in plan.places


def _has_no_rows(path: StrPath, net: IndexedNetwork) -> bool:
    """Whether the file is empty or has only the header, as on a night when nothing happened."""
    plan = Reading.of(net).plan_for(None)
    names = plan.names if plan is not None and plan.names else ("source", "target")
    with suppress(OSError, UnicodeError, InputError):
        if (found := as_path(path)).is_file() and found.stat().st_size < _LONGEST_HEADER:
            lines = found.read_text("utf-8-sig").strip().splitlines()
            return not lines or (len(lines) == 1 and _words(lines[0]) >= _words(" ".join(names)))
    return False


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text))
