"""Cells that hold several names, such as the recipients of a message or the authors of a paper."""

import json
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from ._table import texts

LIST = "list"  # as a separator: brackets and quotes, as in ['Ada', 'Bo']
WHOLE = "none"  # as a separator: every cell is one name
ANY_MARK = ";,|\n"  # a separator made of these stands for any one of them

_BRACKETS = re.compile(r"(?s)(?:\w*\()?[\[{](.*)[\]}]\)?")
_ITEM = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^,\s][^,]*)""")
_ADDRESSES = r"^#([\s;,|]+#)+[\s;,|]*$".replace("#", r"[\w.+'-]+@[\w.-]+")
_MARKS = (";", "|", " and ", ",")
_LEAST_ALONE = 0.6  # of the names in lists, which must also stand alone in a cell
_LEAST_RECURRING = 0.25  # or must stand in another list
_LEAST_LISTS = 3
_MOST_COMPARED = 5000  # cells


def check_separator(separator: object) -> str | None:
    if separator is None:
        return None
    if isinstance(separator, str) and separator:
        return {"space": " ", "tab": "\t"}.get(separator, separator)
    raise InputError(f"The separator must be text such as ';', list or none, not {separator!r}.")


def names_in(cell: str, separator: str) -> list[str]:
    """The names in one cell.

    >>> names_in("Ada; Bo;", ";"), names_in("['Lee, Ada', 'Bo']", LIST)
    (['Ada', 'Bo'], ['Lee, Ada', 'Bo'])
    """
    if separator == LIST:
        found = _BRACKETS.fullmatch(cell)
        items = map("".join, _ITEM.findall(found[1])) if found else [cell]
        parts = [re.sub(r"""\\(['"\\])""", r"\1", item) for item in items]
    elif set(separator) <= set(ANY_MARK) and len(set(separator)) == len(separator):
        parts = re.split(f"[{separator}]", cell)
    else:
        parts = cell.split(separator)
    return [name for part in parts if (name := part.strip())]


def list_cell(items: list[object] | None) -> str:
    """A list of names as a cell that `LIST` splits again. Any other list is no cell."""
    if items is None or not all(isinstance(item, str | int) for item in items):
        return ""
    return json.dumps(list(map(str, items)), ensure_ascii=False)


def split_names(cells: pa.Array, separator: str) -> tuple[pa.Array, np.ndarray]:
    """Every name, and the row that it stands in."""
    coded = cells.dictionary_encode()
    lists = [names_in(cell, separator) for cell in coded.dictionary.to_pylist()]
    by_row = pa.array(lists, pa.large_list(pa.large_string())).take(coded.indices)
    return by_row.flatten(), pc.list_parent_indices(by_row).to_numpy()


def between_addresses(cells: pa.Array) -> str | None:
    """What stands between e-mail addresses, if some cells hold several and nothing else."""
    lists = cells.filter(pc.match_substring_regex(cells, _ADDRESSES))
    several = pc.sum(pc.greater(pc.count_substring(cells, "@"), 1)).as_py()
    if not len(lists) or 2 * len(lists) < several:
        return None
    return "".join(x for x in ";,|" if pc.any(pc.match_substring(lists, x)).as_py()) or " "


def may_be_lists(cells: pa.Array) -> pa.Array:
    return pc.match_substring_regex(cells, r"[;|,]| and |^(\w*\()?[\[{]|@\S+ +\S+@")


def find_separator(cells: pa.Array, others: pa.Array | None = None) -> str | None:
    """What splits the cells, if they are lists of names. `others` are further names that exist.

    A comma also stands in "Lee, Ada" and "Paris, Texas", so it takes more evidence.
    """
    marked = cells.filter(may_be_lists(cells))
    if not len(marked):
        return None
    if mark := between_addresses(marked):
        return mark
    different = pc.unique(marked)
    known = pa.concat_arrays([cells, texts([]) if others is None else others])
    different = different[:: len(different) // _MOST_COMPARED + 1].to_pylist()
    bracketed = sum(bool(_BRACKETS.fullmatch(cell)) for cell in different) > len(different) / 2
    for mark in [LIST] if bracketed else _MARKS:
        lists = [x for cell in different if (x := names_in(cell, mark)) and x != [cell]]
        counts = Counter(name for names in lists for name in set(names))
        if not counts:
            continue
        alone = pc.is_in(texts(list(counts)), known).to_numpy(zero_copy_only=False).mean()
        addresses = all(re.fullmatch(r"[^@]*[^@\s]@[^@\s]+", name) for name in counts)
        quoted = mark == LIST and all(re.search("['\"]|\\[]", cell) for cell in different)
        varied = len(set(map(len, lists))) > (2 if mark == "," else 1)
        recurring = sum(n > 1 for n in counts.values()) >= _LEAST_RECURRING * len(counts)
        # Lists of people differ in length, which keys such as chr1|+ do not.
        listed = varied and (recurring or (mark == ";" and 2 * len(marked) > len(cells)))
        many = len(lists) >= _LEAST_LISTS
        if addresses or quoted or (alone >= _LEAST_ALONE and (many or mark != ",")):
            return mark
        if many and listed and mark != " and ":
            return mark
    return None
