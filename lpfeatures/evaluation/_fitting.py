"""Fitting one model on several sets of a matrix's columns, with the work that they can share."""

from functools import cached_property
from typing import Any

import numpy as np

from .._errors import caught_warnings, import_lightgbm
from ._forest import fits_trees, forest_scores, is_large, large_forest_scores
from ._models import edge_scores, is_built_in, seeded
from ._ranked_trees import Columns

# From here on LightGBM packs columns together at a small loss, so their bins depend on each other.
_MOST_ROWS_TO_SHARE_BINS = 9_999


class Fitter:
    """The scores are those of ``model.fit`` on the columns, but for a large forest's draws."""

    def __init__(
        self, name: str, model: Any, seed: int, train: np.ndarray, y: np.ndarray, test: np.ndarray
    ) -> None:
        self._model, self._seed = model, seed
        self._train, self._y, self._test = train, y, test
        self._built_in = is_built_in(name, model)
        self._boosts = self._built_in and name == "lightgbm" and len(y) <= _MOST_ROWS_TO_SHARE_BINS
        self._bags = self._built_in and name == "rf" and fits_trees(train) and fits_trees(test)
        self._binned: Any = None  # LightGBM's form of the leading columns

    def scores(
        self, columns: slice | np.ndarray, threads: int = 1
    ) -> tuple[np.ndarray, np.ndarray]:
        """The scores of the test rows, and the columns' importances if the model has such."""
        model = seeded(self._model, self._seed)
        train, test = self._train[:, columns], self._test[:, columns]
        if self._boosts:
            return self._boosted(
                model, train, test, isinstance(columns, slice) and not columns.start
            )
        if self._bags and is_large(train):
            ranked = Columns(self._ranked.values[columns], self._ranked.ranks[columns])
            return large_forest_scores(model, ranked, self._y, test, threads)
        if self._bags:
            return forest_scores(model, train, self._y, test, threads)
        # A user's pipeline may scale in place, so it gets copies.
        train = np.array(train, order="F", copy=None if self._built_in else True)
        scores = edge_scores(model.fit(train, self._y), test.copy("F"))
        return scores, np.asarray(getattr(model, "feature_importances_", []), dtype=float)

    @cached_property
    def _ranked(self) -> Columns:
        return Columns.of(self._train)

    def _boosted(
        self, model: Any, train: np.ndarray, test: np.ndarray, leading: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Binning takes as long as boosting, and "all" need only bin what "monoplex" lacks."""
        lightgbm, params = import_lightgbm(), model.get_params()
        rounds, importance = params.pop("n_estimators"), params.pop("importance_type")
        params |= {"objective": "binary"}

        def binned(start: int) -> Any:
            return lightgbm.Dataset(train[:, start:], self._y, params=params).construct()

        if leading and self._binned is not None and self._binned.num_feature() < train.shape[1]:
            with caught_warnings():  # that the raw values are not kept
                data = self._binned.add_features_from(binned(self._binned.num_feature()))
        else:
            data = binned(0)
        if leading:
            self._binned = data
        booster = lightgbm.train(params, data, rounds, keep_training_booster=True)
        scores = booster.predict(test, raw_score=True, num_threads=1)
        return scores, booster.feature_importance(importance)
