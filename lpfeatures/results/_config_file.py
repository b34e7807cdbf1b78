"""The configs of a command, from its flags and its TOML file."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._errors import InputError, check_choice, check_count
from ..heuristics._options import OPTIONS
from ._config import FORMAT_VERSION, KEYS, PATH_KEYS, Config
from ._config_models import as_model_tables, with_located_models
from ._config_scores import located
from ._source import data_set_of, name_of

_TEXT = (
    "network",
    "name",
    "experiment",
    "format",
    "encoding",
    "delimiter",
    "separator",
    "time_format",
    "text_model",
    *PATH_KEYS,
)
_SWITCHES = (
    *("names", "weighted", "timed", "two_mode", "day_first"),
    *("baselines", "ranker", "log_models", "save_splits", "exact_csv"),
)
_LISTS = ("layers", "features", *(name for name, option in OPTIONS.items() if option.many))
_FUNCTIONS = {"scores": "score", "pair_features": "pair_feature"}  # each with its singular
_NO_PARAMETERS = {*KEYS, "networks"} - {"alpha", "threshold"}  # these two are scikit-learn's too


def read_configs(path: Path | None, flags: Mapping[str, Any]) -> list[Config]:
    """A config for each network. Flags come before a network's own keys, and those before the rest.

    A network among the flags replaces those of the file.
    """
    shared, entries = ({}, [{}]) if path is None else _read_file(path)
    if "network" in flags:
        entries = [{}]
        shared = {key: value for key, value in shared.items() if key != "name"}
    flags = {
        k: located(x, Path(), _FUNCTIONS[k]) if k in _FUNCTIONS else x for k, x in flags.items()
    }
    configs: list[Config] = []
    for entry in entries:
        given = {**shared, **entry, **flags}
        if "models" in flags:  # --models chooses among the file's models, too
            known = (shared | entry).get("models", {})
            named = with_located_models(as_model_tables(flags["models"]), Path())
            given["models"] = {name: known.get(name, table) for name, table in named.items()}
        config = Config.of(given)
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
        if version > FORMAT_VERSION:
            raise InputError(f"This lpfeatures cannot read format_version {version}. Upgrade it.")
        entries = table.pop("networks", [{}])
        if not (isinstance(entries, list) and entries):
            raise InputError("networks must be a list of names and paths, or [[networks]] tables.")
        entries = [x if isinstance(x, dict) else {"network": x} for x in entries]
        shared = _checked(table, path.parent, [*KEYS, "networks", "format_version"])
        entries = [_checked(entry, path.parent, KEYS) for entry in entries]
        if entries != [{}] and not all("network" in shared | entry for entry in entries):
            raise InputError('Each [[networks]] table needs a line such as network = "aarhus".')
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return shared, entries


def _checked(table: dict[str, Any], folder: Path, keys: list[str]) -> dict[str, Any]:
    """Check a table's keys and the kinds of its values. The plans check the values themselves."""
    checked: dict[str, Any] = {}
    for key, value in table.items():
        check_choice("key", key, keys)
        if key == "non_edges" and isinstance(value, bool):  # the rows that have the label 0
            checked[key] = value
            continue
        if key in _TEXT and not isinstance(value, str):
            raise InputError(f"{key} must be text in quotes, not {value!r}.")
        if key in _SWITCHES and not isinstance(value, bool):
            raise InputError(f"{key} must be true or false, not {value!r}.")
        if key in _LISTS or (key == "directed" and not isinstance(value, bool)):
            value = value if isinstance(value, list) else [value]
            if not all(isinstance(item, str | int) for item in value):
                raise InputError(f"{key} must be a list of names, not {table[key]!r}.")
        if key == "models":
            value = with_located_models(as_model_tables(value), folder)
            # TOML gives a table all the lines below it.
            if strays := [k for params in value.values() for k in params if k in _NO_PARAMETERS]:
                raise InputError(f"{strays[0]} is no model's key. Move it before the first table.")
        if key in _FUNCTIONS:
            value = located(value, folder, _FUNCTIONS[key])
        if key in PATH_KEYS or (key == "text_model" and (folder / value).is_dir()):
            value = str(folder / Path(value).expanduser())
        checked[key] = value
    if "network" in checked:
        beside = folder / Path(checked["network"]).expanduser()
        if beside.is_file() or not data_set_of(checked["network"]):
            checked["network"] = str(beside)
    return checked
