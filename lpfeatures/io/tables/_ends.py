"""The two ends of an edge, where the header does not name them or names them falsely."""

from itertools import combinations

from ..._questions import Choice, Question
from . import _contents as holds
from . import _words
from ._cells import find_separator
from ._header import Roles, named_roles, plain, words_of
from ._kinds import is_noun, noun_of
from ._layout import ASK, NoEdgesError
from ._likely import group_choices, named_choices
from ._plan import by_name
from ._table import Table

_MOST_COMPARED = 12  # columns, each with each
_LEAST_SHARED = 0.25  # of their labels, for two columns to be of one kind
_LEAST_ROWS = 5
_ENDS = ("source", "target")
_NO_NODES = _words.MEASURES | _words.AMOUNTS | _words.TIMES | _words.TRAITS
_ABOUT_A_NOUN = _words.RATINGS | {"count", "score"}  # "book_rating" holds no books


def false_ends(names: list[str], rows: Table, found: Roles) -> list[int]:
    """Columns named like ends that are none: age_1 and age_2, or from and to with years."""
    if len(names) < 3 or "source" not in found or len(rows) == 0:
        return []
    named = [*found["source"], *found["target"]]
    if len(named) > 2:
        return _worse_ends(names, rows, found)
    blanked = ["" if place in named else name for place, name in enumerate(names)]
    second = named_roles(blanked)
    false = False
    if "source" in second and not holds.shared(rows, *named):
        # Beside from and to, a source may be where the data came from.
        rivals = second["source"][0], second["target"][0]
        fewer = len(rows.values(named[0])) < len(rows.values(rivals[0]))
        false = fewer and bool(_sharing(_candidates({p: names[p] for p in rivals}, rows), rows))
    if false or (len(names) > 3 and _are_measures(names, rows, named)):
        return named + false_ends(blanked, rows, second)
    return []


def _worse_ends(names: list[str], rows: Table, found: Roles) -> list[int]:
    """Of several columns that are named for one end, those that hold no labels."""
    named = {place: names[place] for place in (*found["source"], *found["target"])}
    kept = _candidates(named, rows)
    for is_no_end in (
        holds.holds_remarks,
        holds.holds_years,
        holds.holds_stamps,
        holds.holds_numbers,
    ):
        better = [p for p in kept if not is_no_end(rows, p) or set(words_of(names[p])) & _words.IDS]
        if all(set(found[role]) & set(better) for role in ("source", "target")):
            kept = better
    if all(set(found[role]) & set(kept) for role in ("source", "target")):
        return [place for place in named if place not in kept]
    return []


def _are_measures(names: list[str], rows: Table, pair: list[int]) -> bool:
    if plain(names[pair[0]]) == "source":
        return False
    noun = set(words_of(names[pair[0]])) & set(words_of(names[pair[1]]))
    others = {place: name for place, name in enumerate(names) if place not in pair and name}
    bounds = set(words_of(names[pair[0]])) & _words.STARTS - {"from"}
    if noun & _NO_NODES or (bounds and noun & _words.PAGES):
        return len(_candidates(others, rows)) >= 2
    if not all(holds.holds_numbers(rows, place) for place in pair):
        return False
    start, stop = (holds.numbers(rows.spread.column(place)) for place in pair)
    span = not (start > stop).any()
    moments = holds.holds_years(rows, pair[0]) or holds.holds_stamps(rows, pair[0])
    if (span and moments) or all(holds.holds_fractions(rows, place) for place in pair):
        return len(_candidates(others, rows)) >= 2
    before = _candidates({place: x for place, x in others.items() if place < min(pair)}, rows)
    texts = [place for place in before if not holds.holds_numbers(rows, place)]
    return (span or not any(map(is_noun, noun))) and bool(_sharing(texts, rows))


def _candidates(free: dict[int, str], rows: Table) -> list[int]:
    """The columns that hold no dates, measures or answers."""
    return [
        place
        for place, name in list(free.items())[: 4 * _MOST_COMPARED]
        if not (set(words_of(name)) & _NO_NODES and not is_noun(noun_of(name)))
        and not {*words_of(name)[-1:]} & _ABOUT_A_NOUN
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
        groups = [x for x in named_choices(names, rows, list(free)) if "separator" in x.options]
        first = Choice({"columns": by_name(names, dict(zip(_ENDS, free, strict=False)))})
        raise NoEdgesError(
            f"The header is {names[:12]}, and each row describes one node. Give such a table with "
            "--node-table (node_table=), beside a file of edges. If it does hold edges, name their "
            "ends with --columns (columns=).",
            groups or [first],
        )
    if len(ends) != 2 or not set(given) <= set(ends):
        raise Question(
            f"The header is {names[:12]}, with no source and target. {ASK}",
            named_choices(names, rows, list(given | free)),
        )
    if not given:
        _check_no_groups(names, free, rows, ends)
    if places.get("target") == ends[0]:
        ends.reverse()
    rows.notes.append(
        f"The columns {names[ends[0]]!r} and {names[ends[1]]!r} were read as the two ends."
    )
    return dict(zip(_ENDS, ends, strict=True))


def _check_no_groups(names: list[str], free: dict[int, str], rows: Table, ends: list[int]) -> None:
    """Ask if each row is a record, such as a paper, and another column lists its members."""
    if len(free) < 3 or len(rows) < holds.FEW_ROWS or holds.shared(rows.spread, *ends):
        return
    if not any(len(rows.spread.values(end)) == 1 or holds.is_unique(rows, end) for end in ends):
        return
    for place in list(free)[: 4 * _MOST_COMPARED]:
        if place not in ends and (mark := find_separator(rows.spread.column(place))):
            guessed = Choice({"columns": by_name(names, dict(zip(_ENDS, ends, strict=True)))})
            raise Question(
                f"No columns are named as the ends, and {names[place]!r} holds lists of names.",
                [*group_choices(names, rows, place, mark), guessed],
            )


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
