"""Messages, tables and progress bars. Users' text is never read as markup or as an escape code."""

import gc
import logging
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from rich.console import Console
from rich.text import Text

from .._errors import InputWarning, LeakageWarning

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")

# Results go to `out`. Progress, warnings and errors go to `err`, so that a pipe gets only results.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)
until_the_end = ExitStack()  # of the command


def plain(value: object, style: str = "") -> Text:
    """Text to show as it is, with control characters spelt out."""
    return Text(_CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(value)), style)


def say(message: object = "", style: str = "") -> None:
    out.print(plain(message, style), soft_wrap=True)


def tell(label: str, message: object, style: str = "yellow") -> None:
    """A labelled line on standard error."""
    start = Text(label and f"{label}: ", f"bold {style}")
    err.print(Text.assemble(start, plain(message)), soft_wrap=True)


def show_table(header: Sequence[str], rows: Iterable[Sequence[Any]], text_columns: int = 1) -> None:
    """The first `text_columns` are set left, and the rest right. A cell may be a `plain` text."""
    from rich.table import Table

    rows = list(rows)
    table = Table(box=None, padding=(0, 0, 0, 2), show_header=bool(header))
    for place, name in enumerate(header or [""] * len(rows[0])):
        table.add_column(
            plain(name), justify="left" if place < text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else plain(cell) for cell in row))
    out.print(table)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of the work done and the work in all.

    On a terminal it draws a bar that leaves no trace. Elsewhere, as in a log, it prints one line.
    """
    if not err.is_terminal:
        err.print(plain(f"{description} ..."), soft_wrap=True)
        yield lambda done, total: None
        return
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=err, transient=True, refresh_per_second=4) as bars:
        task = bars.add_task(plain(description).plain, total=None)
        yield lambda done, total: bars.update(task, completed=done, total=total)


@contextmanager
def importing() -> Iterator[None]:
    """Load libraries inside this. What they allocate stays, so no garbage is sought in it.

    If they include kernels, the user hears from then on when one is compiled.
    """
    collecting, loaded = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > loaded:
            gc.freeze()
        if collecting:
            gc.enable()
    if "numba" in sys.modules:
        from ._compiling import announcing_compilation

        until_the_end.enter_context(announcing_compilation(err))


class _ReadingLine(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell("Reading", record.getMessage(), "cyan")


@contextmanager
def _readings_shown() -> Iterator[None]:
    """Print the line that the reader logs for each network."""
    log, handler = logging.getLogger("lpfeatures.reading"), _ReadingLine()
    level, propagate = log.level, log.propagate
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagate


@contextmanager
def warnings_shown_once() -> Iterator[None]:
    """Print each reading, each of our warnings once, and libraries' only under ``python -W``."""
    seen: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        ours = issubclass(category, InputWarning | LeakageWarning)
        if (ours or sys.warnoptions) and str(message) not in seen:
            seen.add(str(message))
            tell("Warning", message)

    with warnings.catch_warnings(), _readings_shown():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield
