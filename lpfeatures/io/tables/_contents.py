"""What a column holds, whatever its header says."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import _words
from ._table import NUMBER, Table, among, flags, matches

FEW_ROWS = 10  # below this, counts of different values show little
# What a row says about its direction. BOTH is two arcs, or one undirected edge.
UNMARKED, DIRECTED, UNDIRECTED, BOTH = range(4)

CLOCK = r"\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?"
# "~" stands for a letter of any script.
_DATE = "|".join(
    [
        r"[12]\d{3}[-/.年] ?[01]?\d[-/.月] ?[0-3]?\d日?",
        r"(19|20)\d\d[-/](0[1-9]|1[0-2])",
        r"[0-3]?\d[-/][0-3]?\d[-/](\d\d|[12]\d{3})",
        r"[0-3]?\d\. ?[01]?\d\. ?[12]\d{3}|[0-3]\d\.[01]\d\.\d\d",
        r"(~+,? )?[0-3]?\d(st|nd|rd|th|\.)?[ -](de )?~{3,10}\.?,?[ -](de )?(\d\d|[12]\d{3})",
        r"(~+,? )?~{3,9}\.? +[0-3]?\d(st|nd|rd|th)?,?( \d\d:\d\d:\d\d( \S+)?)? [12]\d{3}",
        r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}[ -](19|20)\d\d",
        r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)-\d\d",
        r"[12]\d{3}-?W[0-5]\d(-?[1-7])?",
        r"\[?[0-3]?\d/[A-Za-z]{3}/[12]\d{3}(:\d\d:.*)?",
    ]
).replace("~", r"[^\x00-@]")
DATE = rf"^(({_DATE})([T, _]+(at )?\d\d?[:h].*)?|{CLOCK})$"
_DATED_SHARE = 0.6  # the rest may be words such as "ongoing"
# Seconds since 1970 from 1980 to 2040, the same in milliseconds, and dates such as 20040415.
_STAMPS = ((3.2e8, 2.2e9), (3.2e11, 2.2e12), (19000101, 21001231))
_REMARK_WORDS = 4
_MOST = 0.8  # of a column's cells; the others may be slips


def by_value(cells: pa.Array, read: Callable[[str], float]) -> np.ndarray:
    """`read` of each cell, called once for each different one."""
    coded = cells.dictionary_encode()
    values = np.array([read(cell) for cell in coded.dictionary.to_pylist()], dtype=float)
    return values[coded.indices.to_numpy()]


def number_of(cell: str) -> float:
    """A number, or 1 for a yes and 0 for a no. A blank is NaN, and anything else infinite.

    >>> [number_of(cell) for cell in ("2,5", "1.234,5", "$1,234.5", "Ja", "NA", "high")]
    [2.5, 1234.5, 1234.5, 1.0, nan, inf]
    """
    bare = re.sub(r"[\s'’$€£¥%]", "", cell).replace("−", "-")  # noqa: RUF001
    if re.fullmatch(r"[+-]?\d{1,3}((,\d{3})+\.\d*|(,\d{3}){2,})", bare):
        bare = bare.replace(",", "")
    elif re.fullmatch(r"[+-]?\d{1,3}((\.\d{3})+,\d*|(\.\d{3}){2,})", bare):
        bare = bare.replace(".", "")
    if re.match(NUMBER, bare):
        return float(bare.replace(",", "."))
    word = _words.fold(cell)
    if word in _words.YES or word in _words.NO:
        return float(word in _words.YES)
    return np.nan if word in _words.BLANK else np.inf


def numbers(cells: pa.Array) -> np.ndarray:
    """`number_of` each cell."""
    try:
        cells[:100].cast(pa.float64())  # a cast that fails is slow
        return cells.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    except pa.ArrowInvalid:
        return by_value(_without_thousands(cells), number_of)


def _without_thousands(cells: pa.Array) -> pa.Array:
    """Beside 1,234.5 or 1,234,567, the comma of 1,234 marks thousands too. Likewise the point."""
    if matches(cells, r"\d[.,]\d{3}[.,]\d").any():
        for mark, other in (",.", ".,"):
            shown = matches(cells, rf"\d\{mark}\d{{3}}(\{mark}\d{{3}}|\{other}\d+)\D*$")
            if shown.any():
                return pc.replace_substring_regex(cells, rf"\{mark}(\d{{3}})\b", r"\1")
    return cells


def way_of(cell: str) -> int:
    word = " ".join(_words.fold(cell).split())
    marks = {DIRECTED: _words.DIRECTED, UNDIRECTED: _words.UNDIRECTED, BOTH: _words.MUTUAL}
    return next((way for way, words in marks.items() if re.fullmatch(words, word)), UNMARKED)


def filled(table: Table, place: int) -> pa.Array:
    """Cells from all over a column, less the blank ones."""
    cells = table.spread.column(place)
    return cells.filter(pa.array(~among(pc.ascii_lower(cells), _words.BLANK)))


def holds_ways(table: Table, place: int) -> bool:
    """Whether the column says Directed or Undirected."""
    cells = filled(table, place)
    return 0 < len(pc.unique(cells)) <= 8 and bool((by_value(cells, way_of) > 0).mean() >= _MOST)


def are_dates(cells: pa.Array) -> np.ndarray:
    # Arrow compiles a pattern at each call, which for this one takes longer than a small file.
    found = matches(cells, r"\d.*[^\d.].*\d|\d\. ?\d+\.| \d{4}$|-\d{4}$|^...-\d\d$")
    if found.any():
        found[found] = matches(cells.filter(found), DATE)
    return found


def holds_dates(table: Table, place: int) -> bool:
    cells = filled(table, place)
    return len(cells) > 0 and bool(are_dates(cells).mean() >= _DATED_SHARE)


def holds_numbers(table: Table, place: int) -> bool:
    cells = filled(table, place)
    return len(cells) > 0 and bool(matches(cells, NUMBER).all())


def _within(table: Table, place: int, ranges: tuple[tuple[float, float], ...]) -> bool:
    if not holds_numbers(table, place):
        return False
    values = numbers(filled(table, place))
    return any(low <= values.min() and values.max() <= high for low, high in ranges)


def holds_stamps(table: Table, place: int) -> bool:
    """Whether the column's numbers could all be moments. Long ids can pass too."""
    return _within(table, place, _STAMPS)


def holds_years(table: Table, place: int) -> bool:
    return _within(table, place, ((1800, 2100),)) and not holds_fractions(table, place)


def holds_fractions(table: Table, place: int) -> bool:
    return holds_numbers(table, place) and bool((numbers(filled(table, place)) % 1 > 0).any())


def holds_answers(table: Table, place: int) -> bool:
    """Whether the column has nothing but 0 and 1, yes and no, or marks and blanks."""
    if not 0 < len(pc.unique(filled(table, place))) <= 6:
        return False
    values = numbers(pc.unique(table.column(place)))
    said = values[~np.isnan(values)]
    # "f" and "t", or "n" and "s", are answers together. Alone, with no gaps, they are labels.
    both = len(set(np.nan_to_num(values))) > 1
    return bool(np.isin(said, (0, 1)).all()) and (both or holds_numbers(table, place))


def holds_row_numbers(table: Table, place: int) -> bool:
    if len(table) < 3 or not matches(table.sample.column(place), "^[0-9]{1,15}$").all():
        return False
    return bool((np.diff(numbers(table.column(place))) == 1).all())


def holds_remarks(table: Table, place: int) -> bool:
    """Whether the cells are sentences, of which few repeat."""
    cells = filled(table, place)
    if len(cells) < FEW_ROWS or 2 * len(pc.unique(cells)) <= len(cells):
        return False
    return bool(np.median(pc.count_substring(cells, " ")) + 1 >= _REMARK_WORDS)


def is_unique(table: Table, place: int) -> bool:
    """Whether each row has a value of its own."""
    return all(len(pc.unique(rows.column(place))) == len(rows) for rows in (table.sample, table))


def shared(table: Table, first: int, second: int) -> float:
    """The share of the values of the column with fewer that the other has too."""
    few, many = sorted((table.values(place) for place in (first, second)), key=len)
    return float(flags(pc.is_in(few, many)).mean()) if len(few) else 0.0


def count_pairs(table: Table, first: int, second: int) -> int:
    """How many different ordered pairs two columns hold."""
    return _count_rows(pa.table({"u": table.column(first), "v": table.column(second)}))


def _count_rows(pairs: pa.Table) -> int:
    return int(pairs.group_by(["u", "v"], use_threads=False).aggregate([]).num_rows)


def describes(table: Table, place: int, end: int) -> bool:
    """Whether a column says the same of a node on each of its rows, as its class or type does."""
    rows = table.spread
    nodes = len(pc.unique(rows.column(end)))
    repeats = len(rows) - nodes >= FEW_ROWS
    return repeats and count_pairs(rows, end, place) == nodes > len(rows.values(place)) > 1


def about_the_ends(table: Table, places: list[int], source: int, target: int) -> list[int]:
    """The columns that come in pairs, one describing the source and one the target."""
    if len(places) < 2:
        return []
    left, right = ([p for p in places if describes(table, p, end)] for end in (source, target))
    pairs = [(p, q) for p in left for q in right if p != q and shared(table, p, q) > 0]
    return sorted({place for pair in pairs for place in pair})


def are_types_of(table: Table, places: list[int], source: int, target: int) -> bool:
    """Whether each end only sorts the far more numerous values of another column into groups."""
    rows = table.spread
    most = 2 * max(len(rows.values(end)) for end in (source, target))
    finer = [place for place in places if len(rows.values(place)) >= most]
    left, right = ({p for p in finer if describes(rows, end, p)} for end in (source, target))
    return bool(left and right) and len(left | right) > 1


def holds_steps(table: Table, place: int) -> bool:
    """Whether whole numbers rise down the rows in steps of a clock, as 20, 20, 40 and 100 do."""
    if not matches(table.spread.column(place), "^[0-9]{1,15}$").all():
        return False
    steps = np.diff(numbers(table.spread.column(place)).astype(np.int64))
    return bool((steps >= 0).all() and (steps > 0).sum() >= FEW_ROWS and np.gcd.reduce(steps) > 1)


def lists_every_pair(table: Table, source: int, target: int, layers: int = 1) -> bool:
    """Whether nearly all pairs have a row in each layer, so that a row is no edge by itself."""
    left, right = table.values(source), table.values(target)
    n = len(pc.unique(pa.concat_arrays([left, right])))
    across, within = len(left) * len(right), n * (n - 1) // 2
    if min(len(left), len(right)) < 2 or not 6 <= min(across, within) * layers <= len(table) / 0.9:
        return False
    if count_pairs(table, source, target) >= 0.9 * across:
        return True
    ends = table.column(source), table.column(target)
    pairs = pa.table({"u": pc.min_element_wise(*ends), "v": pc.max_element_wise(*ends)})
    return _count_rows(pairs.filter(pc.not_equal(*ends))) >= 0.9 * within


def are_few(values: int, rows: int) -> bool:
    return 2 * values <= rows or values < rows < FEW_ROWS


def could_be_layer(table: Table, place: int) -> bool:
    """Whether a column sorts the rows into a few groups, and not by a measurement or a date."""
    if len(table) > 4000 and len(pc.unique(table.spread.column(place))) > 1000:
        return False
    values = pc.unique(table.column(place))
    return (
        1 < len(values) <= 1000
        and are_few(len(values), len(table))
        and not among(values, [""]).any()
        and not holds_fractions(table, place)
        and not holds_dates(table, place)
    )
