"""`lpfeatures score`: adding a model that was trained elsewhere to a run's results."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import InputError
from ..evaluation._predictions import external_rows
from ..io._atomic import StrPath, atomic_path, check_replaceable
from ..network._user_tables import as_pandas
from ..results._folder import locked
from ..results._results import SPLITS_FILE, Results, load_results, read_manifest
from ..sampling._windows import TIME_COLUMNS


def score_predictions(
    splits: pd.DataFrame | StrPath, predictions: pd.DataFrame | StrPath, name: str
) -> pd.DataFrame:
    """Measure a model that was trained elsewhere, on the same test rows as the built-in ones.

    Parameters
    ----------
    splits : DataFrame or path
        The table of `make_splits`, or a folder that `lpfeatures run --save-splits` wrote. The
        model is added to that folder's auroc.csv and report; `lpfeatures log` then logs it.
    predictions : DataFrame or path
        A table, or a CSV, TSV or Parquet file, with the columns `repeat`, `layer`, `source`,
        `target` and `score`, and one row for each test row, in any order. A higher score means a
        likelier edge. `repeat` and `layer` may be left out if the splits have only one.
    name : str
        The model's name in the results.

    Returns
    -------
    DataFrame
        The model's rows, like those of `evaluate_supervised`, with the feature set "external".

    Raises
    ------
    InputError
        If a test row is missing or repeated, a row is unknown, a score is not a finite number, or
        the folder has a model of that name. The folder then stays as it was.

    See Also
    --------
    make_splits : The rows to train and test on.
    compare : Test the model against the others.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> splits = lp.make_splits(lp.make_multiplex(n_nodes=60, n_layers=3, random_state=0))
    >>> test = splits[splits["part"] == "test"]
    >>> lp.score_predictions(splits, test.assign(score=0), "constant")["auroc"].tolist()
    [0.5, 0.5, 0.5]
    """
    given = _as_table(predictions, "predictions")
    if not (isinstance(splits, str | os.PathLike) and Path(splits).expanduser().is_dir()):
        return external_rows(_as_table(splits, "splits"), given, name)
    folder = Path(splits).expanduser()
    load_results(folder)  # so that no lock is left in a folder of another kind
    with locked(folder):
        results = load_results(folder)
        if SPLITS_FILE not in read_manifest(folder).get("files", ()):
            raise InputError(
                f"The run in {folder} did not save its splits. Repeat its command with "
                "--resume --save-splits, and train your model on those."
            )
        rows = external_rows(_as_table(folder / SPLITS_FILE, "splits"), given, name)
        if name in set(results.auroc["model"]):
            raise InputError(f"{folder} has a model called {name!r}. Choose another name.")
        _rewrite(folder, replace(results, auroc=_joined(results.auroc, rows)))
    return rows


def _as_table(given: Any, what: str) -> pd.DataFrame:
    if not isinstance(given, str | os.PathLike):
        if not isinstance(table := as_pandas(given), pd.DataFrame):
            raise InputError(
                f"Give the {what} as a DataFrame or a path, not {type(given).__name__}."
            )
        return table
    path = Path(given).expanduser()
    try:
        if path.suffix.lower() == ".parquet":
            return pd.read_parquet(path)
        delimiter = "\t" if ".tsv" in path.name.lower() else ","
        # As text, so that the labels "007" and "NA" stay what they are.
        return pd.read_csv(path, sep=delimiter, dtype=str, na_filter=False, encoding="utf-8-sig")
    except (OSError, ValueError, EOFError) as error:
        cause = getattr(error, "strerror", None) or str(error).strip().rstrip(".")
        raise InputError(
            f"Cannot read the {what} in {path}: {cause}. Give a Parquet file, or a CSV or TSV "
            "file in UTF-8 with a header."
        ) from None


def _joined(auroc: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(layer=rows["layer"].map(str))
    if windows := [column for column in TIME_COLUMNS if column in auroc]:
        rows = rows.merge(auroc[["layer", "repeat", *windows]].drop_duplicates(), how="left")
    return pd.concat([auroc, rows], ignore_index=True)


def _rewrite(folder: Path, results: Results) -> None:
    """Draw everything elsewhere first, so that a failure leaves the folder as it was."""
    from ..reporting._report import write_results  # which loads matplotlib

    exact = read_manifest(folder).get("exact_csv", False)
    # auroc.csv is last: until it has the model, the command can be repeated.
    changed = ("figures/auroc.png", "report.html", "auroc.csv")
    for name in changed:
        check_replaceable(folder / name)
    with tempfile.TemporaryDirectory() as scratch:
        write_results(results, Path(scratch), exact=exact)
        for name in changed:
            with atomic_path(folder / name) as path:
                path.write_bytes(Path(scratch, name).read_bytes())
