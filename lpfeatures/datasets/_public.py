"""The public networks that load by name."""

import hashlib
import os
import re
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .._errors import InputError, check_choice

if TYPE_CHECKING:
    from ..network._multiplex import Multiplex

DATASETS = ("aarhus", "drosophila", "eu-air", "fao-trade", "london", "pierre-auger")

_TIMEOUT = (5, 30)  # seconds to connect, and between two pieces of the answer


class _File(NamedTuple):
    path: str
    sha256: str
    url: str


def load_dataset(name: str, *, names: bool = True) -> "Multiplex":
    """A public multiplex network, by name.

    The files come from the folder that the environment variable ``LPFEATURES_DATA`` names, or
    else from the user's cache. Missing ones are downloaded, and every one is checked against its
    SHA-256. Folded rows are counted in ``net.dropped``, without a warning. The credit and terms
    of each set are in docs/inputs.md.

    Parameters
    ----------
    name : {"aarhus", "drosophila", "eu-air", "fao-trade", "london", "pierre-auger"}
    names : bool
        Label nodes and layers by name. With False they keep the ids of the edge file.
    """
    from ..io._source import Options
    from ..io._read import read_indexed
    from ..network._multiplex import Multiplex

    spelt = re.sub("[_ ]", "-", name.lower()) if isinstance(name, str) else name
    folder = check_choice("data set", spelt, DATASETS).replace("-", "_")
    wanted = [file for file in _registry() if file.path.startswith(f"{folder}/")]
    root = _fetch(wanted)
    edges = next(file.path for file in wanted if file.path.endswith(".edges"))
    return Multiplex(replace(read_indexed(root / edges, Options(names=names)), notes=()))


def _registry() -> list[_File]:
    lines = files(__package__).joinpath("registry.txt").read_text("utf-8").splitlines()
    return [_File(*line.split()) for line in lines if not line.startswith("#")]


def _fetch(wanted: list[_File]) -> Path:
    """The folder that holds all the files, intact."""
    if own := os.environ.get("LPFEATURES_DATA"):
        root = Path(own).expanduser()
    else:
        import pooch

        root = Path(pooch.os_cache("lpfeatures"))
    missing = [file for file in wanted if not _is_intact(root, file)]
    for file in missing:
        if own and (root / file.path).exists():  # the user's folder: never overwrite in it
            raise InputError(
                f"{root / file.path} is not the published file: its SHA-256 differs. Delete it "
                "to download it again, or give its path to read it as it is."
            )
    for done, file in enumerate(missing):
        try:
            _download(file, root)
        except (OSError, ValueError) as error:
            steps = "".join(f"\n  {f.url}\n    as {root / f.path}" for f in missing[done:])
            raise InputError(
                f"Could not download {file.path}: {_cause(error)}. Try again, or save{steps}\n"
                "LPFEATURES_DATA can name another folder with the same layout."
            ) from error
    return root


def _is_intact(root: Path, file: _File) -> bool:
    try:
        return hashlib.sha256((root / file.path).read_bytes()).hexdigest() == file.sha256
    except OSError:
        return False


def _cause(error: Exception) -> str:
    """A short reason. The text of a connection error is long and can hold a proxy's password."""
    if isinstance(error, InputError):
        return str(error).partition(". ")[0]
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    if isinstance(error, OSError):
        return error.strerror or "there is no connection, or it broke"
    return "what arrived has the wrong SHA-256"


def _download(file: _File, root: Path) -> None:
    import pooch

    target = root / file.path
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("WARNING")  # the bar says what pooch would log
    bar = _Bar(target.name)
    try:
        # pooch writes to a temporary file, and moves it into place once the checksum holds.
        pooch.retrieve(
            file.url,
            f"sha256:{file.sha256}",
            fname=target.name,
            path=target.parent,
            downloader=pooch.HTTPDownloader(progressbar=bar, chunk_size=2**16, timeout=_TIMEOUT),
        )
    finally:
        bar.close()
        logger.setLevel(level)


class _Bar:
    """A rich progress bar with the part of tqdm's interface that pooch documents."""

    def __init__(self, name: str) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, DownloadColumn, Progress

        self.total = 0
        console = Console(stderr=True)
        self._progress = Progress(
            "{task.description}", BarColumn(), DownloadColumn(), console=console
        )
        self._task = self._progress.add_task(f"Downloading {name}", total=None)

    def update(self, size: int) -> None:
        self._progress.start()
        self._progress.update(self._task, total=self.total or None, advance=size)

    def reset(self) -> None:
        self._progress.reset(self._task)

    def close(self) -> None:
        if self._progress.live.is_started:
            self._progress.stop()
