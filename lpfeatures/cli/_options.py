"""The options that several commands share.

A command takes a whole group as one parameter, such as ``reading: Reading``, and gets a dict of
just the flags that were typed. So each default is set in one place, the library.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, get_args

import typer

from .._errors import InputError
from ..datasets._public import DATASETS


class Flag(NamedTuple):
    """An option in a group. `convert` turns what was typed into what the library takes."""

    name: str
    kind: Any
    metavar: str | None
    help: str
    convert: Callable[[Any], Any] = lambda value: value
    spelling: str = ""  # if it is not --name


class Group:
    """Flags that help shows under one title."""

    def __init__(self, title: str, *flags: Flag) -> None:
        self.title, self.flags = title, flags

    def parameters(self) -> list[inspect.Parameter]:
        return [self._parameter(flag) for flag in self.flags]

    def _parameter(self, flag: Flag) -> inspect.Parameter:
        option = typer.Option(
            flag.spelling or f"--{flag.name.replace('_', '-')}",
            metavar=flag.metavar,
            help=flag.help,
            rich_help_panel=self.title,
            show_default=False,
        )
        annotation = Annotated[flag.kind | None, option]  # type: ignore[name-defined]
        return inspect.Parameter(
            flag.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
        )

    def take(self, given: dict[str, Any]) -> dict[str, Any]:
        """Remove this group's flags from `given`, and return those that were typed."""
        values = [(flag, given.pop(flag.name)) for flag in self.flags]
        return {flag.name: flag.convert(v) for flag, v in values if v is not None and v != []}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it, with a parameter for each flag of its groups."""
    groups, parameters = {}, []
    for parameter in inspect.signature(command).parameters.values():
        group = next((x for x in get_args(parameter.annotation) if isinstance(x, Group)), None)
        if group is None:
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))
        else:
            groups[parameter.name] = group
            parameters += group.parameters()

    @functools.wraps(command)
    def expanded(**given: Any) -> None:
        taken = {name: group.take(given) for name, group in groups.items()}
        command(**given, **taken)

    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


def comma_separated(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _beta(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise InputError(f"--beta must be auto or a number above 0, not {text!r}.") from None


NETWORK_HELP = f"A file, a folder with a file a layer, or one of {', '.join(DATASETS)}, synthetic."
Network = Annotated[str, typer.Argument(metavar="NETWORK", help=NETWORK_HELP, show_default=False)]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds everything that is drawn at random.")]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", help="Cores to use. By default all.", show_default=False),
]
ExactCsv = Annotated[
    bool,
    typer.Option("--exact-csv", help="Put no apostrophe before text that looks like a formula."),
]

# The options of `read_multiplex`.
Reading = Annotated[
    dict[str, Any],
    Group(
        "Reading the network (detected unless given)",
        Flag("format", str, "NAME", "The file's format, such as csv, edges or mpx."),
        Flag("columns", str, "LIST", "The columns, such as source,target,layer."),
        Flag("encoding", str, "NAME", "The text encoding, such as cp1252."),
        Flag("delimiter", str, "CHAR", "What separates the columns."),
        Flag("sheet", str, "NAME", "The sheet of a workbook."),
        Flag(
            "names",
            bool,
            None,
            "Replace ids by the names beside an .edges file.",
            spelling="--names/--no-names",
        ),
    ),
]

# The fields of `ScoreOptions`, which the transformers take too.
Scoring = Annotated[
    dict[str, Any],
    Group(
        "Scores",
        Flag(
            "heuristics",
            str,
            "LIST",
            "The monoplex scores to build on, such as cn,ra,katz. By default all.",
            comma_separated,
        ),
        Flag(
            "correlations",
            str,
            "LIST",
            "Any of edge, degree and triangles. By default edge,degree.",
            comma_separated,
        ),
        Flag("beta", str, "X", "Katz's damping. By default half its limit in each layer.", _beta),
        Flag("alpha", float, "X", "The chance that rooted PageRank walks on. By default 0.85."),
        Flag("threshold", float, "Z", "Ignore layers that overlap less than chance plus Z sd."),
        Flag("null", str, "NAME", "Chance for --threshold: er (the default) or degree."),
        Flag("paths", str, "NAME", "Katz and rpr: auto (the default), exact or approximate."),
    ),
]

# The arguments of `open_store`.
Tracking = Annotated[
    dict[str, Any],
    Group(
        "MLflow",
        Flag("experiment", str, "NAME", "The experiment. By default lpfeatures."),
        Flag(
            "tracking_uri",
            str,
            "URI",
            "The store. By default MLFLOW_TRACKING_URI, or else sqlite:///mlflow.db.",
        ),
    ),
]
