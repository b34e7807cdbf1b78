"""A ranker as an MLflow model."""

import pickle
import tempfile
import time
from pathlib import Path

from sklearn.utils.validation import check_is_fitted

from .._errors import InputError
from .._functions import portable
from .._version import __version__
from ..network._multiplex import indexed
from ..ranking._forecaster import LinkForecaster
from ..ranking._ranker import LinkRanker
from ..ranking.storage._model import can_be_stored
from ..results._traits import traits_of
from ._runs import network_params
from ._store import open_store

_FUNCTIONS = ("scores", "pair_features")  # the parameters that hold a user's code

# This is stored with the model, in place of a pickle of it. It uses public names only, so that
# later releases can load it.
_SCRIPT = '''\
"""Scores a table with the columns source, target and layer."""

import pickle
from pathlib import Path

import mlflow
import pandas as pd

import lpfeatures as lp


class Ranker(mlflow.pyfunc.PythonModel):
    def load_context(self, context):
        stored = {name: Path(file) for name, file in context.artifacts.items()}
        if "pickle" in stored:
            self.ranker = pickle.loads(stored["pickle"].read_bytes())["ranker"]
        else:
            names = stored.keys() & {"scores", "pair_features"}
            own = {name: pickle.loads(stored[name].read_bytes()) for name in names}
            self.ranker = lp.CLASS.load(stored["ranker"], **own)

    def predict(self, context, model_input: pd.DataFrame, params=None):
        table = pd.DataFrame(model_input)
        if list(table.columns) == [0, 1, 2]:
            table.columns = ["source", "target", "layer"]
        return self.ranker.score_pairs(None, table)


mlflow.models.set_model(Ranker())
'''


def log_ranker(
    ranker: LinkRanker | LinkForecaster,
    *,
    name: str = "ranker",
    experiment: str | None = None,
    tracking_uri: str | None = None,
) -> str:
    """Log a fitted ranker or forecaster in a new MLflow run called `name`, and return its URI.

    ``mlflow.pyfunc.load_model(uri).predict(table)`` then scores the rows of a table with the
    columns source, target and layer. The model holds the whole network, and your own score
    functions, if it has any, as a pickle. The store is chosen as in `log_to_mlflow`.
    """
    kind = next((x for x in (LinkForecaster, LinkRanker) if isinstance(ranker, x)), None)
    if kind is None:
        raise InputError(
            f"Expected a fitted LinkRanker or LinkForecaster, not a {type(ranker).__name__}."
        )
    with tempfile.TemporaryDirectory() as scratch:
        script, folder = Path(scratch, "ranker_model.py"), Path(scratch, "model")
        script.write_text(_SCRIPT.replace("CLASS", kind.__name__), encoding="utf-8")
        artifacts, params = _write_artifacts(ranker, Path(scratch)), ranker.get_params(deep=False)
        for name in _FUNCTIONS:
            if functions := params.pop(name, None):
                params[name] = ", ".join(functions)
        if (learner := params.pop("learner")) is not None:
            params["learner"] = " ".join(repr(learner).split())
        store = open_store(tracking_uri, experiment)
        store.connect()
        with store.session():
            import mlflow.pyfunc

            mlflow.pyfunc.save_model(
                str(folder),
                python_model=str(script),
                artifacts=artifacts,
                pip_requirements=[f"lpfeatures=={__version__}"],
            )
            run_id, status = store.create_run(name, {}), "FAILED"
            try:
                net = indexed(ranker.network_)
                params |= {"digest": net.digest, **network_params(traits_of(net))}
                store.log(run_id, params, {}, int(1000 * time.time()))
                uri, status = store.log_model(run_id, "ranker", folder), "FINISHED"
            finally:
                store.client.set_terminated(run_id, status)
    return uri


def _write_artifacts(ranker: LinkRanker | LinkForecaster, folder: Path) -> dict[str, str]:
    """The model's file and pickles of the user's functions, or for other learners one pickle."""
    check_is_fitted(ranker)
    params = ranker.get_params(deep=False)
    artifacts, pickled = {}, {"pickle": {"ranker": ranker}}
    if can_be_stored(params["learner"]):
        artifacts["ranker"] = str(folder / "ranker.npz")
        ranker.save(artifacts["ranker"])
        pickled = {name: params[name] for name in _FUNCTIONS if params.get(name)}
    for name, value in pickled.items():
        artifacts[name] = str(folder / f"{name}.pkl")
        Path(artifacts[name]).write_bytes(pickle.dumps(portable(value)))
    return artifacts
