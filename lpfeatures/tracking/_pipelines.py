"""Each layer's best pipeline, saved in MLflow's model format."""

import shutil
from pathlib import Path

from sklearn.pipeline import Pipeline

from .._errors import InputError, caught_warnings
from .._functions import portable
from .._progress import Progress
from .._version import __version__
from ..evaluation._models import best_of
from ..evaluation._plan import Plan
from ..evaluation._selection import EXTERNAL
from ..evaluation._tuning import chosen_settings
from ..network._multiplex import Multiplex
from ..results._assembly import versions
from ..results._results import Results
from ._global_state import quiet_mlflow
from ._served_pipeline import prepare_for_serving


def save_best_pipelines(
    network: Multiplex, plan: Plan, results: Results, folder: Path, progress: Progress
) -> list[str]:
    """Refit each layer's winner on all of its edges. Returns the models' paths in `folder`."""
    with quiet_mlflow():
        from mlflow.sklearn import save_model

    own = results.auroc[results.auroc["features"] != EXTERNAL]
    means = own.groupby(["layer", "model", "features"], sort=False)["auroc"].mean()
    winners = means.groupby("layer", sort=False).idxmax()
    places, keys = {x: i for i, x in enumerate(results.layer_edges)}, results.layer_keys()
    requirements = [f"{x}=={version}" for x, version in versions().items() if x != "python"]
    saved = []
    for layer, model, features in winners:
        with caught_warnings():  # the evaluation has given them already
            pipeline = plan.fit_pipeline(network, places[layer], model, features)
        chosen = chosen_settings(pipeline)
        pipeline.set_params(model=best_of(pipeline[-1]))
        graded = hasattr(pipeline, "predict_proba")
        saved.append(f"models/{keys[layer]}")
        path = folder / saved[-1]
        # Made under another name and renamed, so that half a model never passes for one.
        unfinished = path.with_name(f".partial-{path.name}")
        try:
            shutil.rmtree(unfinished, ignore_errors=True)
            with quiet_mlflow():
                save_model(
                    pipeline,
                    str(unfinished),
                    serialization_format="cloudpickle",
                    # Given, since MLflow would infer them by starting a process for each model.
                    pip_requirements=requirements,
                    pyfunc_predict_fn="predict_proba" if graded else "predict",
                    metadata={
                        "layer": layer,
                        "model": model,
                        "features": features,
                        "settings": chosen,
                        "auroc": float(means[layer, model, features]),
                        "lpfeatures": __version__,
                        "auroc_measured_by": results.versions["lpfeatures"],
                    },
                )
                prepare_for_serving(
                    unfinished, network, graded=graded, timed=plan.protocol == "time"
                )
            if "models_code" in results.options:
                _store_with_code(pipeline, unfinished / "model.pkl")
            if (path / "MLmodel").exists():
                shutil.rmtree(path)
            unfinished.rename(path)
        except OSError as error:
            raise InputError(
                f"Cannot write {path}: {error.strerror}. Make room, and --resume."
            ) from None
        progress(len(saved), len(winners))
    return saved


def _store_with_code(pipeline: Pipeline, file: Path) -> None:
    """Pickle the pipeline again, so that the user's classifier loads without its module."""
    import cloudpickle

    stored = Pipeline([pipeline.steps[0], *portable({"model": pipeline[-1]}).items()])
    file.write_bytes(cloudpickle.dumps(stored))
