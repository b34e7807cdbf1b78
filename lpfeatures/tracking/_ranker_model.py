"""A ranker as an MLflow model."""

import tempfile
import time
from pathlib import Path

from .._errors import InputError
from .._version import __version__
from ..network._multiplex import indexed
from ..ranking._ranker import LinkRanker
from ._store import open_store

# This is stored with the model, in place of a pickle. It uses public names only, so that later
# releases can load it.
_SCRIPT = '''\
"""Scores a table with the columns source, target and layer."""

import mlflow
import pandas as pd

import lpfeatures as lp


class Ranker(mlflow.pyfunc.PythonModel):
    def load_context(self, context):
        self.ranker = lp.LinkRanker.load(context.artifacts["ranker"])

    def predict(self, context, model_input: pd.DataFrame, params=None):
        table = pd.DataFrame(model_input)
        if list(table.columns) == [0, 1, 2]:
            table.columns = ["source", "target", "layer"]
        return self.ranker.score_pairs(None, table)


mlflow.models.set_model(Ranker())
'''


def log_ranker(
    ranker: LinkRanker,
    *,
    name: str = "ranker",
    experiment: str | None = None,
    tracking_uri: str | None = None,
) -> str:
    """Log a fitted ranker as a model in a new MLflow run called `name`, and return its URI.

    ``mlflow.pyfunc.load_model(uri).predict(table)`` then scores the rows of a table with the
    columns source, target and layer. The model holds the whole network. The store is chosen as in
    `log_to_mlflow`.
    """
    if not isinstance(ranker, LinkRanker):
        raise InputError(f"Expected a fitted LinkRanker, not a {type(ranker).__name__}.")
    with tempfile.TemporaryDirectory() as scratch:
        file, script, folder = (
            Path(scratch, x) for x in ("ranker.npz", "ranker_model.py", "model")
        )
        ranker.save(file)
        script.write_text(_SCRIPT, encoding="utf-8")
        store = open_store(tracking_uri, experiment)
        store.connect()
        with store.session():
            import mlflow.pyfunc

            mlflow.pyfunc.save_model(
                str(folder),
                python_model=str(script),
                artifacts={"ranker": str(file)},
                pip_requirements=[f"lpfeatures>={__version__}"],
            )
            run_id, status = store.create_run(name, {}), "FAILED"
            try:
                params = ranker.get_params() | {"digest": indexed(ranker.network_).digest}
                store.log(run_id, params, {}, int(1000 * time.time()))
                uri, status = store.log_model(run_id, "ranker", folder), "FINISHED"
            finally:
                store.client.set_terminated(run_id, status)
    return uri
