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
            ["network", "model", "features", "protocol", "negatives", "layers"],
        ),
        f"{_VIEW}heuristics": _view(
            "Heuristics by top-k accuracy",
            "heuristic",
            ["top_k_accuracy", "top_k_accuracy_std", "top_k_chance"],
            ["network", "heuristic", "hide", "paths", "layers"],
        ),
        f"{_VIEW}splits": _view(
            "Given splits by MRR",
            "method",
            ["mrr", "hits_at_1", "hits_at_10", "top_k_accuracy", "auroc"],
            ["network", "method", "test"],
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


def link_to(view: str, experiment_id: str, tags: dict[str, str]) -> str:
    """What follows the UI's address in a link to the runs, in a view if the experiment has it."""
    key = f"&viewStateShareKey={view}" if f"{_VIEW}{view}" in tags else ""
    return f"#/experiments/{experiment_id}/runs?workflowType=machine_learning{key}"
