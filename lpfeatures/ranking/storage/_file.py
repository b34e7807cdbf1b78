"""The ranker's file: NumPy arrays and a JSON header in a zip archive, with no pickle."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._version import __version__
from ...heuristics._options import ScoreOptions, TaillessOptions
from ...io._atomic import StrPath, atomic_path
from ...network._indexed import IndexedNetwork
from .._examples import Cells
from .._fitted import Fitted
from .._selection import stored_factors
from .._task import TASKS
from ..forecast._task import FutureLinks  # noqa: F401  (so that its name is in TASKS)
from ..learning._model import Model
from ..missing._task import MissingLinks
from ._network import Arrays, require, restored, stored, tuples

FORMAT, VERSION = "lpfeatures ranker", 2

_WEIGHTS = ("scale", "centre", "linear", "hidden", "offsets", "output")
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
        "rpr_tail": fitted.options.rpr_tail,
        "random_state": random_state,
    }
    for start, part in (("", fitted), (_NEW_NODES, fitted.for_new_nodes)):
        if part is not None:
            task, model = part.task, part.model
            entries: dict[str, Any] = {"task": task.name, "task_options": vars(task)}
            entries |= {"inputs": model.names, "intercept": model.intercept, "bends": model.bends}
            header |= {start + k: x for k, x in entries.items()}
            arrays |= {start + name: getattr(model, name) for name in _WEIGHTS}
            arrays |= {f"{start}hold_out_{name}": x for name, x in vars(part.hold_out).items()}
            arrays |= {f"{start}learnt_{name}": x for name, x in part.learnt.items()}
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


def load(path: StrPath, scores: Mapping[str, Any] | None) -> tuple[Fitted, int]:
    """The ranker and its seed. `scores` has the user's own functions, which no file holds."""
    try:
        with (
            Path(path).expanduser().open("rb") as file,
            np.load(file, allow_pickle=False) as arrays,
        ):
            header = json.loads(arrays["header"].tobytes())
            require(header["format"] == FORMAT)
            readable = header["version"] <= VERSION
            if readable:
                fitted, seed = _restored(header, arrays), int(header["random_state"])
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path."
        ) from None
    except _DAMAGE as error:
        raise InputError(
            f"{path} is not a saved ranker, or is cut off or damaged. Copy it again, or fit and "
            "save a new one."
        ) from error
    if not readable:
        raise InputError(
            f"{path} is a ranker in the newer format {header['version']}, and lpfeatures "
            f"{__version__} reads up to format {VERSION}. Upgrade lpfeatures."
        )
    return _with_scores(fitted, scores, path), seed


def _restored(header: dict[str, Any], arrays: Arrays) -> Fitted:
    net = restored(header, arrays)
    kind = ScoreOptions if header.get("rpr_tail") else TaillessOptions
    options = kind(**{name: tuples(value) for name, value in header["options"].items()})
    fitted = _part("", net, options, header, arrays)
    if f"{_NEW_NODES}task" not in header:
        return fitted
    return replace(fitted, for_new_nodes=_part(_NEW_NODES, net, options, header, arrays))


def _part(
    start: str, net: IndexedNetwork, options: ScoreOptions, header: dict[str, Any], arrays: Arrays
) -> Fitted:
    weights = {name: np.ascontiguousarray(arrays[start + name], np.float32) for name in _WEIGHTS}
    names, intercept = tuple(header[f"{start}inputs"]), float(header[f"{start}intercept"])
    bends = tuple((float(at), float(by)) for at, by in header.get(f"{start}bends", ()))
    model = Model(names, intercept=intercept, bends=bends, **weights)
    inputs, units = len(model.names), len(model.output)
    shapes = [(inputs,)] * 3 + [(units, inputs), (units,), (units,)]
    require([x.shape for x in weights.values()] == shapes)
    require(all(np.isfinite(x).all() for x in weights.values()))
    cells = Cells(**{x.name: arrays[f"{start}hold_out_{x.name}"] for x in fields(Cells)})
    require(all(x.shape == (len(cells.key),) for x in vars(cells).values()))
    task = TASKS[header.get(f"{start}task", MissingLinks.name)]
    front = f"{start}learnt_"
    learnt = {name.removeprefix(front): arrays[name] for name in arrays if name.startswith(front)}
    stored_factors(net, learnt)
    return Fitted(
        net, options, model, cells, task(**header.get(f"{start}task_options", {})), learnt
    )


def _with_scores(fitted: Fitted, given: Any, path: StrPath) -> Fitted:
    """The file names the scores. Each needs its function again."""
    names, given = fitted.options.scores or (), ScoreOptions(scores=given).checked().scores or {}
    if set(names) != set(given):
        wanted = ", ".join(f"{name!r}: function" for name in names)
        raise InputError(
            f"{path} was fitted with scores of your own, and a file holds no code. Load it with "
            f"scores={{{wanted}}}."
            if names
            else f"{path} was fitted without scores of your own. Leave out scores=."
        )
    options = replace(fitted.options, scores={name: given[name] for name in names} or None)
    return replace(fitted, options=options)
