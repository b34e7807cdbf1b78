"""Link prediction in multiplex networks.

The names in ``__all__`` are the public API. Everything under the subpackages is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from ._legacy import serve_moved_modules as _serve_moved_modules
from ._version import __version__ as __version__

_serve_moved_modules()

# Names load on first use, so that `lpfeatures --help` waits for no numerical library.
_HOMES = {
    "AllFeatures": "features._transformers",
    "AttributeFeatures": "features._attribute_transformer",
    "ContentFeatures": "features._content_transformer",
    "DirectionFeatures": "features._family_transformers",
    "ExtraFeatures": "features._family_transformers",
    "FunctionFeatures": "features._function_transformer",
    "InputError": "_errors",
    "InputWarning": "_errors",
    "LeakageWarning": "_errors",
    "LinkForecaster": "ranking._forecaster",
    "LinkRanker": "ranking._ranker",
    "MonoplexFeatures": "features._transformers",
    "Multiplex": "network._multiplex",
    "MultiplexFeatures": "features._transformers",
    "TemporalFeatures": "features._family_transformers",
    "WeightFeatures": "features._family_transformers",
    "compare": "reporting._comparison",
    "evaluate_heuristics": "evaluation._baselines",
    "evaluate_split": "evaluation.splits._evaluate",
    "evaluate_supervised": "evaluation._supervised",
    "layer_correlation": "features._scoring",
    "load_dataset": "datasets._public",
    "log_ranker": "tracking._ranker_model",
    "log_to_mlflow": "tracking._from_tables",
    "make_multiplex": "datasets._synthetic",
    "make_future_pairs": "sampling._pairs",
    "make_pairs": "sampling._pairs",
    "make_splits": "evaluation._exported_splits",
    "plot_auroc": "reporting._figures",
    "plot_correlation": "reporting._figures",
    "plot_sweep": "reporting._figures",
    "plot_top_k": "reporting._figures",
    "read_multiplex": "io._read",
    "score_pairs": "features._scoring",
    "score_predictions": "jobs._score",
    "top_k_accuracy": "evaluation._top_k",
}
__all__ = sorted(_HOMES)

if TYPE_CHECKING:
    from ._errors import InputError as InputError
    from ._errors import InputWarning as InputWarning
    from ._errors import LeakageWarning as LeakageWarning
    from .datasets._public import load_dataset as load_dataset
    from .datasets._synthetic import make_multiplex as make_multiplex
    from .evaluation._baselines import evaluate_heuristics as evaluate_heuristics
    from .evaluation._exported_splits import make_splits as make_splits
    from .evaluation._supervised import evaluate_supervised as evaluate_supervised
    from .evaluation._top_k import top_k_accuracy as top_k_accuracy
    from .evaluation.splits._evaluate import evaluate_split as evaluate_split
    from .features._attribute_transformer import AttributeFeatures as AttributeFeatures
    from .features._content_transformer import ContentFeatures as ContentFeatures
    from .features._family_transformers import DirectionFeatures as DirectionFeatures
    from .features._family_transformers import ExtraFeatures as ExtraFeatures
    from .features._family_transformers import TemporalFeatures as TemporalFeatures
    from .features._family_transformers import WeightFeatures as WeightFeatures
    from .features._function_transformer import FunctionFeatures as FunctionFeatures
    from .features._scoring import layer_correlation as layer_correlation
    from .features._scoring import score_pairs as score_pairs
    from .features._transformers import AllFeatures as AllFeatures
    from .features._transformers import MonoplexFeatures as MonoplexFeatures
    from .features._transformers import MultiplexFeatures as MultiplexFeatures
    from .io._read import read_multiplex as read_multiplex
    from .jobs._score import score_predictions as score_predictions
    from .network._multiplex import Multiplex as Multiplex
    from .ranking._forecaster import LinkForecaster as LinkForecaster
    from .ranking._ranker import LinkRanker as LinkRanker
    from .reporting._comparison import compare as compare
    from .reporting._figures import plot_auroc as plot_auroc
    from .reporting._figures import plot_correlation as plot_correlation
    from .reporting._figures import plot_sweep as plot_sweep
    from .reporting._figures import plot_top_k as plot_top_k
    from .sampling._pairs import make_future_pairs as make_future_pairs
    from .sampling._pairs import make_pairs as make_pairs
    from .tracking._from_tables import log_to_mlflow as log_to_mlflow
    from .tracking._ranker_model import log_ranker as log_ranker


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
