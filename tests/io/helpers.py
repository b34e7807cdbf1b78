"""One small network, and ways to compare what was read with it."""

import datetime
import warnings
from pathlib import Path

import openpyxl
import pytest
import xlwt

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


def question(path, **options):
    """The error that reading raises."""
    with pytest.raises(lp.InputError) as asked:
        lp.read_multiplex(path, **options)
    return asked.value


def sizes(net):
    return len(net.nodes), [len(net.edges(layer)) for layer in net.layers]


def edge_set(net):
    return {(frozenset(pair), layer) for layer in net.layers for pair in net.edges(layer).tolist()}


def expected(rows):
    return {(frozenset((u, v)), layer) for u, v, layer in rows if u != v}


def _pairs(text):
    return [tuple(pair.split("-")) for pair in text.split()]


# The network of the files in cases/.
WORK = _pairs("Anu-Bea Anu-Cem Bea-Cem Cem-Dov Dov-Eli Eli-Fay Fay-Gus Gus-Hal Bea-Hal")
LUNCH = _pairs("Anu-Dov Bea-Cem Cem-Fay Eli-Hal Dov-Gus")
PEOPLE = ["Anu", "Bea", "Cem", "Dov", "Eli", "Fay", "Gus", "Hal"]
OFFICE = [(u, v, "work") for u, v in WORK] + [(u, v, "lunch") for u, v in LUNCH]
ONLY_WORK = [(u, v, "1") for u, v in WORK]
CASES = Path(__file__).parent / "cases"


def numbered(rows):
    """The rows with 1 for Anu, 2 for Bea and so on."""
    return [(str(PEOPLE.index(u) + 1), str(PEOPLE.index(v) + 1), x) for u, v, x in rows]


def tied(u, v, pairs=WORK):
    return (u, v) in pairs or (v, u) in pairs


def arcs(net):
    return set(map(tuple, net.to_frame()[["source", "target", "layer"]].to_numpy().tolist()))


def weights(net, layer="1"):
    return dict(zip(map(tuple, net.edges(layer).tolist()), net.weights(layer), strict=True))


def workbook(path, **sheets):
    """A workbook, in the format that the extension names."""
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for i, row in enumerate(rows):
                for j, value in enumerate(row):
                    dated = isinstance(value, datetime.date)
                    sheet.write(i, j, value, *[xlwt.easyxf(num_format_str="YYYY-MM-DD")] * dated)
    else:
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
    book.save(path)
    return path
