"""Finding several edges on a row: a column for each layer, or a survey's nominations."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import _contents as holds
from . import _words
from ._apply import question_of
from ._header import Roles, words_of
from ._kinds import is_relative
from ._table import Table, flags, matches

_LEAST_ZEROS = 0.1  # of a column's cells, for its 0 to mean "no tie"
_LEAST_GAPS = 0.2
_LEAST_NAMED = 0.4  # of a column's nominees, who must be respondents too
_BETWEEN_NAMES = r"\s*[;,|\n]\s*"


def tie_columns(spare: dict[int, str], rows: Table) -> list[int]:
    """The columns of answers or counts in which 0, or a gap, says that a pair has no tie."""
    found = []
    for place, name in spare.items():
        if set(words_of(name)) & _words.IDS:
            continue
        cells = rows.spread.column(place)
        if len(pc.unique(cells)) > 8 and not matches(cells[:100], r"^[\d.,]*$").any():
            continue
        values = holds.numbers(cells)
        unread, gaps = np.isinf(values), np.isnan(values)
        if (
            gaps.all()
            or unread.sum() > max(len(values) // 20, len(values) > 9)
            or (values < 0).any()
        ):
            continue
        # A few gaps are missing values, as any measure has.
        if (values == 0).mean() >= _LEAST_ZEROS or gaps.mean() >= _LEAST_GAPS:
            found.append(place)
    return found


def listed(cells: pa.Array, people: pa.Array) -> pa.Array | None:
    """The names in each cell, if cells hold several: more parts are people than cells are."""
    if not pc.any(pc.match_substring_regex(cells, _BETWEEN_NAMES)).as_py():
        return None
    parts = pc.split_pattern_regex(cells, _BETWEEN_NAMES)
    several = flags(pc.greater(pc.list_value_length(parts), 1))
    whole = flags(pc.is_in(cells.filter(several), people)).mean()
    apart = flags(pc.is_in(parts.filter(several).flatten(), people)).mean()
    return parts if apart >= _LEAST_NAMED > whole else None


def _names_people(rows: Table, place: int, respondent: int) -> bool:
    cells, people = holds.filled(rows, place), rows.values(respondent)
    if not len(cells):
        return False
    named = flags(pc.is_in(pc.unique(cells), people)).mean()
    return bool(named >= _LEAST_NAMED) or listed(cells, people) is not None


def nominations(
    free: dict[int, str], rows: Table, found: Roles, respondent: int | None
) -> tuple[int, list[int]] | None:
    """The respondent's column and the nominees', if the table is a roster."""
    questions = {place: question_of(name).casefold() for place, name in free.items()}
    counts = Counter(questions.values())
    series = [place for place, question in questions.items() if counts[question] > 1]
    ends = [*found.get("source", ()), *found.get("target", ())]
    if len(rows) < 2 or ("source" in found and not set(found["target"]) <= set(series)):
        return None
    options = [place for place in free if place not in series][:4]
    options.sort(key=lambda place: holds.holds_numbers(rows, place))
    for first in options if respondent is None else [respondent]:
        later = [p for p in free if p > first or p in series][:200]
        if not later or holds.holds_dates(rows, first) or holds.holds_answers(rows, first):
            continue
        numbered = holds.holds_numbers(rows, first)
        later = [p for p in later if p in series or not (numbered and holds.holds_numbers(rows, p))]
        if not series and not holds.is_unique(rows, first):
            continue
        naming = [place for place in later if _names_people(rows, place, first)]
        naming = [place for place in naming if not holds.holds_answers(rows, place)]
        asked = {questions[place] for place in naming}
        chosen = [p for p in later if p in naming or (p in series and questions[p] in asked)]
        if len(chosen) == 1:
            if listed(holds.filled(rows, chosen[0]), rows.values(first)) is not None:
                return first, chosen
        elif chosen and set(ends) <= {first, *chosen}:
            return (
                (first, chosen)
                if not numbered or _is_survey(rows, first, chosen, questions)
                else None
            )
    return None


def _is_survey(rows: Table, first: int, chosen: list[int], questions: dict[int, str]) -> bool:
    """Among numbers, "id,node1,node2" is a list of edges, and "id,friend1,friend2" a roster."""
    gaps = any(len(holds.filled(rows, place)) < len(rows.spread) for place in chosen)
    worded = is_relative(questions[chosen[0]].replace(" ", "_"))
    return holds.is_unique(rows, first) and (gaps or worded or len(chosen) > 2)
