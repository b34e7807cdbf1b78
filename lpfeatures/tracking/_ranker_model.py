"""A ranker as an MLflow model."""

import pickle
import tempfile
import time
from pathlib import Path

from sklearn.utils.validation import check_is_fitted

from .._errors import InputError, caught_warnings
from .._functions import portable
from .._version import __version__
from ..network._multiplex import indexed
from ..ranking._forecaster import LinkForecaster
from ..ranking._ranker import LinkRanker
from ..ranking.storage._model import can_be_stored
from ..results._traits import traits_of
from ._requests import COLUMNS, PARAMS
from ._runs import network_params
from ._signatures import Spellings, signature
from ._store import Store, open_store

_FUNCTIONS = ("scores", "pair_features")  # the parameters that hold a user's code

# This is stored with the model, in place of a pickle of it. Later releases must load it, so
# every name that it uses is kept.
_SCRIPT = '''\
"""Scores pairs (source, target, layer), or lists the best links of each source."""

import pickle
from pathlib import Path

import mlflow
import pandas as pd

import lpfeatures as lp
from lpfeatures.tracking._requests import Answers


class Ranker(mlflow.pyfunc.PythonModel):
    def load_context(self, context):
        stored = {name: Path(file) for name, file in context.artifacts.items()}
        if "pickle" in stored:
            self.ranker = pickle.loads(stored["pickle"].read_bytes())["ranker"]
        else:
            names = stored.keys() & {"scores", "pair_features"}
            own = {name: pickle.loads(stored[name].read_bytes()) for name in names}
            self.ranker = lp.CLASS.load(stored["ranker"], **own)
        self.answers = Answers(self.ranker)

    def predict(self, context, model_input: pd.DataFrame, params=None):
        return self.answers(model_input, params)


mlflow.models.set_model(Ranker())
'''


def log_ranker(
    ranker: LinkRanker | LinkForecaster,
    *,
    name: str = "ranker",
    experiment: str | None = None,
    tracking_uri: str | None = None,
    network_name: str = "network",
) -> str:
    """Log a fitted ranker or forecaster as an MLflow model, in a new run.

    ``mlflow.pyfunc.load_model(uri).predict(table)`` then scores the rows of a table with the
    columns source, target and layer, and gives lists for a table with source alone.
    docs/operations.md describes the requests. The model holds the whole network, and any functions
    of your own as a pickle.

    Parameters
    ----------
    ranker : LinkRanker or LinkForecaster
        A fitted model.
    name : str, default="ranker"
        The name of the run.
    experiment : str, optional
        By default your active experiment, or else "lpfeatures".
    tracking_uri : str, optional
        The store. By default MLFLOW_TRACKING_URI, or else mlflow.db in the working folder.
    network_name : str, default="network"
        The run's tag `network`. Its tag `kind` is "model".

    Returns
    -------
    str
        The model's URI, for `mlflow.pyfunc.load_model` and ``mlflow models serve``.

    See Also
    --------
    LinkRanker.save : Keep the model in one file.
    log_to_mlflow : Log the tables of an experiment.
    """
    _class_of(ranker)
    return log_model_run(ranker, open_store(tracking_uri, experiment), name, network_name)[0]


def _class_of(ranker: object) -> type:
    kind = next((x for x in (LinkForecaster, LinkRanker) if isinstance(ranker, x)), None)
    if kind is None:
        raise InputError(
            f"Expected a fitted LinkRanker or LinkForecaster, not a {type(ranker).__name__}."
        )
    return kind


def log_model_run(
    ranker: LinkRanker | LinkForecaster, store: Store, name: str, network_name: str
) -> tuple[str, str]:
    """The model's URI, and the id of its run."""
    with tempfile.TemporaryDirectory() as scratch:
        script, folder = Path(scratch, "ranker_model.py"), Path(scratch, "model")
        script.write_text(_SCRIPT.replace("CLASS", _class_of(ranker).__name__), encoding="utf-8")
        artifacts, params = _write_artifacts(ranker, Path(scratch)), ranker.get_params(deep=False)
        for name in _FUNCTIONS:
            if functions := params.pop(name, None):
                params[name] = ", ".join(functions)
        if (learner := params.pop("learner")) is not None:
            params["learner"] = " ".join(repr(learner).split())
        net = indexed(ranker.network_)
        as_text = any(Spellings(x.as_tuple).ambiguous for x in (net.nodes, net.layers))
        store.connect()
        with store.session():
            import mlflow.pyfunc
            from mlflow.types import ColSpec

            with caught_warnings():  # that there is no input example, which MLflow would run
                mlflow.pyfunc.save_model(
                    str(folder),
                    python_model=str(script),
                    artifacts=artifacts,
                    signature=signature(COLUMNS * as_text, ColSpec("double", "score"), PARAMS),
                    pip_requirements=[f"lpfeatures=={__version__}"],
                )
            tags = {"kind": "model", "network": network_name}
            run_id, status = store.create_run(name, tags), "FAILED"
            try:
                params |= {
                    "network": network_name,
                    "digest": net.digest,
                    **network_params(traits_of(net)),
                }
                store.log(run_id, params, {}, int(1000 * time.time()))
                uri, status = store.log_model(run_id, "ranker", folder), "FINISHED"
            finally:
                store.client.set_terminated(run_id, status)
    return uri, run_id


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
