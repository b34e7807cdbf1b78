"""The ranker's file: NumPy arrays and a JSON header in a zip archive, with no pickle."""

import json
import zipfile
import zlib
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._version import __version__
from ..heuristics._scorer import ScoreOptions
from ..io._atomic import StrPath, atomic_path
from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends
from ..network._labels import Labels
from ._examples import Cells
from ._fitted import Fitted
from ._model import Model

FORMAT, VERSION = "lpfeatures ranker", 1

_WEIGHTS = ("scale", "centre", "linear", "hidden", "offsets", "output")
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, MemoryError),
    *(KeyError, TypeError, ValueError, AttributeError),
)


def save(fitted: Fitted, random_state: int, path: StrPath) -> None:
    net, model = fitted.net, fitted.model
    header = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": __version__,
        "nodes": net.nodes.as_tuple,
        "layers": net.layers.as_tuple,
        "options": vars(fitted.options),
        "random_state": random_state,
        "inputs": model.names,
        "intercept": model.intercept,
    }
    arrays = {
        "header": np.frombuffer(json.dumps(header, default=_plain).encode(), np.uint8),
        "edges": np.concatenate(net.keys),
        "sizes": np.array([len(keys) for keys in net.keys]),
        **{name: getattr(model, name) for name in _WEIGHTS},
        **{f"hold_out_{name}": values for name, values in vars(fitted.hold_out).items()},
    }
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, **arrays)


def _plain(value: object) -> Any:
    if isinstance(value, np.number | np.bool_):
        return value.item()
    raise InputError(
        f"A ranker's file cannot hold the {type(value).__name__} {value!r}. Label nodes and layers "
        "with text, numbers or tuples of them."
    )


def load(path: StrPath) -> tuple[Fitted, int]:
    """The ranker and its seed."""
    try:
        with (
            Path(path).expanduser().open("rb") as file,
            np.load(file, allow_pickle=False) as arrays,
        ):
            header = json.loads(arrays["header"].tobytes())
            _require(header["format"] == FORMAT)
            if header["version"] <= VERSION:
                return _from_version_1(header, arrays), header["random_state"]
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path."
        ) from None
    except _DAMAGE as error:
        raise InputError(
            f"{path} is not a saved ranker, or is cut off or damaged. Copy it again, or fit and "
            "save a new one."
        ) from error
    raise InputError(
        f"{path} is a ranker in the newer format {header['version']}, and lpfeatures {__version__} "
        f"reads up to format {VERSION}. Upgrade lpfeatures."
    )


def _from_version_1(header: dict[str, Any], arrays: Any) -> Fitted:
    nodes = Labels("node", map(_tuples, header["nodes"]))
    layers = Labels("layer", map(_tuples, header["layers"]))
    edges, sizes = arrays["edges"].astype(np.int64, casting="safe"), arrays["sizes"]
    _require(sizes.shape == (len(layers),) and edges.shape == (sizes.sum(),) and len(nodes) > 1)
    keys = tuple(np.split(edges, np.cumsum(sizes)[:-1]))
    # The kernels check no bounds, so nothing malformed may reach them.
    u, v = key_ends(edges, len(nodes))
    _require(((u >= 0) & (u < v)).all() and all((np.diff(part) > 0).all() for part in keys))
    weights = {name: np.ascontiguousarray(arrays[name], np.float32) for name in _WEIGHTS}
    model = Model(tuple(header["inputs"]), intercept=float(header["intercept"]), **weights)
    inputs, units = len(model.names), len(model.output)
    shapes = [(inputs,)] * 3 + [(units, inputs), (units,), (units,)]
    _require([x.shape for x in weights.values()] == shapes)
    _require(all(np.isfinite(x).all() for x in weights.values()))
    cells = Cells(**{field.name: arrays[f"hold_out_{field.name}"] for field in fields(Cells)})
    _require(all(x.shape == (len(cells.key),) for x in vars(cells).values()))
    options = ScoreOptions(**{name: _tuples(value) for name, value in header["options"].items()})
    return Fitted(IndexedNetwork(nodes, layers, keys), options, model, cells)


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _require(sound: Any) -> None:
    if not sound:
        raise ValueError("the parts of the file do not fit together")
