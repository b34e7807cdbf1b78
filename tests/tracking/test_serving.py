"""Requests to logged models, in Python and as MLflow's server parses them."""

import json
from pathlib import Path

import mlflow
import numpy as np
import pandas as pd
import pytest
from mlflow.pyfunc import scoring_server

import lpfeatures as lp
from lpfeatures.ranking.missing import _task
from lpfeatures.tracking._requests import Answers
from lpfeatures.tracking._signatures import Spellings

from ..command import QUICK, logged_runs
from ..networks import related

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

ROWS = related(n=40, layers=2).to_frame()


def padded(rows, **others):
    """Ids below 20 are written like 007."""
    ends = rows[["source", "target"]].map(lambda x: f"{x:03}" if x < 20 else str(x))
    return rows.assign(**ends.replace(others))


def fitted(rows):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_task, "_ENOUGH_EDGES", 20)
        return lp.LinkRanker(n_jobs=1).fit(lp.Multiplex.from_edges(rows))


@pytest.fixture(scope="module")
def ranker():
    return fitted(padded(ROWS))


def loaded(uri):
    model = mlflow.pyfunc.load_model(uri)
    mlflow.clear_active_model()
    return model


def post(model, request):
    kind = "text/csv" if isinstance(request, str) else "application/json"
    body = request if isinstance(request, str) else json.dumps(request)
    answer = scoring_server.invocations(body, kind, model, model.metadata.get_input_schema())
    return json.loads(answer.response, parse_constant=pytest.fail)["predictions"]


def check_text_requests(model, best):
    cells, scores = best[["source", "target", "layer"]], pytest.approx(best["score"].tolist())
    for request in (
        best.to_csv(index=False),
        {"dataframe_records": cells.to_dict("records")},
        {"dataframe_split": {"data": cells.to_numpy().tolist()}},
        {"inputs": cells.to_dict("list")},
    ):
        assert post(model, request) == scores
    assert model.predict(cells.to_dict("list")).tolist() == scores


def test_pairs_get_scores_whatever_the_form_of_the_request(ranker, store_uri, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", store_uri)
    model, best = loaded(lp.log_ranker(ranker, network_name="club")), ranker.top(k=60)
    check_text_requests(model, best)
    plain = best[(best[["source", "target"]] >= "20").all(axis=1)].astype(
        {"source": int, "target": int}
    )
    for request in (
        plain,
        plain.iloc[:, :3].to_numpy().tolist(),
        plain.rename(columns={"source": "From"}),
    ):
        scores = model.predict(request)
        assert type(scores) is np.ndarray and len(scores) and (scores == plain["score"]).all()
    lists = post(
        model, {"dataframe_records": [{"source": "007"}, {"source": "7"}], "params": {"k": 2}}
    )
    assert [(x["source"], x["rank"], x["status"]) for x in lists] == [
        ("007", 1, "ok"),
        ("007", 2, "ok"),
        ("7", None, "unknown node"),
    ]
    (run,) = logged_runs(store_uri, "model")
    assert run.data.tags["network"] == "club"


def test_ids_that_differ_only_by_a_zero_stay_apart(store_uri, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", store_uri)
    ranker = fitted(padded(ROWS[ROWS["layer"] == "L0"], **{"21": "7"}))
    model, best = loaded(lp.log_ranker(ranker)), ranker.recommend(["7", "007"], 3)
    check_text_requests(model, best)
    without_layer = best[["source", "target"]].to_csv(index=False)
    assert post(model, without_layer) == pytest.approx(best["score"].tolist())


@pytest.mark.parametrize("label", ["035", "1.10", "1e3", "+4", "NA", "true", "True", "7", "Ada"])
def test_a_label_is_restored_from_what_pandas_makes_of_it(label, tmp_path):
    (tmp_path / "x.csv").write_text(f"source,other\n{label},0\n")
    column = pd.read_csv(tmp_path / "x.csv")["source"]
    assert str(Spellings([label, "8"]).restored(column)[0]) == label


def test_with_details_each_row_says_why_it_has_no_score(ranker):
    good, edge = ranker.top(k=1).iloc[0], padded(ROWS).iloc[0].tolist()
    rows = [
        ["nobody", "007", "L0"],
        good[:3].tolist(),
        edge,
        ["007", "007", "L0"],
        ["007", "008", "x"],
    ]
    table = Answers(ranker)(rows, {"reasons": True})
    assert table["status"].tolist() == [
        "unknown node",
        "ok",
        "known edge",
        "same node",
        "unknown layer",
    ]
    assert table.iloc[:, :3].to_numpy().tolist() == rows and table["score"][1] == good["score"]
    assert table["score"].count() == table["reason"].count() == 1
    with pytest.raises(lp.InputError, match="send a column `layer`"):
        Answers(ranker)([["007", "008"]])
    with pytest.raises(lp.InputError, match="has the columns"):
        Answers(ranker)({"source": ["007"], "traget": ["008"]})


def test_lists_follow_the_request_row_by_row(ranker):
    request = {"source": ["30", "007", "30", "007"], "layer": ["L1", None, "L1", "x"]}
    table = Answers(ranker)(request, {"k": 3})
    first = ranker.recommend("30", 3, "L1")
    expected = pd.concat([first, ranker.recommend("007", 3), first], ignore_index=True)
    pd.testing.assert_frame_equal(table.iloc[:9, :5], expected, check_dtype=False)
    assert table["status"].tolist() == ["ok"] * 9 + ["unknown layer"]
    assert Answers(ranker)({"source": []}).empty


def test_a_stored_pipeline_takes_csv_requests(cli, store_uri):
    padded(ROWS).to_csv("net.csv", index=False)
    flags = "--layer", "L0", "--no-baselines", "--log-models", "--out", "out"
    assert cli("run", "net.csv", *QUICK, *flags).status == 0
    folder = str(Path("out/models/L0").absolute())
    pairs = pd.DataFrame({"source": ["007", "30"], "target": ["21", "019"]})
    expected = mlflow.sklearn.load_model(folder).predict_proba(pairs)
    for request in (pairs.assign(note="x").to_csv(index=False), {"inputs": pairs.to_dict("list")}):
        np.testing.assert_allclose(post(loaded(folder), request), expected)
