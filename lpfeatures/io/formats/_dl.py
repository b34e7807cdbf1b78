"""UCINET's DL: matrices, lists of edges and lists of neighbours, one or more in a file."""

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..._errors import InputError
from ...network._convert import ONLY_LAYER
from .. import _limits
from .._edges import Edges, repeated, told_apart
from .._join import join
from .._source import Source
from ..tables._contents import number_of, numbers
from ..tables._matrix import Matrix, counted
from ..tables._table import texts, tidy
from ._matrix import matrix_edges

_WORD = re.compile(r'"([^"\n]*)"|([^\s,;=]+)')
_LABELS = re.compile(
    r"(?i)\b(?:(row|col(?:umn)?|matrix|level)[\s,;]+)?(?:labels?|lab)\b"
    r'(?:[\s,;:=]*(embedded)\b[ \t]*:?|[ \t]*:|[ \t,;]*$)"?',
    re.MULTILINE,
)
_SETTING = re.compile(r"(?i)\b(n[rcm]?|format|diagonal)\b(?:[\s,;]*=[\s,;]*|[ \t,;]+)(\w+)")
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_SHORT |= {"el1": "edgelist1", "el2": "edgelist2", "nl1": "nodelist1", "nl2": "nodelist2"}
_SHORT |= {"edgelist": "edgelist1", "nodelist": "nodelist1"}

Row = tuple[int, list[str]]


@dataclass
class _Head:
    shape: tuple[int, int]
    count: int
    format: str
    two_mode: bool
    diagonal: bool
    labels: dict[str, list[str]] = field(default_factory=dict)  # by "row", "col" and "mat"
    embedded: set[str] = field(default_factory=set)


class _Spelling:
    """Labels ignore case, and keep the spelling that was declared or that came first."""

    def __init__(self, declared: Iterable[str]) -> None:
        self._declared = dict.fromkeys(declared)
        self._first = {label.casefold(): label for label in reversed(self._declared)}

    def __call__(self, word: str) -> str:
        return word if word in self._declared else self._first.setdefault(word.casefold(), word)


def _folded(labels: list[str] | None) -> set[str]:
    return {label.casefold() for label in labels or ()}


def _add_unnamed(seen: list[dict[str, None]], head: _Head) -> None:
    """Nodes that N counts and no row names stay, under their numbers."""
    for side, size in enumerate(head.shape[: 1 + head.two_mode]):
        known = seen[side] if head.two_mode else seen[0] | seen[1]
        numbers = (str(x) for x in itertools.count(len(known) + 1 + side * head.shape[0]))
        free = (x for x in numbers if x not in seen[0] and x not in seen[1])
        seen[side if head.two_mode else 1] |= dict.fromkeys(
            itertools.islice(free, max(size - len(known), 0))
        )


def _words(text: str) -> list[str]:
    return [word for quoted, bare in _WORD.findall(text) if (word := tidy(quoted or bare))]


def read(source: Source) -> Edges:
    text = source.text.decode()
    start = re.search(r'(?im)^\W*dl\b"?', text)
    data = re.search(r'(?im)(\bdata[ \t]*:|^data[ \t,;]*$)"?', text)
    if not start or not data or data.start() < start.end():
        raise InputError("It lacks DL or DATA:. Start with DL N=..., and put DATA: above the data.")
    head = _head(text[start.end() : data.start()].rstrip('"'), source.notes)
    first = text.count("\n", 0, data.end()) + 1
    lines = enumerate(text[data.end() :].split("\n"), first)
    rows = [(number, words) for number, line in lines if (words := _words(line))]
    parts = _lists(head, rows) if "list" in head.format else _matrices(head, rows)
    names = head.labels.get("mat") or counted(head.count)
    layers = dict(zip(names, parts, strict=True))
    if head.count == 1 and (source.layer or "mat" not in head.labels):
        layers = {source.layer or ONLY_LAYER: layers[names[0]]}
    return replace(join(layers), notes=source.notes, format=None)


def _head(text: str, notes: list[str]) -> _Head:
    marks = list(_LABELS.finditer(text))
    ends = [mark.start() for mark in marks[1:]] + [len(text)]
    blocks = [text[mark.end() : end] for mark, end in zip(marks, ends, strict=False)]
    # Among labels, a setting needs its "=": N is a fine name for a node.
    late = [x for block in blocks for x in _SETTING.finditer(block) if "=" in x[0]]
    early = _SETTING.finditer(text[: marks[0].start()] if marks else text)
    said = {x[1].lower(): x[2].lower() for x in (*early, *late)}
    sizes = [said.get("nr", said.get("n")), said.get("nc", said.get("n")), said.get("nm", "1")]
    if not all(size and re.fullmatch("0*[1-9][0-9]{0,17}", size) for size in sizes):
        raise InputError("It lacks the number of nodes. Give N=, or NR= and NC=, after DL.")
    rows, columns, count = (int(size or 0) for size in sizes)
    if max(rows, columns) * count > _limits.MOST_DECLARED_NODES or count > _limits.MOST_MEMBERS:
        raise InputError(
            f"It is past the limit of {_limits.MOST_DECLARED_NODES:,} nodes, counted in each "
            f"matrix, or of {_limits.MOST_MEMBERS:,} matrices. Save the edges as CSV."
        )
    format = _SHORT.get(format := said.get("format", "fullmatrix"), format)
    if format not in _SHORT.values():
        known = ", ".join(dict.fromkeys(_SHORT.values()))
        raise InputError(f"FORMAT={format} is not read. Export it as one of {known}.")
    head = _Head((rows, columns), count, format, False, said.get("diagonal") != "absent")
    for mark, block in zip(marks, blocks, strict=False):
        side = (mark[1] or "").lower()[:3].replace("lev", "mat")
        if mark[2]:
            head.embedded |= {side} if side else {"row", "col"}
            continue
        labels = _words(_SETTING.sub(lambda x: "" if "=" in x[0] else x[0], block))
        for each in [side] if side else ["row", "col"]:
            size = {"row": rows, "col": columns, "mat": count}[each]
            if len(labels) != size:
                raise InputError(
                    f"It has {len(labels):,} labels where {size:,} are declared. Give one for "
                    "each, with quotes around one that holds a space."
                )
            apart = told_apart(dict(zip(counted(size), labels, strict=True)), notes)
            head.labels[each] = list(apart.values())
    notes[:] = dict.fromkeys(notes)
    sides = [head.labels.get(side) for side in ("row", "col")]
    named_apart = all(sides) and _folded(sides[0]) != _folded(sides[1]) and "n" not in said
    unnamed = "nr" in said and not any(sides) and not head.embedded
    head.two_mode = format.endswith("2") or rows != columns or named_apart or unnamed
    if not head.two_mode and (labels := sides[0] or sides[1] or []):
        head.labels |= {"row": labels, "col": labels}
    return head


def _matrices(head: _Head, rows: list[Row]) -> Iterator[Edges]:
    """Line ends mean nothing here: a long row may run over several lines."""
    (height, width), half = head.shape, head.format != "fullmatrix"
    lines = [number for number, words in rows for _ in words if words != ["!"]]
    words = [word for _, each in rows for word in each if each != ["!"]]
    across, down = (side in head.embedded for side in ("col", "row"))
    cells = height * (height + 1) // 2 if half else height * width
    size = cells - (not head.diagonal) * min(head.shape) + down * height
    # The labels of the columns stand above the first matrix, or above each.
    again = across and len(words) == head.count * (size + width)
    expected = head.count * size + across * width * (head.count if again else 1)
    if len(words) != expected or (half and height != width):
        raise InputError(
            f"It has {len(words):,} values where the head calls for {expected:,}. Check N, NM and "
            "FORMAT, and put quotes around a label that holds a space."
        )
    given = np.ones(head.shape, bool)
    given = {"upperhalf": np.triu, "lowerhalf": np.tril}.get(head.format, np.array)(given)
    if not head.diagonal:
        np.fill_diagonal(given, False)
    is_label = np.zeros(size, bool)
    lengths = given.sum(axis=1) + 1
    is_label[(np.cumsum(lengths) - lengths) if down else []] = True
    at, above, spelling = 0, head.labels.get("col"), _Spelling(head.labels.get("row", ()))
    for index in range(head.count):
        if across and (again or index == 0):
            above, at = words[at : at + width], at + width
        part = texts(words[at : at + size])
        left = part.filter(is_label).to_pylist() or head.labels.get("row")
        found = numbers(part)
        if (bad := np.isinf(found) & ~is_label).any():
            place = at + int(bad.argmax())
            raise InputError(f"Line {lines[place]} has {words[place]!r}. Give a number there.")
        values, at = np.zeros(head.shape), at + size
        values[given] = np.nan_to_num(found[~is_label])
        if half:
            values += values.T - np.diag(values.diagonal())
        two_mode = head.two_mode or bool(left and above and not _folded(left) & _folded(above))
        if not two_mode:
            left, above = (side and list(map(spelling, side)) for side in (left, above))
            left, above = left or above, above or left
        matrix = Matrix(left or counted(height), above or counted(width), values, two_mode)
        yield matrix_edges(matrix, None, [])


def _lists(head: _Head, rows: list[Row]) -> Iterator[Edges]:
    sides = [
        None if side in head.embedded else head.labels.get(side) or counted(size)
        for side, size in zip(("row", "col"), head.shape, strict=True)
    ]
    layers: list[list[tuple[str, str, float]]] = [[]]
    seen = [
        dict.fromkeys(side or head.labels.get(name) or ())
        for side, name in zip(sides, ("row", "col"), strict=True)
    ]
    spellings = [_Spelling(side) for side in seen]
    spellings[1] = spellings[head.two_mode]

    def node(side: int, word: str, number: int) -> str:
        word = word if word in seen[side] else spellings[side](word)
        if (labels := sides[side]) is None:
            seen[side][word] = None
        elif re.fullmatch("[0-9]{1,9}", word) and 1 <= int(word) <= len(labels):
            return labels[int(word) - 1]
        elif word not in seen[side]:
            raise InputError(
                f"Line {number} has the node {word!r}. Use the numbers 1 to {len(labels):,}, or "
                "put LABELS EMBEDDED in the head."
            )
        return word

    for number, words in rows:
        if words == ["!"]:
            layers.append([])
            continue
        u = node(0, words[0], number)
        if head.format.startswith("node"):
            layers[-1] += [(u, node(1, word, number), 1.0) for word in words[1:]]
        elif len(words) > 3 or np.isinf(weight := number_of("".join(words[2:]))):
            raise InputError(f"Line {number} is not two nodes and perhaps a number. Mend it.")
        elif len(words) > 1:
            layers[-1].append((u, node(1, words[1], number), weight))
    if len(layers) == head.count + 1 and not layers[-1]:
        layers.pop()
    if len(layers) != head.count:
        raise InputError(
            f"It has {len(layers)} lists where NM is {head.count}. Put a line with ! between two."
        )
    _add_unnamed(seen, head)
    fronts = ["row:", "column:"] if head.two_mode and seen[0].keys() & seen[1] else ["", ""]
    left, right = ([front + x for x in side] for front, side in zip(fronts, seen, strict=True))
    for found in layers:
        u = texts([fronts[0] + source for source, _, _ in found])
        v = texts([fronts[1] + target for _, target, _ in found])
        edges = Edges(u, v, repeated(ONLY_LAYER, len(u)), [], np.array([x for *_, x in found]))
        edges.nodes = {label: label for label in (*left, *right)}
        if head.two_mode:
            edges.types = dict.fromkeys(left, "row") | dict.fromkeys(right, "column")
        yield edges
