"""Tables with several edges on a row: a column for each layer, or a survey's nominations."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import _contents as holds
from . import _words
from ._header import Roles, words_of
from ._kinds import is_relative
from ._layout import Layout
from ._table import Table, among, flags, matches, texts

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


def tie_values(rows: Table, place: int) -> np.ndarray:
    """Each row's count or answer, and 0 for a gap."""
    values = holds.numbers(rows.column(place))
    if (unread := np.isinf(values)).any():
        row = int(unread.argmax())
        cell = rows.column(place)[row].as_py()[:40]
        raise rows.fault(row, f"has {cell!r} among numbers", "Give a number, and 0 for no tie.")
    return np.nan_to_num(values)


def _unrolled(layout: Layout, origin: np.ndarray, new: dict[str, pa.Array]) -> Layout:
    """A row for each of `origin`, with the roles of that row and the new ones."""
    rows = layout.rows
    columns = {role: rows.column(place).take(origin) for role, place in layout.places.items()}
    columns |= new
    table = Table.of_columns(
        list(columns.values()), rows.lines[origin], unit=rows.unit, notes=rows.notes
    )
    places = {role: place for place, role in enumerate(columns)}
    return replace(layout, rows=table, places=places, advice={})


def unroll_wide(layout: Layout, names: list[str], ties: list[int]) -> Layout:
    """A row for each cell that is a tie, in the layer that its column names."""
    rows = layout.rows
    for role in ("source", "target"):
        layout.column(role)
    tied = np.array([tie_values(rows, place) != 0 for place in ties])
    tied[0] |= ~tied.any(axis=0)  # a row without ties still has its nodes
    column, origin = np.nonzero(tied)
    values = [rows.column(place).filter(mask) for place, mask in zip(ties, tied, strict=True)]
    layers = [names[place] for place in ties]
    rows.notes.append(f"Each of the columns {layers[:8]} was read as a layer.")
    new = {"layer": texts(layers).take(column), "label": pa.concat_arrays(values)}
    return replace(_unrolled(layout, origin, new), layers=layers)


def _question(name: str) -> str:
    """A header without its count: "friend" for "Friend 2" and "second friend"."""
    words = re.split(r"[\W_]+", re.sub(r"\d+(?=\D*$)", " ", name))
    return " ".join(word for word in words if word and _words.fold(word) not in _words.ORDINALS)


def _listed(cells: pa.Array, people: pa.Array) -> pa.Array | None:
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
    return bool(named >= _LEAST_NAMED) or _listed(cells, people) is not None


def nominations(
    free: dict[int, str], rows: Table, found: Roles, respondent: int | None
) -> tuple[int, list[int]] | None:
    """The respondent's column and the nominees', if the table is a roster."""
    questions = {place: _question(name).casefold() for place, name in free.items()}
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
            if _listed(holds.filled(rows, chosen[0]), rows.values(first)) is not None:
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


def unroll_roster(layout: Layout, names: list[str], columns: list[int], one_layer: bool) -> Layout:
    """A row for each nomination. Columns that ask different questions are different layers."""
    rows = layout.rows
    people = pc.unique(layout.column("source"))
    origins, nominees, layers = [], [], []
    spelt: dict[str, str] = {}
    for place in columns:
        cells, origin = rows.column(place), np.arange(len(rows))
        if (parts := _listed(cells, people)) is not None:
            cells, origin = parts.flatten(), pc.list_parent_indices(parts).to_numpy()
        nobody = among(pc.ascii_lower(cells), _words.BLANK | {"0"}) & ~flags(
            pc.is_in(cells, people)
        )
        origins.append(origin[~nobody])
        nominees.append(cells.filter(~nobody))
        question = _question(names[place]) or names[place]
        layers += [spelt.setdefault(question.casefold(), question)] * len(origins[-1])
    new = {"target": pa.concat_arrays(nominees)}
    by_question = len(spelt) > 1 and not one_layer and "layer" not in layout.places
    if by_question:
        new["layer"] = texts(layers)
    rows.notes.append(
        f"Each row was read as the nominations of its {names[layout.places['source']]!r}, in the "
        f"columns {[names[place] for place in columns[:8]]}."
    )
    unrolled = _unrolled(layout, np.concatenate(origins), new)
    return replace(unrolled, lone=people.to_pylist(), layers=list(spelt.values()) * by_question)
