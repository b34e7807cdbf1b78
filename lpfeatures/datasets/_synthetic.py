"""Random multiplex networks with a chosen correlation between layers.

Each generator draws all its random numbers first, which gives a path of networks from
independent layers to equal ones. Bisection along that path then calibrates the very network
that is returned, not just the average one.

Within a group of k layers, an edge is held as the cell ``edge key * k + layer``.
"""

from collections.abc import Callable, Iterable
from numbers import Real

import numpy as np

from .._errors import InputError, check_count
from .._runtime import Seed, as_seed
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, distinct, pair_keys
from ..network._labels import Labels
from ..network._multiplex import Multiplex
from ._graph_kernels import barabasi_albert, count_overlaps, swap_edges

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
    random_state : int, Generator, RandomState or None

    Examples
    --------
    Three related layers among six:

    >>> net = make_multiplex(50, 6, 0.8, blocks=[3], preserve_degrees=True)
    >>> len(net.layers), len(net.edges(0))
    (6, 141)
    """
    per_node = check_count("edges_per_node", edges_per_node, 1)
    n = check_count(f"With edges_per_node={per_node}, n_nodes", n_nodes, per_node + 1)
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
        graphs = [_shuffled_graph(n, per_node, rng) for _ in range(size)]
        if size == 1 or correlation == 0:
            keys += [np.sort(pair_keys(edges[:, 0], edges[:, 1], n)) for edges in graphs]
        else:
            keys += _related_layers(graphs, n, float(correlation), preserve_degrees, rng)
    nodes, layers = Labels("node", np.arange(n)), Labels("layer", np.arange(n_layers))
    return Multiplex(IndexedNetwork(nodes, layers, tuple(keys)))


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


def _shuffled_graph(n: int, per_node: int, rng: np.random.Generator) -> np.ndarray:
    # Unshuffled, the oldest nodes would be the hubs of every layer.
    return rng.permutation(n)[barabasi_albert(n, per_node, rng)]


def _related_layers(
    graphs: list[np.ndarray], n: int, target: float, preserve: bool, rng: np.random.Generator
) -> list[np.ndarray]:
    """The edge keys of layers whose median correlation is within tolerance of `target`."""
    k = len(graphs)
    seen: list[float] = []
    # On a small network one edge can step over the target; another path may then meet it.
    for _ in range(_ATTEMPTS):
        path = _swapping(graphs[0], k, n, target, rng) if preserve else _copying(graphs, n, rng)
        cells, reached = _bisect(path, k, n, target)
        if abs(reached - target) <= _TOLERANCE:
            keys, layer = np.divmod(cells, k)
            return [keys[layer == each] for each in range(k)]
        seen += [reached, *(_median_correlation(path(end), k, n) for end in (0, 1))]
    nearest = min(seen, key=lambda value: abs(value - target))
    raise InputError(
        f"A correlation of {target:g} cannot be reached within {_TOLERANCE} on {n} nodes with "
        f"{len(graphs[0])} edges a layer. The reachable range is {max(min(seen), 0):.2f} to "
        f"{max(seen):.2f}, in coarse steps, and the nearest found is {nearest:.2f}. "
        "Ask for that, or use more nodes."
    )


def _copying(graphs: list[np.ndarray], n: int, rng: np.random.Generator) -> Path:
    """The paper's generator. The position on the path is the probability of copying."""
    k = len(graphs)
    own = _cells([pair_keys(edges[:, 0], edges[:, 1], n) for edges in graphs])
    # A pair that is an edge nowhere stays so, whichever layer is its source.
    pairs = distinct(own // k) * k
    at_source = pairs[contains(own, pairs + rng.integers(k, size=len(pairs)))]
    copied = (at_source[:, None] + np.arange(k)).ravel()
    cells = distinct(np.concatenate([own, copied]))
    is_own, is_copied = contains(own, cells), contains(copied, cells)
    draws = rng.random(len(cells), dtype=np.float32)
    return lambda position: cells[np.where(draws < position, is_copied, is_own)]


def _swapping(edges: np.ndarray, k: int, n: int, target: float, rng: np.random.Generator) -> Path:
    """The generator that keeps degrees. Each layer makes fewer swaps as the position rises."""
    # Swaps alone leave the same hubs in every layer, and so a correlation well above 0.
    # Shuffling a share q of each layer's nodes leaves about (1 - q)^4: here, sqrt(target).
    moved = int(n * (1 - target ** (1 / 8)))
    copies = []
    for _ in range(k):
        names, chosen = np.arange(n), rng.choice(n, moved, replace=False)
        names[chosen] = rng.permutation(chosen)
        copies.append(names[edges])
    most = _SWAPS_PER_EDGE * len(edges)
    picks = rng.integers(edges.size, size=(k, most, 2))

    def at(position: float) -> np.ndarray:
        # Staggered, so that one layer changes at a time.
        swaps = [int((1 - position) * most + layer / k) for layer in range(k)]
        return _cells([swap_edges(copies[i], n, picks[i, : swaps[i]]) for i in range(k)])

    return at


def _cells(keys: list[np.ndarray]) -> np.ndarray:
    return np.sort(np.concatenate([part * len(keys) + layer for layer, part in enumerate(keys)]))


def _bisect(path: Path, k: int, n: int, target: float) -> tuple[np.ndarray, float]:
    """The cells on the path that come nearest to `target`, and their median correlation."""
    if target == 1:
        cells = path(1)
        return cells, _median_correlation(cells, k, n)
    low, high = 0.0, 1.0
    best, nearest = np.empty(0, dtype=np.int64), np.inf
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        cells = path(middle)
        reached = _median_correlation(cells, k, n)
        if abs(reached - target) < abs(nearest - target):
            best, nearest = cells, reached
        if abs(reached - target) <= _CLOSE_ENOUGH:
            break
        low, high = (middle, high) if reached < target else (low, middle)
    return best, nearest


def _median_correlation(cells: np.ndarray, k: int, n: int) -> float:
    share = count_overlaps(cells, k) / (n * (n - 1) / 2)
    density = share.diagonal()
    i, j = np.triu_indices(k, 1)
    spread = np.sqrt(density * (1 - density))
    scale = spread[i] * spread[j]
    covariance = share[i, j] - density[i] * density[j]
    return float(np.median(np.divide(covariance, scale, out=np.zeros(len(i)), where=scale > 0)))
