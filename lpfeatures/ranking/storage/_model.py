"""The third stage as plain values and arrays: the scaling, the learner and the calibration."""

from typing import Any

import numpy as np

from ..._errors import InputError, import_lightgbm
from ..learning._blend import BlendClassifier
from ..learning._calibration import Calibration
from ..learning._learners import StoredLightGBM, is_lightgbm
from ..learning._model import Model
from ..learning._scaling import Scaling
from ._checks import Arrays, require, tuples

WEIGHTS = ("linear", "hidden", "offsets", "output")


def can_be_stored(learner: Any) -> bool:
    """Whether a file without pickle can hold this learner, fitted or not. None is the default."""
    if is_lightgbm(learner):
        plain = str | int | float | list | np.number | None
        return all(isinstance(x, plain) for x in learner.get_params().values())
    return learner is None or isinstance(learner, BlendClassifier | StoredLightGBM)


def stored_model(model: Model) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Entries for the header, and arrays."""
    learner, arrays = model.learner, dict(vars(model.scaling))
    header: dict[str, Any] = {"inputs": model.names, "calibration": vars(model.calibration)}
    if not can_be_stored(learner):
        raise InputError(
            f"A model's file holds no code, so it cannot hold this {type(learner).__name__}. Store "
            "the model with pickle, joblib.dump or lpfeatures.log_ranker, or fit it with the "
            "default learner or an LGBMClassifier whose settings are plain values."
        )
    if isinstance(learner, BlendClassifier):
        header["intercept"] = learner.intercept_
        return header, arrays | dict(zip(WEIGHTS, learner.weights, strict=True))
    header["lightgbm"] = learner.get_params() if is_lightgbm(learner) else learner.params
    trees = np.frombuffer(learner.booster_.model_to_string().encode(), np.uint8)
    return header, arrays | {"trees": trees}


def restored_model(header: dict[str, Any], arrays: Arrays) -> Model:
    """Formats 1 and 2 have the scaling's factor and the calibration's line inside the weights."""
    names = tuple(header["inputs"])
    arrays = {"factor": np.ones(len(names)), **arrays}
    parts = [np.asarray(arrays[x], np.float32) for x in ("scale", "centre", "factor")]
    require(all(x.shape == (len(names),) and np.isfinite(x).all() for x in parts))
    require((parts[0] > 0).all() and (parts[2] >= 0).all())
    curve = header.get("calibration") or {"bends": header.get("bends", ())}
    calibration = Calibration(**{name: tuples(x) for name, x in curve.items()})
    require(calibration.is_sound())
    return Model(names, Scaling(*parts), _learner(header, arrays, len(names)), calibration)


def _learner(header: dict[str, Any], arrays: Arrays, inputs: int) -> Any:
    if "lightgbm" in header:
        lightgbm = import_lightgbm()
        try:
            booster = lightgbm.Booster(model_str=arrays["trees"].tobytes().decode())
        except lightgbm.basic.LightGBMError as error:
            raise ValueError(error) from error
        require(booster.num_feature() == inputs)
        return StoredLightGBM(booster, dict(header["lightgbm"]))
    weights = [arrays[name] for name in WEIGHTS]
    units = len(weights[-1])
    require([x.shape for x in weights] == [(inputs,), (units, inputs), (units,), (units,)])
    require(np.isfinite(header["intercept"]) and all(np.isfinite(x).all() for x in weights))
    return BlendClassifier.of_weights(header["intercept"], *weights)
