"""The score options, each declared once. The command's flags and config keys derive from them.

This module imports no numerical library, so that `lpfeatures --help` waits for none.
"""
# ruff: noqa: RUF009  (`_option` returns a dataclass field)

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from .._errors import InputError, check_choice, check_number
from .._functions import check_functions, portable

PATH_METHODS = ("auto", "exact", "approximate")
NULL_MODELS = ("er", "degree")

_MOST_EXACT_NODES = 8192  # its dense inverse takes seconds, and 512 MiB while it is solved
_EXACT_BYTES = 4 * 2**30  # for the stored inverses of all layers together


@dataclass(frozen=True)
class Option:
    name: str
    default: Any
    check: Callable[[Any], object]  # all that can be told without the network
    help: str
    metavar: str
    parse: Callable[[str], Any]  # from a flag's text
    many: bool  # a list of names


def _option(
    default: Any,
    check: Callable[[Any], object],
    help: str,
    metavar: str = "NAME",
    parse: Callable[[str], Any] = str,
) -> Any:
    declared = {"check": check, "help": help, "metavar": metavar, "parse": parse}
    return field(default=default, metadata={**declared, "many": parse is _names})


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _number(text: str) -> float | str:
    """Text that is no number stays as it is, for the option's check to judge."""
    try:
        return float(text)
    except ValueError:
        return text


def _functions(text: str) -> dict[str, str]:
    given = [item.partition("=") for item in _names(text)]
    named = {name.strip(): function.strip() for name, _, function in given}
    if len(named) < len(given) or not all(named.values()):
        raise InputError(
            f"Cannot read the scores {text!r}. Give each once, as in mine=my_module.my_function."
        )
    return named


def _check_heuristics(value: Any) -> None:
    if value is not None and not isinstance(value, Iterable):
        raise InputError(
            f"heuristics takes names, such as ['cn', 'ra'], not {value!r}. A function of your own "
            "goes in scores={'name': function}."
        )


def _check_correlations(value: Any) -> None:
    if isinstance(value, list | tuple | Mapping) and not value:
        raise InputError("correlations is empty. Name at least one, such as 'edge'.")


def _check_beta(value: Any) -> None:
    if not isinstance(value, str):
        check_number("beta", value, 0)
    elif value != "auto":
        raise InputError(f"beta must be 'auto' or a number above 0, not {value!r}.")


def _check_scores(value: Any) -> None:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(
            f"scores must be a dict such as {{'mine': function}}, not {value!r}. Built-in scores "
            "are named in heuristics."
        )
    check_functions("scores", "score", value, "f(adjacency, u, v)")


@dataclass(frozen=True)
class ScoreOptions:
    """The score options as users give them."""

    rpr_tail: ClassVar[bool] = True  # whether approximate rooted PageRank adds its longest walks
    stable_ties: ClassVar[bool] = True  # whether the landmarks are the same on every processor

    heuristics: Any = _option(
        None,
        _check_heuristics,
        "The monoplex scores to build on, such as cn,ra,katz. By default the paper's eight. "
        "Also: salton, sorensen, hpi, hdi, lhn, l3, distance.",
        "LIST",
        _names,
    )
    correlations: Any = _option(
        ("edge", "degree"),
        _check_correlations,
        "Any of edge, degree and triangles. By default edge,degree.",
        "LIST",
        _names,
    )
    beta: Any = _option(
        "auto",
        _check_beta,
        "Katz's damping. By default half its limit in each layer.",
        "X",
        _number,
    )
    alpha: Any = _option(
        0.85,
        lambda value: check_number("alpha", value, 0, 1),
        "The chance that rooted PageRank walks on. By default 0.85.",
        "X",
        _number,
    )
    threshold: Any = _option(
        None,
        lambda value: value is None or check_number("threshold", value),
        "Ignore layers that overlap less than chance plus Z sd.",
        "Z",
        _number,
    )
    null: Any = _option(
        "er",
        lambda value: check_choice("null model", value, NULL_MODELS),
        "Chance for --threshold: er (the default) or degree.",
    )
    paths: Any = _option(
        "auto",
        lambda value: check_choice("path method", value, PATH_METHODS),
        "Katz and rpr: auto (the default), exact or approximate.",
    )
    scores: Any = _option(
        None,
        _check_scores,
        "Scores of your own to add, such as mine=my_module.my_function.",
        "LIST",
        _functions,
    )

    def __new__(cls, *pickled: Any, **named: Any) -> "ScoreOptions":
        """Options are given by name. Only the pickles of `ProcessorTiesOptions` go by position."""
        return super().__new__(ProcessorTiesOptions if pickled and cls is ScoreOptions else cls)

    @classmethod
    def of(cls, holder: Any, **changed: Any) -> "ScoreOptions":
        """From those keys of a mapping, or attributes of an object, that are score options.

        A function whose parameters are score options passes its ``locals()``.
        """
        given = holder if isinstance(holder, Mapping) else vars(holder)
        return cls(**{name: given[name] for name in OPTIONS if name in given} | changed)

    def estimation(self) -> dict[str, bool]:
        """How Katz and rooted PageRank are estimated, which a saved model must record."""
        return {"rpr_tail": self.rpr_tail, "stable_ties": self.stable_ties}

    @staticmethod
    def kind_for(estimation: Mapping[str, Any]) -> type["ScoreOptions"]:
        """The class that estimates as a saved model did. A key that it lacks is false."""
        if not estimation.get("rpr_tail"):
            return TaillessOptions
        return ScoreOptions if estimation.get("stable_ties") else ProcessorTiesOptions

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in OPTIONS}

    def checked(self) -> "ScoreOptions":
        for name, option in OPTIONS.items():
            option.check(getattr(self, name))
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).of, (self.as_dict() | {"scores": portable(self.scores)},)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Only pickles from before the tail was estimated hold a state."""
        object.__setattr__(self, "__class__", TaillessOptions)
        self.__dict__.update(state)


class ProcessorTiesOptions(ScoreOptions):
    """Those of a stored model whose landmarks depend on how the processor's sort breaks ties.

    The model does not record that, and keeps its scores on the kind of processor that fitted it.
    """

    stable_ties = False


class TaillessOptions(ProcessorTiesOptions):
    """Those of a stored model that learnt from estimates without the tail, and must get such."""

    rpr_tail = False


OPTIONS = {x.name: Option(x.name, x.default, **x.metadata) for x in fields(ScoreOptions)}


@dataclass(frozen=True)
class PathSettings:
    """What decides the values of Katz and rooted PageRank."""

    beta: float | None  # None stands for "auto"
    alpha: float
    # A layer's components are solved exactly while their squared sizes sum to at most its square.
    exact_nodes: float
    rpr_tail: bool = True
    stable_ties: bool = True

    @classmethod
    def of(cls, options: ScoreOptions, n_layers: int, directed: bool = False) -> "PathSettings":
        """The exact range depends on no edge, so that hiding edges cannot move it."""
        # Two scores keep a matrix of 8-byte entries each, or half of one where it is symmetric.
        entry_bytes = 16 if directed else 8
        affordable = min(_MOST_EXACT_NODES, math.isqrt(_EXACT_BYTES // (entry_bytes * n_layers)))
        limits = {"auto": affordable, "exact": math.inf, "approximate": 0}
        beta = None if isinstance(options.beta, str) else float(options.beta)
        return cls(beta, float(options.alpha), limits[options.paths], **options.estimation())
