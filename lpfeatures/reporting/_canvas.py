"""What the figures share: a canvas without pyplot, colours, and labels that stay plain text."""

import io
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from .._errors import InputError

# Okabe and Ito's palette. Markers differ too, so no series is told by its colour alone.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#000000")
_MARKERS = "os^DvPX<>"
_LONGEST_LABEL = 30


class DisplayedFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def canvas(ax: Axes | None, size: tuple[float, float], title: str | None) -> tuple[Figure, Axes]:
    """The caller's axes and their figure, or new ones."""
    if ax is None:
        ax = DisplayedFigure(figsize=size, layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not a {type(ax).__name__}.")
    if title is not None:
        write(ax.title, title)
    # Axes in a subfigure name the whole figure only at the second step.
    whole: Any = ax.figure.figure
    return whole, ax


def series_style(number: int) -> dict[str, Any]:
    return {"color": _COLOURS[number % len(_COLOURS)], "marker": _MARKERS[number % len(_MARKERS)]}


def light_grid(ax: Axes, axis: Any) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=axis, color="0.9")
    ax.set_axisbelow(True)


def write(artist: Text, text: object) -> None:
    """Show `text` as typed."""
    (shown,), style = _plain([str(text)])
    artist.set(text=shown, **style)


def set_ticks(axis: Any, positions: Iterable[float], labels: Iterable[object], **more: Any) -> None:
    shown, style = _plain(map(_shortened, labels))
    axis.set_ticks(list(positions), shown, **style, **more)


def add_legend(ax: Axes, handles: list[Any], labels: Iterable[object], **more: Any) -> None:
    # Labels go in afterwards, since matplotlib leaves out those that start with an underscore.
    legend = ax.legend(handles, [" "] * len(handles), frameon=False, fontsize=9, **more)
    for artist, label in zip(legend.get_texts(), labels, strict=True):
        write(artist, _shortened(label))


def _shortened(label: object) -> str:
    """One line of limited length. The middle goes, as names often differ only at the end."""
    text = " ".join(str(label).split())
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 11]}…{text[-10:]}"


def _plain(texts: Iterable[str]) -> tuple[list[str], dict[str, Any]]:
    """Texts, and the style that draws them with no mathtext and no missing glyph.

    A character that no installed font has is spelt as its code point, so labels stay distinct.
    """
    texts = list(texts)
    usual = font_manager.FontProperties()
    font = font_manager.get_font(font_manager.findfont(usual))
    missing = {c for text in texts for c in text if c != "\n" and not font.get_char_index(ord(c))}
    found = {c: _family_with(c) for c in missing}
    spelt = {ord(c): f"<{ord(c):04X}>" for c, family in found.items() if family is None}
    families = [*usual.get_family(), *sorted({name for name in found.values() if name})]
    style = {"parse_math": False, "usetex": False, "fontfamily": families}
    return [text.translate(spelt) for text in texts], style


@cache
def _family_with(character: str) -> str | None:
    if unicodedata.category(character).startswith("C"):
        return None
    # The Last Resort font has a placeholder box for every character.
    families = {
        entry.name
        for entry in font_manager.fontManager.ttflist
        if (entry.style, entry.weight) == ("normal", 400) and "Last Resort" not in entry.name
    }
    for family in sorted(families):
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        if font_manager.get_font(path).get_char_index(ord(character)):
            return family
    return None
