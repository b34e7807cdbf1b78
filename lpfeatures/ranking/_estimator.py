"""The life of a ranker or a forecaster: it is fitted, updated, saved and loaded."""

from dataclasses import replace
from typing import Any, Self

from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._errors import InputError, check_choices, import_lightgbm, warn
from .._functions import portable
from .._legacy import upgraded
from .._progress import Progress, as_report
from .._runtime import Seed, as_seed, core_count
from ..features._matrix import announce_paths
from ..features.families._family import as_scored
from ..features.families._function import own_families
from ..features.families.structure._columns import check_layers
from ..heuristics._options import ScoreOptions
from ..heuristics._properties import BUILT_IN
from ..heuristics._scorer import Scorer
from ..io._atomic import StrPath
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, indexed
from ._engine import Engine
from ._fit import Fitted, Functions, fit, is_large
from ._task import Task
from ._updating import same_layout, updated, with_model_for_new_nodes
from .learning._learners import StoredLightGBM, check_learner
from .storage import _file
from .storage._earlier import PickledFit


class LinkModel(BaseEstimator):
    """A subclass has the parameters, and says by `_task` what is to be learnt."""

    pair_features: Functions | None
    learner: Any
    random_state: Seed
    n_jobs: int | None

    def _task(self, net: IndexedNetwork) -> Task:
        """The task that the parameters, once checked, stand for."""
        raise NotImplementedError

    @classmethod
    def _parameters(cls, task: Task) -> dict[str, Any] | None:
        """The parameters that gave a saved task, or None if it is another class's."""
        raise NotImplementedError

    def _options(self, net: IndexedNetwork) -> ScoreOptions:
        """The score options, checked against the network."""
        options = ScoreOptions.of(self)
        if isinstance(options.correlations, dict):
            raise InputError(f"A ranker takes correlations by name: any of {', '.join(BUILT_IN)}.")
        names = check_choices("layer property", options.correlations, BUILT_IN)
        scorer = Scorer(as_scored(net), replace(options, correlations=names))
        if not is_large(net, replace(options, correlations=names)):
            announce_paths(check_layers(scorer, scorer.graphs), options.paths)
        # The scores are spelt out, so that a saved ranker ignores any that are added later.
        return replace(options, heuristics=scorer.scores, correlations=names)

    def fit(self, network: Multiplex, *, progress: Progress | None = None) -> Self:
        """Learn from the network.

        Parameters
        ----------
        network : Multiplex
            The known edges. For a forecaster they need times.
        progress : callable, optional
            Called with the work done and the work in all.

        Returns
        -------
        self

        See Also
        --------
        update : Take new edges and nodes without a new fit.
        """
        net, seed, threads = indexed(network), as_seed(self.random_state), core_count(self.n_jobs)
        check_learner(self.learner)
        own_families(self.pair_features)
        given = self._task(net), self._options(net), seed, threads, as_report(progress)
        return self._adopt(fit(net, *given, self.learner, self.pair_features), seed)

    def update(self, network: Multiplex) -> Self:
        """Predict from `network` from now on, with what has been learnt and no new fit.

        The features come from the new edges at once, and new nodes are folded into any latent
        factors. Encodings of the node table stay as they were learnt. When the first nodes with
        attributes and no edge arrive, a ranker trains a second model for such nodes, once. If this
        fails, the model is unchanged.

        Parameters
        ----------
        network : Multiplex
            All rows so far, old and new. It may have new nodes, new rows of the node table and,
            unless the model uses latent factors, new layers.

        Returns
        -------
        self

        Warns
        -----
        InputWarning
            If so much has changed that a new fit is due, or most of the earlier edges are missing.

        See Also
        --------
        Multiplex.add : The model's `network_` with more rows.
        fit : Learn everything again.
        """
        check_is_fitted(self)
        old, (fitted, remarks) = self._fitted, updated(self._fitted, indexed(network))
        if fitted is old:
            return self
        threads = core_count(self.n_jobs)
        fitted = with_model_for_new_nodes(fitted, self._seed, threads, self.learner)
        # Whatever can fail does so before the model changes. The check derives every feature.
        engine = None
        if self._may_lack_inputs(old, fitted):
            engine = Engine(fitted, threads)
            engine.check()
        for remark in remarks:
            warn(remark)
        if self._live is not None:
            self._live.inputs.release()
        self._adopt(fitted, self._seed)._live = engine
        return self

    def _may_lack_inputs(self, old: Fitted, new: Fitted) -> bool:
        options = new.options
        own = bool(new.pair_features or options.scores) or options.beta != "auto"
        return own or not same_layout(old.net, new.net)

    def _adopt(self, fitted: Fitted, seed: int) -> Self:
        self._fitted, self._seed = fitted, seed
        self._live: Engine | None = None
        self.network_, self.inputs_ = Multiplex(fitted.net), fitted.model.names
        return self

    def save(self, path: StrPath) -> None:
        """Write the model, with its network, to one file that is versioned and holds no pickle.

        Parameters
        ----------
        path : str or Path
            An earlier file is replaced in one step, so an interruption leaves one whole model.

        See Also
        --------
        load : Read the file.
        log_ranker : Log the model to MLflow, to be served.
        """
        check_is_fitted(self)
        _file.save(self._fitted, self._seed, path)

    @classmethod
    def load(
        cls,
        path: StrPath,
        *,
        scores: Functions | None = None,
        pair_features: Functions | None = None,
    ) -> Self:
        """Read a file that `save` wrote. It gives the same scores as before.

        Parameters
        ----------
        path : str or Path
            A file of this or an earlier release.
        scores, pair_features : dict, optional
            Your own functions, by the names that they had at the fit. A file holds no code.

        Returns
        -------
        The fitted model.

        See Also
        --------
        save : Write such a file.
        """
        fitted, seed = _file.load(path, scores, pair_features)
        if (parameters := cls._parameters(fitted.task)) is None:
            raise InputError(
                f"{path} holds a model of {fitted.task.name}, not a {cls.__name__}. Load a ranker "
                "with LinkRanker.load, and a forecaster with LinkForecaster.load."
            )
        parameters["pair_features"] = dict(fitted.pair_features) or None
        if isinstance(learner := fitted.model.learner, StoredLightGBM):
            parameters["learner"] = import_lightgbm().LGBMClassifier(**learner.params)
        model, options = cls(random_state=seed, **parameters), fitted.options.as_dict()
        taken = {name: x for name, x in options.items() if name in model.get_params()}
        return model.set_params(**taken)._adopt(fitted, seed)

    def _engine(self) -> Engine:
        check_is_fitted(self)
        if self._live is None:
            self._live = Engine(self._fitted, core_count(self.n_jobs))
        self._live.threads = core_count(self.n_jobs)
        return self._live

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if "_live" in state:
            state["_live"] = None  # it holds locks, and is rebuilt on first use
        return state | {x: portable(state[x]) for x in ("scores", "pair_features") if x in state}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if isinstance(state.get("_fitted"), PickledFit):
            state = state | {"_fitted": state["_fitted"].upgraded()}
        super().__setstate__(upgraded(self, state))
