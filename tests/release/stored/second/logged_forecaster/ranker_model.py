"""Scores a table with the columns source, target and layer."""

import pickle
from pathlib import Path

import mlflow
import pandas as pd

import lpfeatures as lp


class Ranker(mlflow.pyfunc.PythonModel):
    def load_context(self, context):
        own = context.artifacts.get("scores")
        more = {"scores": pickle.loads(Path(own).read_bytes())} if own else {}
        self.ranker = lp.LinkForecaster.load(context.artifacts["ranker"], **more)

    def predict(self, context, model_input: pd.DataFrame, params=None):
        table = pd.DataFrame(model_input)
        if list(table.columns) == [0, 1, 2]:
            table.columns = ["source", "target", "layer"]
        return self.ranker.score_pairs(None, table)


mlflow.models.set_model(Ranker())
