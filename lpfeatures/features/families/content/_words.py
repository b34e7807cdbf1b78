"""The words of a text, in any script."""

import re
import unicodedata
from functools import cache

from ....network._indexed import IndexedNetwork
from ....network._labels import as_text
from ....network.content._kinds import UNSPACED


def texts_of(net: IndexedNetwork, columns: list[str]) -> list[str]:
    """Each node's cells in these columns as one text, which is empty if they all are."""
    assert net.table is not None
    cells = (net.table[x].astype(object).map(as_text, na_action="ignore") for x in columns)
    rows = zip(*(column.fillna("").tolist() for column in cells), strict=True)
    return ["\n".join(row).strip() for row in rows]


@cache
def _pattern() -> re.Pattern[str]:
    """Python's \\w lacks the combining marks, in which many scripts write their vowels."""
    letters = map(chr, range(2**16))
    marks = "".join(x for x in letters if unicodedata.category(x).startswith("M"))
    return re.compile(rf"([{UNSPACED}]+)|((?:[^\W_{UNSPACED}]+|(?![{UNSPACED}])[{marks}])+)")


def words_of(text: str) -> list[str]:
    """In lower case. A script without spaces gives every two adjacent characters as a word."""
    words: list[str] = []
    for run, word in _pattern().findall(unicodedata.normalize("NFKC", text).lower()):
        if run:
            words += (run[i : i + 2] for i in range(max(len(run) - 1, 1)))
        elif len(word) > 1 or not word.isascii():
            words.append(word)
    return words
