"""The model of `predict`, `forecast` and `audit`: fitted now, or loaded and brought up to date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._files import as_node_table, with_files_read
from ..io._added_rows import read_added_rows
from ..io._reading import Reading
from ..io._saved_models import model_header
from ..network._adding import added
from ..network._multiplex import Multiplex, announced, indexed
from ..network.content._content import GivenContent
from ..ranking._forecaster import LinkForecaster
from ..ranking._ranker import LinkRanker
from ..ranking._updating import reasons_to_refit
from ..ranking.forecast._task import FutureLinks
from ..results._config_scores import import_named, located
from ..results._source import data_set_of, load_network, name_of
from ._stages import Stage

Model = LinkRanker | LinkForecaster

NOUNS: dict[type, str] = {LinkRanker: "ranker", LinkForecaster: "forecaster"}
_FUNCTIONS = {"scores": "score", "pair_features": "pair_feature"}
_LAYOUT = ("format", "columns", "encoding", "delimiter", "sheet", "separator", "names")
_CONTENT = ("node_vectors", "pair_table", "non_edges")
_OF_A_FILE = (*_LAYOUT, "day_first", "time_format")  # the reading options that --add can take


@dataclass(frozen=True)
class Origin:
    """Where the model and its network come from."""

    source: str | None
    reading: Mapping[str, Any]
    model: Path | None = None
    add: Sequence[Path] = ()
    refit: bool = False

    def __post_init__(self) -> None:
        if self.source is None and self.model is None:
            raise InputError("Name a NETWORK to learn from, or a saved model with --model.")
        if self.refit and self.model is None:
            raise InputError("--refit has no effect without --model.")

    @property
    def name(self) -> str:
        return name_of(self.source or str(self.model))

    @property
    def fits(self) -> bool:
        return self.model is None or self.refit

    @property
    def files(self) -> dict[str, Any]:
        return {"--model": self.model, "--add": list(self.add)}


def prepared(
    kind: type[Model], origin: Origin, options: Mapping[str, Any]
) -> tuple[Model, Multiplex]:
    """The model before its fit or its update, and the network for that. `options` were typed."""
    options = dict(options)
    for name in options.keys() & _FUNCTIONS.keys():
        given = located(options[name], Path(), _FUNCTIONS[name])
        options[name] = import_named(given, _FUNCTIONS[name])[0]
    if origin.model is None:
        assert origin.source is not None
        model, timed = kind(**options), {"timed": True} if kind is LinkForecaster else {}
        network = load_network(origin.source, **{**origin.reading, **timed})
        return model, _with_added(network, origin.add, {})
    model = _loaded(kind, origin.model, {x: options.pop(x) for x in options.keys() & _FUNCTIONS})
    if not origin.refit and (idle := [name for name in options if name != "n_jobs"]):
        flag = "seed" if idle[0] == "random_state" else idle[0].replace("_", "-")
        raise InputError(f"--{flag} has no effect on a fitted model. Leave it out, or add --refit.")
    model.set_params(**options)
    if origin.source is None:
        return model, _with_added(model.network_, origin.add, origin.reading)
    return model, _with_added(
        _read_like(origin.source, origin.reading, model.network_), origin.add, {}
    )


def make_current(model: Model, network: Multiplex, origin: Origin, stage: Stage) -> None:
    """Fit the model, or update it."""
    if origin.fits:
        lesson = "the past" if isinstance(model, LinkForecaster) else "hidden edges"
        with stage(f"Learning from {lesson}") as progress:
            model.fit(network, progress=progress)
    elif network is not model.network_:
        with stage("Updating the model"):
            model.update(network)


def class_of(header: Mapping[str, Any]) -> type[Model]:
    return LinkForecaster if header.get("task") == FutureLinks.name else LinkRanker


def _own_functions(header: Mapping[str, Any]) -> dict[str, list[str]]:
    scores = header.get("options", {}).get("scores")
    named = {"scores": scores, "pair_features": header.get("pair_features")}
    return {option: list(names) for option, names in named.items() if names}


def _loaded(kind: type[Model], path: Path, functions: dict[str, Any]) -> Model:
    if (header := model_header(path)) is not None:
        if (saved := class_of(header)) is not kind:
            command = "forecast" if saved is LinkForecaster else "predict"
            raise InputError(f"{path} holds a {NOUNS[saved]}. Use `lpfeatures {command} --model`.")
        for option, names in _own_functions(header).items():
            if set(names) != set(functions.get(option, ())):
                wanted = ",".join(f"{name}=MODULE:FUNCTION" for name in names)
                raise InputError(
                    f"{path} was fitted with functions of your own, and a file holds no code. "
                    f"Name them again: --{option.replace('_', '-')} {wanted}."
                )
    return kind.load(path, **functions)


def _read_like(source: str, reading: Mapping[str, Any], earlier: Multiplex) -> Multiplex:
    """A whole later network. It keeps the model's node table and non-edges, unless it has some."""
    same: dict[str, Any] = {"read_as": earlier}
    if data_set_of(source):
        kept = Reading.of(indexed(earlier))
        same = {x: getattr(kept, x) for x in ("directed", "weighted", "timed") if getattr(kept, x)}
    network = load_network(source, **(same | dict(reading)))
    if indexed(network).table is None and (table := earlier.node_table) is not None:
        network = network.add(node_table=table)
    if network.non_edges is None and earlier.non_edges is not None:
        network = network.add(non_edges=earlier.non_edges)
    return network


def _with_added(network: Multiplex, files: Sequence[Path], reading: Mapping[str, Any]) -> Multiplex:
    """`reading` has the flags that no NETWORK has taken. The files among them are added too."""
    net, layout = indexed(network), {x: reading[x] for x in _OF_A_FILE if x in reading}
    kept = {"directed": any(net.directed), "weighted": net.weights is not None}
    kept |= {"timed": net.clock is not None, "two_mode": any(x.two_mode for x in net.spaces)}
    taken = {"node_table", *_CONTENT, *(layout if files else ())}
    for name, value in reading.items():
        if (name not in taken and kept.get(name) != bool(value)) or (name, value) == (
            "non_edges",
            True,
        ):
            raise InputError(
                f"--{name.replace('_', '-')} cannot change how the model's network was read. Leave "
                "it out, or give NETWORK with --refit."
            )
    table = as_node_table(reading.get("node_table"))
    content = with_files_read(GivenContent(**{x: reading.get(x) for x in _CONTENT}))
    # They come with the last file, when all of the nodes that they may name are known.
    for number, file in enumerate(files or [None] * bool(taken & reading.keys()), 1):
        net, last = indexed(network), number >= len(files)
        rows = (None, False) if file is None else read_added_rows(file, net, **layout)
        more = (table, content) if last else (None, GivenContent())
        network = announced(added(net, *rows, *more))
    return network


def describe_model(path: str, header: Mapping[str, Any]) -> tuple[Multiplex, dict[str, Any]]:
    """A saved model's network, and plain facts about the model. Nothing is scored."""
    own, kind = _own_functions(header), class_of(header)
    model = kind.load(
        path, **{option: dict.fromkeys(names, _never_called) for option, names in own.items()}
    )
    fitted, facts = model._fitted, {"kind": NOUNS[kind], "written_by": header.get("written_by")}
    if isinstance(model, LinkForecaster):
        facts |= {"horizon": model.horizon_, "known": model.known}
    else:
        facts["missing_share"] = model.missing_share
    size, changed = fitted.since_fit or (None, 0)
    return model.network_, facts | {
        "features": list(fitted.states),
        "inputs": len(model.inputs_),
        "own_functions": own,
        "size_at_fit": size,
        "changes_since_fit": changed,
        "advice": list(reasons_to_refit(fitted)),
    }


def _never_called(*given: Any) -> None:
    """Stands for a user's function, which loading asks for and describing does not use."""
