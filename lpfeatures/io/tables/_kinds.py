"""Whether the two end columns hold different kinds of node, as userId and movieId do."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._questions import Choice, Question
from . import _words
from ._contents import holds_numbers, shared
from ._header import id_space, named_roles, words_of
from ._table import Table, flags

TWO_KINDS = Choice({"two_mode": True}, "two kinds of node")
ONE_KIND = Choice({"two_mode": False}, "one kind of node")

_PERSON = -1
_LEAST_ROWS = 8  # with fewer, two columns of one kind often share no node
_LEAST_EXPECTED = 3  # chance matches of the two ids, for their absence to be evidence


def noun_of(name: str) -> str:
    """A header without the words that only say that it is an id.

    >>> [noun_of(name) for name in ("userId", "MOVIEID", "id_cliente", "id")]
    ['user', 'movie', 'cliente', 'id']
    """
    words = words_of(name, folded=False)
    noun = "_".join([word for word in words if _words.fold(word) not in _words.IDS] or words)
    glued = re.fullmatch("(.{2,}?)(id|nr|nummer|name|编号)", noun)
    if glued and not is_noun(noun):
        return next((x for x in (glued[1], glued[1].removesuffix("n")) if is_noun(x)), noun)
    return noun


def _forms(noun: str) -> list[str]:
    words = _words.fold(noun).split("_")[::-1]
    return [form for word in words for form in (word, re.sub("(en|s|n)$", "", word))]


def is_relative(noun: str) -> bool:
    return any(form in _words.RELATIVES for form in _forms(noun))


def _kind(noun: str) -> int | None:
    kinds = (_PERSON if x in _words.PEOPLE else _words.THINGS.get(x) for x in _forms(noun))
    return next((kind for kind in kinds if kind is not None), None)


def is_noun(noun: str) -> bool:
    """Whether we know the word as one for nodes."""
    return _kind(noun) is not None or is_relative(noun) or _words.fold(noun) in _words.NODES


def kinds_of(
    names: list[str], rows: Table, source: int, target: int, two_mode: bool | None
) -> tuple[str, str] | None:
    """The names of the two kinds, or None if there is one kind or the header names none."""
    headers = [names[source], names[target]]
    left, right = map(id_space, headers)
    if left and right and left != right and two_mode is not False:
        return left, right
    first, second = nouns = [noun_of(name) for name in headers]
    if two_mode is False or not all(nouns) or first == second or "source" in named_roles(headers):
        return None
    if two_mode:
        return first, second
    kinds = [_kind(noun) for noun in nouns]
    if kinds == [_PERSON, _PERSON]:  # authors may be reviewers, but patients are no doctors
        kinds = [None, None]
    alike = (kinds[0] == kinds[1] and kinds[0] is not None) or {*first.split("_")} & {
        *second.split("_")
    }
    if alike or any(is_relative(x) or x.isdigit() or _words.fold(x) in _words.NODES for x in nouns):
        return None
    overlap = shared(rows, source, target)
    numbered = holds_numbers(rows, source) and holds_numbers(rows, target)
    if None not in kinds:
        found = numbered or overlap < 0.5
    elif overlap == 0:
        repeats = all(len(rows.values(place)) < len(rows) for place in (source, target))
        found = len(rows) >= _LEAST_ROWS and repeats
    else:
        found = numbered and _counted_apart(headers, rows, source, target, kinds != [None, None])
    if not found:
        return None
    rows.notes.append(
        "The columns {!r} and {!r} hold two kinds of node; --no-two-mode (two_mode=False) makes "
        "them one.".format(*headers)
    )
    return first, second


def _counted_apart(headers: list[str], rows: Table, source: int, target: int, known: bool) -> bool:
    """Whether two columns of numbers count different things.

    Among one kind, hardly a row joins a node to itself. Between two, ids match as chance has it.
    """
    ends = rows.column(source), rows.column(target)
    coded = pa.concat_arrays(list(ends)).dictionary_encode()
    left, right = (
        np.bincount(codes, minlength=len(coded.dictionary))
        for codes in np.split(coded.indices.to_numpy(), 2)
    )
    expected, matching = left @ right / len(rows), int(flags(pc.equal(*ends)).sum())
    columns = "the columns {!r} and {!r}".format(*headers)
    if matching and expected / 4 <= matching <= 4 * expected + 2:
        if known:
            return True
        raise Question(
            f"The same ids stand in {columns}. If those are two kinds of node, say so with "
            "--two-mode (two_mode=True); if they are one, with --no-two-mode (two_mode=False).",
            [TWO_KINDS, ONE_KIND],
        )
    if expected < _LEAST_EXPECTED and len(rows) >= _LEAST_ROWS:
        rows.notes.append(
            f"An id is the same node in {columns}; --two-mode (two_mode=True) makes them two kinds."
        )
    return False
