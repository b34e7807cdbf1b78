"""Telling the user why the first run after installing pauses."""

from contextlib import AbstractContextManager
from typing import Any

from numba.core import event
from rich.console import Console
from rich.text import Text

_NOTICE = "Compiling kernels, which only the first use after installing waits for"


class _Listener(event.Listener):
    """numba tells of a function only if its cache lacks it."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._areas: set[str] = set()

    def on_start(self, event: Any) -> None:
        package, _, module = event.data["dispatcher"].py_func.__module__.partition(".")
        area = module.replace("._", ": ").replace("_", " ")
        if package == "lpfeatures" and area not in self._areas:
            words = f"  {area} ..." if self._areas else f"{_NOTICE} ...\n  {area} ..."
            self._areas.add(area)
            self._console.print(Text(words, "dim"), soft_wrap=True)

    def on_end(self, event: Any) -> None:
        pass


def announcing_compilation(console: Console) -> AbstractContextManager[object]:
    return event.install_listener("numba:compile", _Listener(console))
