"""The two ends of an edge, where the header does not name them or names them falsely."""

from itertools import combinations

from ..._errors import InputError
from . import _contents as holds
from . import _words
from ._header import Roles, named_roles, plain, words_of
from ._kinds import is_noun, noun_of
from ._layout import ASK, NoEdgesError, flag
from ._table import Table

_MOST_COMPARED = 12  # columns, each with each
_LEAST_SHARED = 0.25  # of their labels, for two columns to be of one kind
_LEAST_ROWS = 5
_NO_NODES = _words.MEASURES | _words.AMOUNTS | _words.TIMES | _words.TRAITS


def false_ends(names: list[str], rows: Table, found: Roles) -> list[int]:
    """Columns named like ends that are none: age_1 and age_2, or from and to with years."""
    if len(names) < 4 or len(found.get("source", ())) != 1 or len(found["target"]) != 1:
        return []
    pair = [*found["source"], *found["target"]]
    words = [set(words_of(names[place])) for place in pair]
    if plain(names[pair[0]]) == "source":
        return []
    others = {p: x for p, x in enumerate(names) if p not in pair and x}
    measured = bool(words[0] & words[1] & (_NO_NODES - {"n", "t"}))
    if not measured and all(holds.holds_numbers(rows, place) for place in pair):
        start, stop = (holds.numbers(rows.spread.column(place)) for place in pair)
        span = not (start > stop).any()
        moments = holds.holds_years(rows, pair[0]) or holds.holds_stamps(rows, pair[0])
        if (span and moments) or all(holds.holds_fractions(rows, place) for place in pair):
            measured = len(_candidates(others, rows)) >= 2
        elif span or not any(map(is_noun, words[0] & words[1])):
            before = {p: x for p, x in others.items() if p < min(pair)}
            texts = [p for p in _candidates(before, rows) if not holds.holds_numbers(rows, p)]
            measured = bool(_sharing(texts, rows))
    if not measured:
        return []
    blanked = ["" if place in pair else name for place, name in enumerate(names)]
    return pair + false_ends(blanked, rows, named_roles(blanked))


def _candidates(free: dict[int, str], rows: Table) -> list[int]:
    """The columns that hold no dates, measures or answers."""
    return [
        place
        for place, name in list(free.items())[: 4 * _MOST_COMPARED]
        if not (set(words_of(name)) & _NO_NODES and not is_noun(noun_of(name)))
        and not holds.holds_dates(rows, place)
        and not holds.holds_fractions(rows, place)
        and not (len(rows) >= _LEAST_ROWS and holds.holds_answers(rows, place))
        and 2 * len(holds.filled(rows, place)) > len(rows.spread)
    ]


def _sharing(places: list[int], rows: Table) -> list[tuple[int, int]]:
    pairs = combinations(places[:_MOST_COMPARED], 2)
    return [pair for pair in pairs if holds.shared(rows, *pair) >= _LEAST_SHARED]


def _pick(free: dict[int, str], rows: Table) -> list[int]:
    """Narrow the columns down, one kind of evidence after another, until two are left."""
    options = _candidates(free, rows)
    if len(free) == 2 and all(holds.holds_fractions(rows, place) for place in free):
        return list(free)  # labels such as 0704.0001
    for is_no_end in (holds.holds_row_numbers, holds.holds_remarks, holds.holds_stamps):
        kept = [place for place in options if not is_no_end(rows, place)]
        options = kept if len(kept) >= 2 else options
    if len(options) <= 2:
        return options
    texts = [place for place in options if not holds.holds_numbers(rows, place)]
    if len(pairs := _sharing(texts, rows)) == 1:
        return list(pairs[0])
    nouns = [place for place in options if is_noun(noun_of(free[place]))]
    if len(nouns) == 2:
        return nouns
    if len(rows) >= _LEAST_ROWS and len(pairs := _sharing(options, rows)) == 1:
        return list(pairs[0])
    return texts if len(texts) == 2 else options


def ends_by_content(
    names: list[str], free: dict[int, str], rows: Table, places: dict[str, int]
) -> dict[str, int]:
    """The ends that `places` lacks."""
    given = {places[role]: names[places[role]] for role in ("source", "target") if role in places}
    ends = _pick(given | free, rows) if len(rows) else list(given | free)
    if not given and _describes_nodes(free, rows, ends):
        raise NoEdgesError(
            f"The header is {names[:12]}, and each row describes one node. Give such a table with "
            "--node-table (node_table=), beside a file of edges. If it does hold edges, name their "
            f"ends, as with {flag(','.join(list(free.values())[:2]))}."
        )
    if len(ends) != 2 or not set(given) <= set(ends):
        raise InputError(f"The header is {names[:12]}, with no source and target. {ASK}")
    if places.get("target") == ends[0]:
        ends.reverse()
    rows.notes.append(
        f"The columns {names[ends[0]]!r} and {names[ends[1]]!r} were read as the two ends."
    )
    return dict(zip(("source", "target"), ends, strict=True))


def _describes_nodes(free: dict[int, str], rows: Table, ends: list[int]) -> bool:
    """Whether the first column has each node once, and the others are facts about it."""
    first = next(iter(free), None)
    if first is None or not len(rows) or not holds.is_unique(rows, first):
        return False
    if set(ends) <= {first}:
        return True
    if len(ends) == 2 and holds.shared(rows, *ends) > 0:
        return False
    labelled = [plain(name) in _words.NODES or noun_of(name) == "node" for name in free.values()]
    if first in ends or len(ends) > 2:
        return labelled[0] and (len(free) > 2 or all(labelled))
    return labelled[0] and holds.is_unique(rows, ends[0])
