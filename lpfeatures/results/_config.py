"""What to run: the options of `lpfeatures run`, and the file that repeats them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import tomli_w

from ..evaluation._baselines import BaselinePlan
from ..evaluation._models import MODELS
from ..evaluation._plan import Plan
from ..heuristics._monoplex import SCORES
from ..heuristics._options import OPTIONS, ScoreOptions
from ._config_models import build_model, imported_models
from ._config_scores import import_named
from ._source import READING, SYNTHETIC, data_set_of

FORMAT_VERSION = 2
PATH_KEYS = ("node_table", "node_vectors", "pair_table", "non_edges", "read_as")

# These change where the results go, but no figure.
_INCIDENTAL = ("network", "name", "experiment", "log_models", "save_splits", "exact_csv")


@dataclass(frozen=True)
class Config:
    """One network's run. Each of `KEYS` is a key of the file, and a flag."""

    network: str = SYNTHETIC
    name: str = ""
    reading: dict[str, Any] = field(default_factory=dict)  # those of `READING` that were given
    layers: list[Any] | None = None
    protocol: str = Plan.protocol
    features: list[str] | None = None  # by default, those that suit the network
    pair_features: dict[str, str] | None = None  # from a name to module:function
    negatives: str = Plan.negatives
    repeats: int = Plan.repeats
    seed: int = Plan.seed
    tune: int | None = None
    permutations: int | None = None  # by default, as many as cost little
    scoring: dict[str, Any] = field(default_factory=dict)  # those of `OPTIONS` that were given
    baselines: bool = True
    hide: str = BaselinePlan.hide
    hidden_share: float = BaselinePlan.hidden_share
    candidates: str = BaselinePlan.candidates
    ranker: bool = False
    experiment: str | None = None
    log_models: bool = False
    save_splits: bool = False
    exact_csv: bool = False
    # From each model's name to its parameters. The parameter `model` says what it is based on.
    models: dict[str, dict[str, Any]] = field(default_factory=lambda: {name: {} for name in MODELS})

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> "Config":
        rest = dict(keys)
        reading, scoring = (
            {x: rest.pop(x) for x in group if x in rest} for group in _GROUPS.values()
        )
        if rest.get("protocol") == "time":
            reading["timed"] = True
        return cls(reading=reading, scoring=scoring, **rest)

    def _keys(self) -> dict[str, Any]:
        """Every key that has a value. Defaults are spelt out, so that later ones change no run."""
        defaults = ScoreOptions(heuristics=list(SCORES)).as_dict()
        keys: dict[str, Any] = {}
        for key, value in (asdict(self) | {"scoring": defaults | self.scoring}).items():
            keys |= value if key in _GROUPS else {key: value}
        return {k: list(x) if isinstance(x, tuple) else x for k, x in keys.items() if x is not None}

    def options(self) -> dict[str, Any]:
        """All that decides the figures, beside the network itself."""
        options = {k: x for k, x in self._keys().items() if k not in (*_INCIDENTAL, *READING)}
        if "scores" in options:  # what the functions do counts, and where their files lie does not
            options |= {"scores": list(options["scores"]), "scores_code": self._own_scores[1]}
        if self.pair_features:
            options["pair_features"] = list(self.pair_features)
            options["pair_features_code"] = self._own_features[1]
        if references := imported_models(self.models):
            options["models_code"] = import_named(references, "model")[1]
            for name, reference in references.items():
                options["models"][name]["model"] = reference.rpartition(":")[2]
        return options

    @cached_property
    def _own_features(self) -> tuple[dict[str, Any], str]:
        return import_named(self.pair_features or {}, "pair_feature")

    @cached_property
    def _own_scores(self) -> tuple[dict[str, Any], str]:
        return import_named(self.scoring.get("scores", {}))

    def plans(self) -> tuple[Plan, BaselinePlan]:
        scores = ScoreOptions.of(self.scoring | {"scores": self._own_scores[0] or None}).checked()
        models = {name: build_model(name, table) for name, table in self.models.items()}
        shared = self.repeats, self.seed, scores
        further = self._own_features[0], self.tune, self.permutations
        hiding = self.hide, self.hidden_share, self.candidates
        return (
            Plan(models, self.features, self.protocol, self.negatives, *shared, *further),
            BaselinePlan(None, *hiding, *shared, protocol=self.protocol),
        )

    def to_toml(self) -> str:
        """A file that repeats this run from any folder."""
        given: dict[str, Any] = {"format_version": FORMAT_VERSION} | self._keys()
        given["network"] = data_set_of(self.network) or _absolute(self.network)
        given |= {
            key: _absolute(given[key])
            for key in PATH_KEYS
            if given.get(key, True) not in (True, False)
        }
        if "text_model" in given and Path(given["text_model"]).expanduser().is_dir():
            given["text_model"] = _absolute(given["text_model"])
        if not any(self.models.values()):
            given["models"] = list(self.models)
        return "# Repeat this run with: lpfeatures run --config THIS_FILE\n" + tomli_w.dumps(given)


_GROUPS = {"reading": READING, "scoring": OPTIONS}
KEYS = [key for x in fields(Config) for key in _GROUPS.get(x.name, [x.name])]


def _absolute(path: str) -> str:
    return str(Path(path).expanduser().resolve())
