"""What to run: the options of `lpfeatures run`, from flags or from a TOML file."""

import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import tomli_w

from .._errors import InputError, check_choice, check_count
from ..evaluation._baselines import BaselinePlan
from ..evaluation._models import MODELS
from ..evaluation._one_layer import Plan
from ..features._transformers import FEATURE_SETS
from ..heuristics._monoplex import SCORES
from ..heuristics._scorer import ScoreOptions
from ._config_models import as_model_tables, build_model
from ._source import SYNTHETIC, data_set_of, name_of

_FORMAT_VERSION = 1
_READING = ("format", "columns", "encoding", "delimiter", "sheet", "names")
# These change where the results come from or go, but no figure.
_INCIDENTAL = ("network", "name", "experiment", "log_models", "exact_csv", *_READING)
_TEXT = ("network", "name", "experiment", "format", "encoding", "delimiter")
_SWITCHES = ("names", "baselines", "ranker", "log_models", "exact_csv")
_LISTS = ("layers", "features", "heuristics", "correlations")


@dataclass(frozen=True)
class Config:
    """One network's run. Each field is a key of the file, and a flag."""

    network: str = SYNTHETIC
    name: str = ""
    format: str | None = None
    columns: Any = None
    encoding: str | None = None
    delimiter: str | None = None
    sheet: Any = None
    names: bool | None = None
    layers: list[Any] | None = None
    protocol: str = Plan.protocol
    features: list[str] = field(default_factory=lambda: list(FEATURE_SETS))
    negatives: str = Plan.negatives
    repeats: int = Plan.repeats
    seed: int = Plan.seed
    heuristics: list[str] = field(default_factory=lambda: list(SCORES))
    correlations: list[str] = field(default_factory=lambda: list(ScoreOptions.correlations))
    beta: float | str = ScoreOptions.beta
    alpha: float = ScoreOptions.alpha
    threshold: float | None = ScoreOptions.threshold
    null: str = ScoreOptions.null
    paths: str = ScoreOptions.paths
    baselines: bool = True
    hide: str = BaselinePlan.hide
    hidden_share: float = BaselinePlan.hidden_share
    candidates: str = BaselinePlan.candidates
    ranker: bool = False
    experiment: str | None = None
    log_models: bool = False
    exact_csv: bool = False
    # From each model's name to its parameters. The parameter `model` says what it is based on.
    models: dict[str, dict[str, Any]] = field(default_factory=lambda: {name: {} for name in MODELS})

    def _given(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}

    def reading(self) -> dict[str, Any]:
        """The options of `read_multiplex`."""
        return {key: value for key, value in self._given().items() if key in _READING}

    def options(self) -> dict[str, Any]:
        """All that decides the figures, beside the network itself."""
        return {key: value for key, value in self._given().items() if key not in _INCIDENTAL}

    def plans(self) -> tuple[Plan, BaselinePlan]:
        scores = ScoreOptions.of(self)
        models = {name: build_model(name, table) for name, table in self.models.items()}
        shared = self.repeats, self.seed, scores
        return (
            Plan(models, self.features, self.protocol, self.negatives, *shared),
            BaselinePlan(None, self.hide, self.hidden_share, self.candidates, *shared),
        )

    def to_toml(self) -> str:
        """A file that repeats this run from any folder."""
        given = {"format_version": _FORMAT_VERSION} | self._given()
        given["network"] = data_set_of(self.network) or str(
            Path(self.network).expanduser().resolve()
        )
        if not any(self.models.values()):
            given["models"] = list(self.models)
        return "# Repeat this run with: lpfeatures run --config THIS_FILE\n" + tomli_w.dumps(given)


_KEYS = [f.name for f in fields(Config)]
_NO_PARAMETERS = {*_KEYS, "networks"} - {"alpha", "threshold"}  # these two are scikit-learn's too


def read_configs(path: Path | None, flags: Mapping[str, Any]) -> list[Config]:
    """A config for each network. Flags come before a network's own keys, and those before the rest.

    A network among the flags replaces those of the file.
    """
    shared, entries = ({}, [{}]) if path is None else _read_file(path)
    if "network" in flags:
        entries = [{}]
        shared = {key: value for key, value in shared.items() if key != "name"}
    configs: list[Config] = []
    for entry in entries:
        given = {**shared, **entry, **flags}
        if "models" in flags:  # --models chooses among the file's models, too
            known = (shared | entry).get("models", {})
            given["models"] = {x: known.get(x, {}) for x in as_model_tables(flags["models"])}
        config = Config(**given)
        name = wanted = config.name or name_of(config.network)
        copy = 1
        while any((other.name, other.protocol) == (name, config.protocol) for other in configs):
            copy += 1
            name = f"{wanted}-{copy}"
        configs.append(replace(config, name=name))
    return configs


def _read_file(path: Path) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    try:
        table = tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give a TOML file.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}.") from None
    try:
        version = check_count("format_version", table.pop("format_version", 1), 1)
        if version > _FORMAT_VERSION:
            raise InputError(f"This lpfeatures cannot read format_version {version}. Upgrade it.")
        entries = table.pop("networks", [{}])
        if not (isinstance(entries, list) and entries):
            raise InputError("networks must be a list of names and paths, or [[networks]] tables.")
        entries = [x if isinstance(x, dict) else {"network": x} for x in entries]
        shared = _checked(table, path.parent, [*_KEYS, "networks", "format_version"])
        entries = [_checked(entry, path.parent, _KEYS) for entry in entries]
        if entries != [{}] and not all("network" in shared | entry for entry in entries):
            raise InputError('Each [[networks]] table needs a line such as network = "aarhus".')
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return shared, entries


def _checked(table: dict[str, Any], folder: Path, keys: list[str]) -> dict[str, Any]:
    """Check a table's keys and the kinds of its values. The plans check the values themselves."""
    checked = {}
    for key, value in table.items():
        check_choice("key", key, keys)
        if key in _TEXT and not isinstance(value, str):
            raise InputError(f"{key} must be text in quotes, not {value!r}.")
        if key in _SWITCHES and not isinstance(value, bool):
            raise InputError(f"{key} must be true or false, not {value!r}.")
        if key in _LISTS:
            value = value if isinstance(value, list) else [value]
            if not all(isinstance(item, str | int) for item in value):
                raise InputError(f"{key} must be a list of names, not {table[key]!r}.")
        if key == "models":
            value = as_model_tables(value)
            # TOML gives a table all the lines below it.
            if strays := [k for params in value.values() for k in params if k in _NO_PARAMETERS]:
                raise InputError(f"{strays[0]} is no model's key. Move it before the first table.")
        checked[key] = value
    if "network" in checked:
        beside = folder / Path(checked["network"]).expanduser()
        if beside.is_file() or not data_set_of(checked["network"]):
            checked["network"] = str(beside)
    return checked
