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
from ..datasets._names import DATASETS
from ..heuristics._options import OPTIONS


class Flag(NamedTuple):
    """An option in a group. `convert` turns what was typed into what the library takes."""

    name: str
    kind: Any
    metavar: str | None
    help: str
    convert: Callable[[Any], Any] = lambda value: value
    spelling: str = ""  # if it is not --name


class Group:
    """Flags that help shows under one title. `finish` settles what several of them say."""

    def __init__(self, title: str, *flags: Flag, finish: Callable[[Any], Any] = dict) -> None:
        self.title, self.flags, self._finish = title, flags, finish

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
        return self._finish({x.name: x.convert(v) for x, v in values if v is not None and v != []})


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


def _with_direction(given: dict[str, Any]) -> dict[str, Any]:
    if "directed_layers" in given:
        if given.get("directed"):
            raise InputError(
                "--directed is for every layer, and --directed-layer for some. Give one."
            )
        given["directed"] = given.pop("directed_layers")
    return given


NETWORK_HELP = f"A file, a folder with a file a layer, or one of {', '.join(DATASETS)}, synthetic."
FEATURE_SETS_HELP = (
    "monoplex, multiplex, all, direction, weights, attributes, content, temporal, and sums such as "
    "all+direction"
)
Network = Annotated[str, typer.Argument(metavar="NETWORK", help=NETWORK_HELP, show_default=False)]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds everything that is drawn at random.")]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", help="Cores to use. By default all.", show_default=False),
]
NoTracking = Annotated[
    bool, typer.Option("--no-tracking", help="Log nothing to MLflow.", rich_help_panel="MLflow")
]
EXACT_CSV = Flag(
    "exact_csv", bool, None, "Put no apostrophe before text that looks like a formula."
)

# The options of `read_multiplex`.
Reading = Annotated[
    dict[str, Any],
    Group(
        "Reading the network",
        Flag("format", str, "NAME", "The file's format, such as csv. By default detected."),
        Flag(
            "columns",
            str,
            "LIST",
            "The columns, such as source,target,layer. Then weight and time may follow.",
        ),
        Flag("encoding", str, "NAME", "The text encoding, such as cp1252."),
        Flag("delimiter", str, "TEXT", "What separates the columns, such as ; or ::."),
        Flag("separator", str, "TEXT", "What separates several names in a cell; or list, or none."),
        Flag("sheet", str, "NAME", "The sheet of a workbook, or the variable of a .mat or .npz."),
        Flag(
            "names",
            bool,
            None,
            "Replace ids by the names beside an .edges file.",
            spelling="--names/--no-names",
        ),
        Flag("directed", bool, None, "Keep the direction of the edges."),
        Flag(
            "directed_layers",
            list[str],
            "NAME",
            "Keep it in this layer; repeat for more.",
            spelling="--directed-layer",
        ),
        Flag("weighted", bool, None, "Keep the weights. Repeated rows add up."),
        Flag("timed", bool, None, "Keep every row's time."),
        Flag(
            "day_first",
            bool,
            None,
            "How to read a date such as 3/4/05. By default its column tells.",
            spelling="--day-first/--month-first",
        ),
        Flag("time_format", str, "PATTERN", "How times are written, such as %y-%m-%d."),
        Flag(
            "two_mode",
            bool,
            None,
            "Whether the two end columns are different kinds of node. By default detected.",
            spelling="--two-mode/--no-two-mode",
        ),
        Flag("node_table", str, "FILE", "A table of the nodes' types and attributes."),
        Flag(
            "node_columns",
            str,
            "LIST",
            "What its columns hold, such as title=text,zip=category. By default detected.",
        ),
        Flag(
            "node_vectors", str, "FILE", "A vector for each node: .npy, .npz, .mtx, Parquet, CSV."
        ),
        Flag("pair_table", str, "FILE", "Similarities or distances of pairs, as evidence."),
        Flag(
            "non_edges",
            str,
            "FILE",
            "Pairs known to be unlinked; or `labels`, for the network's rows with the label 0.",
            lambda text: True if text.lower() in ("labels", "true") else text,
        ),
        Flag(
            "text_model",
            str,
            "NAME",
            "Also compare text by a sentence-embedding model: its Hugging Face name or folder.",
        ),
        Flag(
            "read_as", str, "PATH", "Read it as before: a result folder, or `info --json`'s output."
        ),
        finish=_with_direction,
    ),
]

PairReading = Annotated[
    dict[str, Any],
    Group(
        "Reading the files of pairs (detected unless given)",
        Flag("pairs_format", str, "NAME", "The file's format, such as csv."),
        Flag("pairs_columns", str, "LIST", "The columns, such as source,target,label."),
        Flag("pairs_encoding", str, "NAME", "The text encoding."),
        Flag("pairs_delimiter", str, "CHAR", "What separates the columns."),
        Flag("pairs_sheet", str, "NAME", "The sheet of a workbook."),
    ),
]

Scoring = Annotated[
    dict[str, Any],
    Group("Scores", *(Flag(x.name, str, x.metavar, x.help, x.parse) for x in OPTIONS.values())),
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
