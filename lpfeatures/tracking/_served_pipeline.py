"""A stored pipeline as a `pyfunc` model. Stored models name this module, so it keeps its name."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..network._multiplex import Multiplex
from ..network._user_pairs import named_places
from ._signatures import Spellings, signature

_FILE = "requests.json"


def prepare_for_serving(folder: Path, network: Multiplex, *, graded: bool, timed: bool) -> None:
    """Give a model that `mlflow.sklearn` has saved its signature, and this module as its loader."""
    from mlflow.models import Model
    from mlflow.types import TensorSpec

    spellings, columns = Spellings(network.nodes), ["source", "target", *["time"] * timed]
    (folder / _FILE).write_text(json.dumps({"columns": columns, "labels": spellings.labels}))
    kind, shape = (np.float64, (-1, 2)) if graded else (np.int64, (-1,))
    model = Model.load(str(folder / "MLmodel"))
    model.signature = signature(columns * spellings.ambiguous, TensorSpec(np.dtype(kind), shape))
    model.flavors["python_function"]["loader_module"] = __name__
    model.save(str(folder / "MLmodel"))


class _Served:
    """The model's description says which of the two methods MLflow calls."""

    def __init__(self, pipeline: Any, columns: list[str], labels: list[str]) -> None:
        self._pipeline, self._columns, self._spellings = pipeline, columns, Spellings(labels)

    def predict(self, request: Any) -> np.ndarray:
        return self._pipeline.predict(self._pairs(request))

    def predict_proba(self, request: Any) -> np.ndarray:
        return self._pipeline.predict_proba(self._pairs(request))

    def get_raw_model(self) -> Any:
        return self._pipeline

    def _pairs(self, request: Any) -> pd.DataFrame:
        """The columns that the pipeline takes. Any others are left out."""
        one_row = isinstance(request, dict) and all(np.ndim(x) == 0 for x in request.values())
        table = pd.DataFrame(request, [0] if one_row else None)
        places = named_places(list(table.columns))
        if not {"source", "target"} <= places.keys():
            if list(table.columns) != list(range(table.shape[1])):
                return table  # the pipeline says what is wrong with it, if anything
            places = dict(zip(self._columns, table.columns, strict=False))
        pairs = {x: table.iloc[:, places[x]] for x in self._columns if x in places}
        ends = {x: self._spellings.restored(pairs[x]) for x in pairs.keys() - {"time"}}
        return pd.DataFrame(pairs | ends)


def _load_pyfunc(path: str) -> _Served:
    """MLflow's entry point of a loader module."""
    from mlflow.sklearn import load_model

    return _Served(load_model(path), **json.loads(Path(path, _FILE).read_text()))
