"""The network that a command line or a config file names."""

from pathlib import Path
from typing import Any

from .._errors import InputError, unknown, warn
from ..datasets._names import DATASETS
from ..datasets._public import load_dataset
from ..io._read import read_multiplex
from ..io._saved_models import model_header
from ..network._multiplex import Multiplex
from ._results import MANIFEST

SYNTHETIC = "synthetic"
# The options of `read_multiplex`: how a file is laid out, and what to keep of a network.
_LAYOUT = (
    *("format", "columns", "encoding", "delimiter", "sheet", "day_first"),
    *("separator", "time_format", "read_as"),
)
_CONTENT = ("node_table", "node_vectors", "pair_table", "non_edges", "node_columns", "text_model")
READING = (*_LAYOUT, "names", "directed", "weighted", "timed", "two_mode", *_CONTENT)

_NAMED = (*DATASETS, SYNTHETIC)


def data_set_of(source: str) -> str | None:
    """The data set that `source` names, or None for a path. The user's own file comes first."""
    name, path = source.lower().replace("_", "-"), Path(source)
    if name not in _NAMED:
        return None
    # A folder that is empty or holds results, as after `run london --out london`, is no network.
    has_layers = path.is_dir() and any(path.iterdir()) and not (path / MANIFEST).exists()
    return None if path.is_file() or has_layers else name


def load_network(source: str, **reading: Any) -> Multiplex:
    """Read a path or load a data set. `reading` holds the options of `read_multiplex`."""
    if name := data_set_of(source):
        if extra := [option for option in reading if option in _LAYOUT]:
            raise InputError(f"The option {extra[0]} is for files, not for {name}. Leave it out.")
        return _synthetic(reading) if name == SYNTHETIC else load_dataset(name, **reading)
    path = Path(source).expanduser()
    if source == path.name and not path.suffix and not path.exists():
        raise InputError(f"{unknown('data set', source, _NAMED)} No file has that name either.")
    if model_header(path) is not None:
        raise InputError(
            f"{source} is a saved model, not a network. Give it to predict, forecast or audit as "
            f"--model {source}."
        )
    if source in _NAMED:
        warn(f"Reading ./{source} from this folder, and not the data set of that name.")
    return read_multiplex(path, **reading)


def _synthetic(reading: dict[str, Any]) -> Multiplex:
    from ..datasets._synthetic import make_multiplex  # which loads numba

    kinds: dict[str, Any] = {
        key: True for key in ("directed", "two_mode") if reading.get(key) is True
    }
    if extra := [key for key, value in reading.items() if value and key not in (*kinds, "names")]:
        raise InputError(
            f"The synthetic network cannot take the option {extra[0]}. Name a file, or a data set "
            "such as collegemsg, which has times."
        )
    return make_multiplex(n_nodes=100, n_layers=6, correlation=0.5, random_state=0, **kinds)


def name_of(source: str) -> str:
    """A short name for the network, for titles and run names."""
    path = Path(source).expanduser().absolute()
    file = path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem
    return data_set_of(source) or file or "network"
