"""One small network, and ways to compare what was read with it."""

import warnings

import lpfeatures as lp

ROWS = [
    ("Ada", "Bo", "work"),
    ("Bo", "Cy Young", "work"),
    ("Zoë", "Ada", "work"),
    ("Ada", "Cy Young", "lunch"),
    ("Zoë", "Bo", "lunch"),
]
CLEAN = lp.Multiplex.from_edges(ROWS)


def lines(pattern, rows=ROWS):
    """The rows as text. In the pattern, {0} {1} {2} are source, target, layer and {i} a count."""
    return "".join(pattern.format(*row, i=i) + "\n" for i, row in enumerate(rows))


def save(folder, content, name="edges.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(path, **options):
    """The network and the text of its warning. There is never more than one."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        net = lp.read_multiplex(path, **options)
    assert [warning.category for warning in caught] in ([], [lp.InputWarning])
    return net, "".join(str(warning.message) for warning in caught)


def edge_set(net):
    return {(frozenset(pair), layer) for layer in net.layers for pair in net.edges(layer).tolist()}


def expected(rows):
    return {(frozenset((u, v)), layer) for u, v, layer in rows if u != v}
