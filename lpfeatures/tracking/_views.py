"""Saved views for MLflow's UI, whose default table shows no metric and folds the children away.

The UI keeps a view in a tag of the experiment. A version that does not know the tag ignores it.
"""

import json
import time

_VIEW = "mlflow.sharedViewState."


def experiment_tags() -> dict[str, str]:
    """The tags of a new experiment."""
    return {
        "mlflow.experimentKind": "custom_model_development",  # and not GenAI traces
        "mlflow.note.content": "Choose Model training (not GenAI), then Runs, then Views.",
        f"{_VIEW}classifiers": _view(
            "Classifiers by AUROC",
            "classifier",
            ["auroc", "auroc_std", "average_precision"],
            ["network", "model", "features", "protocol", "negatives"],
        ),
        f"{_VIEW}heuristics": _view(
            "Heuristics by top-k accuracy",
            "heuristic",
            ["top_k_accuracy", "top_k_accuracy_std", "top_k_chance"],
            ["network", "heuristic", "hide", "paths"],
        ),
    }


def _view(name: str, kind: str, metrics: list[str], params: list[str]) -> str:
    columns = [f"metrics.`{key}`" for key in metrics] + [f"params.`{key}`" for key in params]
    state = {
        "searchFilter": f"tags.kind = '{kind}'",
        "orderByKey": columns[0],
        "orderByAsc": False,
        "selectedColumns": columns,
    }
    envelope = {"name": name, "createdAt": int(1000 * time.time()), "state": json.dumps(state)}
    return json.dumps(state | envelope)  # older versions read the state from the top level


def link_to(page: str, experiment_id: str, tags: dict[str, str]) -> str:
    """What follows the UI's address in a link. The runs open on the classifiers, best first."""
    has_view = page == "runs" and f"{_VIEW}classifiers" in tags
    view = "&viewStateShareKey=classifiers" if has_view else ""
    return f"#/experiments/{experiment_id}/{page}?workflowType=machine_learning{view}"
