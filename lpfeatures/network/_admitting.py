"""What each layer admits: by the nodes' types, or by two sides that its edges give away."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ._keys import contains, distinct, key_ends, reversed_keys
from ._labels import as_array
from ._pairs import PairSpace

MUTUAL_SHARE = 0.95  # of a layer's arcs have their reverse

# An independent cycle is even half of the time, so this many are all even once in a million.
_FEWEST_CYCLES = 20
# But the cycles through a few hubs are not independent: one missing link makes them all even.
_FEWEST_ON_A_SIDE = 5
_QUICK_STEPS = 16  # from the largest hub, within which nearly every layer shows an odd cycle
# Of the nodes with a role in another layer, the share on one side at which the role tells the side.
_TELLING_SHARE = 0.9
_NO_SIDE = 2


@dataclass(frozen=True, eq=False)
class NodeTypes:
    """Each node's position among `names`. The name None is that of the nodes without a type."""

    codes: np.ndarray
    names: tuple[Any, ...]

    def labels(self) -> np.ndarray:
        return as_array(self.names)[self.codes]


def spaces_of(
    n: int,
    keys: Sequence[np.ndarray],
    directed: Sequence[bool],
    types: NodeTypes | None,
    detect: bool,
    lean: np.ndarray | None = None,
) -> tuple[PairSpace, ...]:
    """Each layer's admissible pairs. `lean` is a node's rows as source, less those as target."""
    kinds: list[np.ndarray | None] = [None if types is None else types.codes] * len(keys)
    if types is None and detect:
        kinds = _detected_sides(n, keys, directed, lean)
    spaces = []
    for edges, arcs, kind in zip(keys, directed, kinds, strict=True):
        mutual = arcs and len(edges) > 0
        mutual = mutual and contains(edges, np.sort(reversed_keys(edges, n))).mean() >= MUTUAL_SHARE
        allowed = None
        if kind is not None:
            allowed = np.zeros((kind.max() + 1,) * 2, bool)
            u, v = key_ends(edges, n)
            allowed[kind[u], kind[v]] = True
            allowed = allowed if arcs and not mutual else allowed | allowed.T
            if allowed.all():
                kind = allowed = None
        spaces.append(PairSpace(n, arcs, bool(mutual), kind, allowed))
    return tuple(spaces)


def _detected_sides(
    n: int, keys: Sequence[np.ndarray], directed: Sequence[bool], lean: np.ndarray | None
) -> list[np.ndarray | None]:
    """Each node's side in each two-mode layer.

    Layers between the same two sides are coloured together, so that a user who has only viewed
    is still a candidate for buying.
    """
    groups: list[tuple[list[int], np.ndarray, np.ndarray]] = []
    for layer, edges in enumerate(keys):
        if len(edges) < _FEWEST_CYCLES or _odd_cycle_near_hub(*key_ends(edges, n), n):
            continue
        if directed[layer]:
            edges = np.unique(np.minimum(edges, reversed_keys(edges, n)))
        colouring = _colour(edges, n)
        if colouring is None or not _beyond_chance(edges, *colouring):
            continue
        side = _sides(*colouring, lean)
        for place, (members, theirs, their_side) in enumerate(groups):
            shared = (side != _NO_SIDE) & (their_side != _NO_SIDE)
            joint = np.union1d(theirs, edges)
            if len(set(side[shared])) == 2 and (both := _colour(joint, n)) is not None:
                groups[place] = [*members, layer], joint, _sides(*both, lean)
                break
        else:
            groups.append(([layer], edges, side))
    found = {layer: side for members, _, side in groups for layer in members}
    if groups and len(keys) > 1:
        roles = _roles(n, keys, directed, found)
        for members, _, side in groups:
            found |= dict.fromkeys(members, _with_newcomers(side, roles))
    return [found.get(layer) for layer in range(len(keys))]


def _roles(
    n: int, keys: Sequence[np.ndarray], directed: Sequence[bool], sides: dict[int, np.ndarray]
) -> sparse.csr_array:
    """Each node's roles: being in a layer, on one side of it, or at one end of its arcs."""
    nodes, roles = [], []
    for layer, edges in enumerate(keys):
        for end, ends in enumerate(map(distinct, key_ends(edges, n))):
            part = (
                sides[layer][ends] if layer in sides else np.full(len(ends), end * directed[layer])
            )
            nodes.append(ends)
            roles.append(2 * layer + part)
    cells = np.concatenate(nodes), np.concatenate(roles)
    return sparse.csr_array((np.ones(len(cells[0])), cells), (n, 2 * len(keys))).sign()


def _with_newcomers(side: np.ndarray, roles: sparse.csr_array) -> np.ndarray:
    """A node with no edge here joins the side whose nodes have its roles in the other layers."""
    first, second = ((side == each) @ roles for each in (0, 1))
    total = first + second
    telling = (total >= _FEWEST_ON_A_SIDE) & (np.maximum(first, second) >= _TELLING_SHARE * total)
    vote = roles @ (np.sign(second - first) * telling)
    return np.where((side == _NO_SIDE) & (vote != 0), vote > 0, side).astype(np.int32)


def _odd_cycle_near_hub(u: np.ndarray, v: np.ndarray, n: int) -> bool:
    """A cheap way out for ordinary layers: an edge between two nodes at the same distance."""
    level = np.zeros(n, np.int8)
    level[np.bincount(u).argmax()] = 1
    for step in range(1, _QUICK_STEPS + 1):
        front = level == step
        at_u, at_v = np.flatnonzero(front[u]), np.flatnonzero(front[v])
        if front[v[at_u]].any():
            return True
        reached = np.r_[v[at_u], u[at_v]]
        level[reached[level[reached] == 0]] = step + 1
    return False


def _colour(edges: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Each node's component and colour, or None if there is an odd cycle.

    In the double cover, where u joins v' and v joins u', an odd cycle connects a node to its copy.
    """
    from scipy.sparse.csgraph import connected_components

    u, v = key_ends(edges, n)
    ends = np.r_[u, v], np.r_[v, u] + n
    cover = sparse.coo_array((np.ones(2 * len(u), bool), ends), shape=(2 * n, 2 * n))
    own, copy = np.split(connected_components(cover, directed=False)[1], 2)
    return None if (own == copy).any() else (np.minimum(own, copy), own > copy)


def _beyond_chance(edges: np.ndarray, component: np.ndarray, colour: np.ndarray) -> bool:
    n = len(component)
    cycles = len(edges) - n + len(np.unique(component))
    branching = np.bincount(np.concatenate(key_ends(edges, n)), minlength=n) > 1
    sides = (np.bincount(component, branching & (colour == c)) for c in (False, True))
    return cycles >= _FEWEST_CYCLES and np.minimum(*sides).max() >= _FEWEST_ON_A_SIDE


def _sides(component: np.ndarray, colour: np.ndarray, lean: np.ndarray | None) -> np.ndarray:
    """Match the colours of separate components: by the column that their nodes stand in, if the
    rows keep to one order, and otherwise the more numerous with the more numerous."""
    sign = np.where(colour, 1, -1)
    vote = np.bincount(component, sign)
    if lean is not None:
        by_column = np.bincount(component, sign * lean)
        size = np.bincount(component)
        if abs(by_column[size.argmax()]) > 0.9 * abs(lean[component == size.argmax()]).sum():
            vote = by_column
    side = (colour != (vote > 0)[component]).astype(np.int32)
    side[np.bincount(component)[component] == 1] = _NO_SIDE
    return side
