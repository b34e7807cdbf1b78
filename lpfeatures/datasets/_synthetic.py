"""Random multiplex networks with a chosen correlation between layers.

Each generator draws all its random numbers first, which gives a path of networks from
independent layers to equal ones. Bisection along that path then calibrates the very network
that is returned, not just the average one.

Within a group of k layers, an edge is held as the cell ``edge key * k + layer``.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Real

import numpy as np

from .._errors import InputError, check_count
from .._runtime import Seed, as_seed
from ..network._admitting import NodeTypes
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, distinct
from ..network._labels import Labels
from ..network._multiplex import Multiplex
from ..network._pairs import PairSpace
from ._graph_kernels import barabasi_albert, barabasi_albert_two_mode, count_overlaps, swap_edges

_TOLERANCE = 0.03
_CLOSE_ENOUGH = 0.002
_ATTEMPTS = 50
_HALVINGS = 14
_SWAPS_PER_EDGE = 2

# From a position between 0 (least alike) and 1 (most alike) to the sorted cells there.
Path = Callable[[float], np.ndarray]


def make_multiplex(
    n_nodes: int = 100,
    n_layers: int = 10,
    correlation: float = 0.5,
    *,
    edges_per_node: int = 3,
    preserve_degrees: bool = False,
    blocks: Iterable[int] | None = None,
    directed: bool = False,
    two_mode: bool = False,
    random_state: Seed = 0,
) -> Multiplex:
    """Generate Barabási-Albert layers with a given median edge correlation.

    Parameters
    ----------
    n_nodes, n_layers : int
        Nodes and layers are labelled 0, 1, 2, ...
    correlation : float from 0 to 1
        The median, over pairs of related layers, of ``layer_correlation(net, "edge")``. The
        network returned is within 0.03 of it, or `InputError` says what can be reached.
        0 gives independent layers, whose correlation is 0 only on average.
    edges_per_node : int
        The edges that each new node brings. A Barabási-Albert layer has
        ``edges_per_node * (n_nodes - edges_per_node)`` edges.
    preserve_degrees : bool
        False is the generator of Tillman et al. (2020). Each layer starts as its own
        Barabási-Albert graph on shuffled nodes. Each pair of nodes has one source layer, which
        every layer copies with a calibrated probability. That blurs the degree distribution.

        With True, related layers start as copies of one Barabási-Albert graph. Each then has
        some nodes shuffled and a calibrated number of edges swapped, so all keep that graph's
        sorted degree sequence exactly.
    blocks : list of int, optional
        Sizes of groups of related layers, from layer 0 on. Groups are independent of each other,
        and so is each layer left over. By default all layers are one group.
    directed : bool
        Each arc runs from the new node to the older, or in a two-mode layer from user to item.
        `preserve_degrees` then keeps out-degrees and in-degrees.
    two_mode : bool
        The first half of the nodes have the type "user" and the rest "item". They arrive in
        turns, and each links only to the other type.
    random_state : int, generator or None
        Seeds the network.

    Returns
    -------
    Multiplex

    See Also
    --------
    load_dataset : Public networks.
    layer_correlation : Measures the correlation between layers.

    Examples
    --------
    Three related layers among six:

    >>> net = make_multiplex(50, 6, 0.8, blocks=[3], preserve_degrees=True)
    >>> len(net.layers), len(net.edges(0))
    (6, 141)
    """
    per_node = check_count("edges_per_node", edges_per_node, 1)
    for name, flag in (("directed", directed), ("two_mode", two_mode)):
        if not isinstance(flag, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {flag!r}.")
    fewest = 2 * per_node if two_mode else per_node + 1
    n = check_count(f"With edges_per_node={per_node}, n_nodes", n_nodes, fewest)
    space, types = PairSpace(n, bool(directed)), None
    if two_mode:
        types = NodeTypes((np.arange(n) >= (n + 1) // 2).astype(np.int32), ("user", "item"))
        allowed = np.array([[False, True], [not directed, False]])
        space = replace(space, kind=types.codes, allowed=allowed)
    sizes = _group_sizes(blocks, check_count("n_layers", n_layers, 1))
    is_number = isinstance(correlation, Real) and not isinstance(correlation, bool)
    if not is_number or not 0 <= correlation <= 1:
        raise InputError(
            f"A correlation of {correlation!r} cannot be reached. The reachable range is 0 "
            "(independent layers) to 1 (equal layers)."
        )
    rng = np.random.default_rng(as_seed(random_state))
    keys: list[np.ndarray] = []
    for size in sizes:
        graphs = [_shuffled_graph(space, per_node, rng) for _ in range(size)]
        if size == 1 or correlation == 0:
            keys += [np.sort(space.keys(*edges.T)) for edges in graphs]
        else:
            keys += _related_layers(graphs, space, float(correlation), preserve_degrees, rng)
    nodes, layers = Labels("node", np.arange(n)), Labels("layer", np.arange(n_layers))
    spaces = (space,) * n_layers
    return Multiplex(IndexedNetwork(nodes, layers, tuple(keys), spaces=spaces, types=types))


def _group_sizes(blocks: Iterable[int] | None, n_layers: int) -> list[int]:
    if blocks is None:
        return [n_layers]
    if not isinstance(blocks, Iterable):
        raise InputError(f"blocks must be a list of group sizes, such as [3, 2], not {blocks!r}.")
    sizes = [check_count("Each size in blocks", size, 1) for size in blocks]
    if sum(sizes) > n_layers:
        raise InputError(
            f"The blocks {sizes} hold {sum(sizes)} layers, but n_layers is {n_layers}. "
            "Raise n_layers or make the blocks smaller."
        )
    return sizes + [1] * (n_layers - sum(sizes))


def _shuffled_graph(space: PairSpace, per_node: int, rng: np.random.Generator) -> np.ndarray:
    # Unshuffled, the oldest nodes would be the hubs of every layer.
    names = _shuffled(np.arange(space.n), space, rng)
    if space.two_mode:
        return names[barabasi_albert_two_mode(space.n, per_node, rng)]
    edges = names[barabasi_albert(space.n, per_node, rng)]
    return edges[:, ::-1] if space.directed else edges


def _shuffled(nodes: np.ndarray, space: PairSpace, rng: np.random.Generator) -> np.ndarray:
    """The nodes in a random order, in which each takes the place of one of its own kind."""
    shuffled = rng.permutation(nodes)
    if (kind := space.kind) is not None:
        by_kind = shuffled[np.argsort(kind[shuffled], kind="stable")]
        shuffled[np.argsort(kind[nodes], kind="stable")] = by_kind
    return shuffled


def _related_layers(
    graphs: list[np.ndarray],
    space: PairSpace,
    target: float,
    preserve: bool,
    rng: np.random.Generator,
) -> list[np.ndarray]:
    """The edge keys of layers whose median correlation is within tolerance of `target`."""
    k = len(graphs)
    seen: list[float] = []
    # On a small network one edge can step over the target; another path may then meet it.
    for _ in range(_ATTEMPTS):
        if preserve:
            path = _swapping(graphs[0], k, space, target, rng)
        else:
            path = _copying(graphs, space, rng)
        cells, reached = _bisect(path, k, space.count, target)
        if abs(reached - target) <= _TOLERANCE:
            keys, layer = np.divmod(cells, k)
            return [keys[layer == each] for each in range(k)]
        seen += [reached, *(_median_correlation(path(end), k, space.count) for end in (0, 1))]
    nearest = min(seen, key=lambda value: abs(value - target))
    raise InputError(
        f"A correlation of {target:g} cannot be reached within {_TOLERANCE} on {space.n} nodes "
        f"with {len(graphs[0])} edges a layer. The reachable range is {max(min(seen), 0):.2f} to "
        f"{max(seen):.2f}, in coarse steps, and the nearest found is {nearest:.2f}. "
        "Ask for that, or use more nodes."
    )


def _copying(graphs: list[np.ndarray], space: PairSpace, rng: np.random.Generator) -> Path:
    """The paper's generator. The position on the path is the probability of copying."""
    k = len(graphs)
    own = _cells([space.keys(*edges.T) for edges in graphs])
    # A pair that is an edge nowhere stays so, whichever layer is its source.
    pairs = distinct(own // k) * k
    at_source = pairs[contains(own, pairs + rng.integers(k, size=len(pairs)))]
    copied = (at_source[:, None] + np.arange(k)).ravel()
    cells = distinct(np.concatenate([own, copied]))
    is_own, is_copied = contains(own, cells), contains(copied, cells)
    draws = rng.random(len(cells), dtype=np.float32)
    return lambda position: cells[np.where(draws < position, is_copied, is_own)]


def _swapping(
    edges: np.ndarray, k: int, space: PairSpace, target: float, rng: np.random.Generator
) -> Path:
    """The generator that keeps degrees. Each layer makes fewer swaps as the position rises."""
    # Swaps alone leave the same hubs in every layer, and so a correlation well above 0.
    # Shuffling a share q of each layer's nodes leaves about (1 - q)^4: here, sqrt(target).
    n = space.n
    moved = int(n * (1 - target ** (1 / 8)))
    copies = []
    for _ in range(k):
        names, chosen = np.arange(n), rng.choice(n, moved, replace=False)
        names[chosen] = _shuffled(chosen, space, rng)
        copies.append(np.ascontiguousarray(names[edges]))
    most = _SWAPS_PER_EDGE * len(edges)
    picks = rng.integers(edges.size, size=(k, most, 2))
    if space.directed or space.two_mode:
        picks |= 1  # only second ends are swapped, so that every end keeps its role

    def at(position: float) -> np.ndarray:
        # Staggered, so that one layer changes at a time.
        swaps = [int((1 - position) * most + layer / k) for layer in range(k)]
        made = (picks[i, : swaps[i]] for i in range(k))
        return _cells(
            [swap_edges(*both, n, space.directed) for both in zip(copies, made, strict=True)]
        )

    return at


def _cells(keys: list[np.ndarray]) -> np.ndarray:
    return np.sort(np.concatenate([part * len(keys) + layer for layer, part in enumerate(keys)]))


def _bisect(path: Path, k: int, pairs: int, target: float) -> tuple[np.ndarray, float]:
    """The cells on the path that come nearest to `target`, and their median correlation."""
    if target == 1:
        cells = path(1)
        return cells, _median_correlation(cells, k, pairs)
    low, high = 0.0, 1.0
    best, nearest = np.empty(0, dtype=np.int64), np.inf
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        cells = path(middle)
        reached = _median_correlation(cells, k, pairs)
        if abs(reached - target) < abs(nearest - target):
            best, nearest = cells, reached
        if abs(reached - target) <= _CLOSE_ENOUGH:
            break
        low, high = (middle, high) if reached < target else (low, middle)
    return best, nearest


def _median_correlation(cells: np.ndarray, k: int, pairs: int) -> float:
    share = count_overlaps(cells, k) / pairs
    density = share.diagonal()
    i, j = np.triu_indices(k, 1)
    spread = np.sqrt(density * (1 - density))
    scale = spread[i] * spread[j]
    covariance = share[i, j] - density[i] * density[j]
    return float(np.median(np.divide(covariance, scale, out=np.zeros(len(i)), where=scale > 0)))
