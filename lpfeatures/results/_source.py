"""The network that a command line or a config file names."""

from pathlib import Path
from typing import Any

from .._errors import InputError, unknown, warn
from ..datasets._public import DATASETS, load_dataset
from ..datasets._synthetic import make_multiplex
from ..io._read import read_multiplex
from ..network._multiplex import Multiplex
from ._results import MANIFEST

SYNTHETIC = "synthetic"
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
        if extra := [option for option in reading if option != "names"]:
            raise InputError(f"The option {extra[0]} is for files, not for {name}. Leave it out.")
        if name == SYNTHETIC:
            return make_multiplex(n_nodes=100, n_layers=6, correlation=0.5, random_state=0)
        return load_dataset(name, **reading)
    path = Path(source).expanduser()
    if source == path.name and not path.suffix and not path.exists():
        raise InputError(f"{unknown('data set', source, _NAMED)} No file has that name either.")
    if source in _NAMED:
        warn(f"Reading ./{source} from this folder, and not the data set of that name.")
    return read_multiplex(path, **reading)


def name_of(source: str) -> str:
    """A short name for the network, for titles and run names."""
    path = Path(source).expanduser().absolute()
    file = path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem
    return data_set_of(source) or file or "network"
