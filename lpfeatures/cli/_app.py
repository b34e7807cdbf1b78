"""The `lpfeatures` command. Each command imports the library only when it runs."""

import atexit
import gc
import io
import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from .._errors import InputError
from .._version import __version__
from ._evaluate import evaluate
from ._features import features
from ._info import info
from ._options import with_groups
from ._predict import audit, forecast, predict
from ._results import compare, score
from ._run import log, run
from ._terminal import say, tell, until_the_end, warnings_shown_once

app = typer.Typer(
    help="Link prediction in multiplex networks.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
COMMANDS: list[Callable[..., None]] = [
    run,
    info,
    features,
    predict,
    forecast,
    audit,
    evaluate,
    score,
    compare,
    log,
]
for command in COMMANDS:
    app.command()(with_groups(command))


def _show_version(asked: bool) -> None:
    if asked:
        say(f"lpfeatures {__version__}")
        raise typer.Exit


@app.callback()
def _before(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. A fault in the input gets one message, and the status 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label may be outside the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # or Python ends by searching every loaded library for garbage
    try:
        with warnings_shown_once(), until_the_end:
            app(arguments, prog_name="lpfeatures")
    except InputError as error:
        tell("Error", error, "red")
        sys.exit(2)
