"""The public networks that load by name."""

import hashlib
import os
import re
import tempfile
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from .._errors import InputError, check_choice
from ._names import DATASETS, SPLIT_DATASETS, SPLITS

if TYPE_CHECKING:
    import pandas as pd

    from ..network._multiplex import Multiplex

_TIMEOUT = (5, 30)  # seconds to connect, and between two pieces of the answer


class _File(NamedTuple):
    path: str
    sha256: str
    url: str


def load_dataset(
    name: str,
    *,
    names: bool = True,
    directed: Any = False,
    weighted: bool = False,
    timed: bool = False,
    two_mode: bool | None = None,
    node_table: Any = None,
    split: str | None = None,
    node_vectors: Any = None,
    pair_table: Any = None,
    non_edges: Any = None,
    node_columns: Any = None,
    text_model: Any = None,
) -> "Multiplex":
    """A public multiplex network, by name.

    The files come from the folder that the environment variable ``LPFEATURES_DATA`` names, or
    else from the user's cache. Missing ones are downloaded, and every one is checked against its
    SHA-256. Folded rows are counted in ``net.dropped``, without a warning. The credit and terms
    of each set are in docs/inputs.md.

    Parameters
    ----------
    name : str
        "aarhus", "drosophila", "eu-air", "fao-trade", "london" or "pierre-auger"; "vickers"
        (directed), "ctd" (two-mode) or "collegemsg" (timed); or one of the knowledge graphs
        "codex-s", "kinship" and "umls".
    names : bool, default=True
        Label nodes and layers by name. With False they keep the ids of the edge file.
    directed : bool or list of layers, default=False
        Keep the direction of every layer, or of these.
    weighted : bool, default=False
        Keep the weights. In a data set without any, an edge weighs the number of its rows.
    timed : bool, default=False
        Keep the time of every row. Only "collegemsg" has times.
    two_mode : bool, optional
        Whether the two ends are different kinds of node. By default the data set tells.
    node_table : str, Path or DataFrame, optional
        Your own row of attributes for each node, the label first.
    split : {"train", "valid", "test"}, optional
        Only that part of a knowledge graph, as it was published. Every part has all the nodes
        and layers.
    node_vectors, pair_table, non_edges, node_columns, text_model : optional
        As in `read_multiplex`.

    Returns
    -------
    Multiplex
        The network, with text labels.

    Raises
    ------
    InputError
        If the name is unknown, or a file is damaged or cannot be downloaded. The message then
        lists each address, and where to save the file.

    See Also
    --------
    read_multiplex : A network from your own files.
    make_multiplex : A synthetic network with correlated layers.
    """
    from ..io._options import Options
    from ..io._read import with_content, with_node_table
    from ..network._build import Asked
    from ..network.content._content import GivenContent
    from ._loading import load

    name = _checked(name, split)
    asked = Asked(directed, weighted, timed, two_mode)
    options = with_node_table(Options(names=names, asked=asked), node_table)
    options = with_content(
        options, GivenContent(node_vectors, pair_table, non_edges, node_columns, text_model)
    )
    return load(name, _files(name), options, split)


def split_rows(name: str, split: str) -> "pd.DataFrame":
    """The source, target and layer of each row in one part of a published split."""
    from ._loading import rows_of

    name = _checked(name, split)
    return rows_of(_files(name), split)


def _checked(name: Any, split: str | None) -> str:
    spelt = re.sub("[_ ]", "-", name.lower()) if isinstance(name, str) else name
    name = check_choice("data set", spelt, DATASETS)
    if split is not None and check_choice("split", split, SPLITS) and name not in SPLIT_DATASETS:
        raise InputError(
            f"{name} has no published split. Leave out split=, or choose one of "
            f"{', '.join(SPLIT_DATASETS)}."
        )
    return name


def _files(name: str) -> list[Path]:
    wanted = [x for x in _registry() if x.path.startswith(f"{name.replace('-', '_')}/")]
    root = _fetch(wanted)
    return [root / file.path for file in wanted]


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
    if missing:
        _check_writable((root / missing[0].path).parent)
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


def _check_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"The folder {folder} cannot be written ({error.strerror}), so the data set cannot be "
            "downloaded. Set LPFEATURES_DATA to a folder that you may write."
        ) from error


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
