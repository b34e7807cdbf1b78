"""The ranker's file: NumPy arrays and a JSON header in a zip archive, with no pickle."""

import json
import zipfile
import zlib
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._version import __version__
from ...features.families._family import State
from ...features.families._function import own_families
from ...features.families._table import FAMILIES
from ...heuristics._options import ScoreOptions
from ...io._atomic import StrPath, atomic_path
from ...io._saved_models import MODEL_FORMAT
from .._cells import Cells
from .._fit import Fitted
from .._task import TASKS
from ..missing._task import MissingLinks
from ._checks import Arrays, require, tuples
from ._earlier import task_and_states
from ._model import restored_model, stored_model
from ._network import restored, stored

FORMAT, VERSION = MODEL_FORMAT, 3

_NEW_NODES = "new_nodes_"  # starts the names of the second model's entries
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, MemoryError),
    *(KeyError, IndexError, TypeError, ValueError, AttributeError),
)


def save(fitted: Fitted, random_state: int, path: StrPath) -> None:
    header, arrays = stored(fitted.net)
    header |= {
        "format": FORMAT,
        "version": VERSION,
        "written_by": __version__,
        "options": fitted.options.as_dict() | {"scores": list(fitted.options.scores or ())},
        **fitted.options.estimation(),
        "random_state": random_state,
        "pair_features": list(fitted.pair_features),
        "complete_layers": fitted.complete,
        "since_fit": fitted.since_fit,
        "states": {},
    }
    for family, state in fitted.states.items():
        own = {key: x for key, x in state.items() if isinstance(x, np.ndarray)}
        header["states"][family] = {key: x for key, x in state.items() if key not in own}
        arrays |= {f"state.{family}.{key}": x for key, x in own.items()}
    for start, part in (("", fitted), (_NEW_NODES, fitted.for_new_nodes)):
        if part is not None:
            entries, numbers = stored_model(part.model)
            entries |= {"task": part.task.name, "task_options": vars(part.task)}
            entries["families"] = list(part.states)
            numbers |= {f"hold_out_{name}": x for name, x in vars(part.hold_out).items()}
            header |= {start + key: x for key, x in entries.items()}
            arrays |= {start + key: x for key, x in numbers.items()}
    arrays["header"] = np.frombuffer(json.dumps(header, default=_plain).encode(), np.uint8)
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, **arrays)  # type: ignore[arg-type]


def _plain(value: object) -> Any:
    if isinstance(value, np.number | np.bool_):
        return value.item()
    raise InputError(
        f"A ranker's file cannot hold the {type(value).__name__} {value!r}. Label nodes and layers "
        "with text, numbers or tuples of them."
    )


def load(path: StrPath, scores: Any, pair_features: Any) -> tuple[Fitted, int]:
    """The model and its seed. The other arguments are the user's functions, which no file holds."""
    ScoreOptions(scores=scores).checked()
    own_families(pair_features)
    try:
        with (
            Path(path).expanduser().open("rb") as file,
            np.load(file, allow_pickle=False) as arrays,
        ):
            header = json.loads(arrays["header"].tobytes())
            require(header["format"] == FORMAT)
            readable = header["version"] <= VERSION
            if readable:
                fitted, seed = _restored(header, dict(arrays)), int(header["random_state"])
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path."
        ) from None
    except _DAMAGE as error:
        if "LightGBM cannot be loaded" in str(error):
            raise
        raise InputError(
            f"{path} is not a saved ranker, or is cut off or damaged. Copy it again, or fit and "
            "save a new one."
        ) from error
    if not readable:
        raise InputError(
            f"{path} is a ranker in the newer format {header['version']}, and lpfeatures "
            f"{__version__} reads up to format {VERSION}. Upgrade lpfeatures."
        )
    if unknown := sorted(fitted.states.keys() - FAMILIES.keys() - fitted.pair_features.keys()):
        raise InputError(
            f"{path} uses the features {unknown[0]!r}, which lpfeatures {__version__} lacks. "
            "Upgrade lpfeatures."
        )
    scores = _functions("scores", fitted.options.scores or (), scores, path)
    functions = _functions("pair_features", fitted.pair_features, pair_features, path)
    options = replace(fitted.options, scores=scores or None)
    return fitted.with_(options=options, pair_features=functions), seed


def _restored(header: dict[str, Any], arrays: Arrays) -> Fitted:
    """The user's functions are only named yet."""
    net = restored(header, arrays)
    options = ScoreOptions.kind_for(header)(**{k: tuples(x) for k, x in header["options"].items()})
    functions = dict.fromkeys(header.get("pair_features", ()))
    complete = tuple(map(int, header.get("complete_layers", ())))
    require(set(complete) <= set(range(len(net.keys))))
    stored_states = {
        family: {**state, **_behind(f"state.{family}.", arrays)}
        for family, state in header.get("states", {}).items()
    }

    def part(entries: dict[str, Any], numbers: Arrays) -> Fitted:
        cells = Cells(**_behind("hold_out_", numbers))
        require(all(x.shape == (len(cells.key),) for x in vars(cells).values()))
        require(np.isfinite(cells.weight).all())
        kind, fields = (
            TASKS[entries.get("task", MissingLinks.name)],
            entries.get("task_options", {}),
        )
        states: dict[str, State]
        if header["version"] < 3:
            task, states = task_and_states(kind, fields, net, _behind("learnt_", numbers))
        else:
            task, states = kind(**fields), {x: stored_states[x] for x in entries["families"]}
        require(task.is_sound())
        for name in states.keys() & FAMILIES.keys():
            FAMILIES[name].check(net, states[name])
        model = restored_model(entries, numbers)
        return Fitted(net, options, model, cells, task, states, functions, complete)  # type: ignore[arg-type]

    since_fit = tuple(map(int, header.get("since_fit", ())))
    require(len(since_fit) in (0, 2))
    fitted = replace(part(header, arrays), since_fit=since_fit)
    if f"{_NEW_NODES}task" not in header:
        return fitted
    second = part(_behind(_NEW_NODES, header), _behind(_NEW_NODES, arrays))
    return replace(fitted, for_new_nodes=second)


def _behind(front: str, entries: Mapping[str, Any]) -> dict[str, Any]:
    """The entries whose names start with `front`, by the rest of their names."""
    return {name.removeprefix(front): x for name, x in entries.items() if name.startswith(front)}


def _functions(option: str, names: Collection[str], given: Any, path: StrPath) -> dict[str, Any]:
    """The file names the user's functions of one option. Each must be given again."""
    if set(names) != set(given or ()):
        kind = option.removeprefix("pair_")
        wanted = ", ".join(f"{name!r}: function" for name in names)
        raise InputError(
            f"{path} was fitted with {kind} of your own, and a file holds no code. Load it with "
            f"{option}={{{wanted}}}."
            if names
            else f"{path} was fitted without {kind} of your own. Leave out {option}=."
        )
    return {name: given[name] for name in names}
