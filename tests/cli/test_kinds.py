"""Direction, weights, node types, attributes and time, through the command."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

import lpfeatures as lp

from ..command import QUICK, logged_runs
from ..reporting.pages import words
from . import files

FEW = "--models", "nb", "--heuristics", "cn", "--jobs", 1
EVERYTHING = "--directed", "--weighted", "--node-table", "people.csv"


def info(cli, *arguments):
    status, out, err = cli("info", *arguments, "--json")
    assert status == 0, err
    return json.loads(out)


def advice(text):
    return re.findall(r"--[a-z-]+", text)


def test_following_infos_advice_keeps_the_weights_and_the_direction(cli):
    rows = pd.read_csv(files.survey())
    flags = advice(cli("info", "survey.csv").out)
    facts = info(cli, "survey.csv", *flags)
    assert sorted(flags) == ["--directed", "--weighted"] and facts["edges"] == len(rows)
    assert facts["directed_layers"] == ["advice", "thanks"] and not advice(facts["remarks"])
    weights = {x["layer"]: x["weight"] for x in facts["by_layer"]}
    assert weights == dict(rows.groupby("layer")["weight"].sum())


def test_some_layers_can_be_directed(cli):
    flags = files.survey(), "--directed-layer", "advice", "--node-table", "people.csv"
    facts, out = info(cli, *flags), cli("info", *flags).out
    assert (facts["directed_layers"], facts["attributes"]) == (["advice"], ["team"])
    assert "(1 directed layer, 1 attribute)" in out and re.search(r"advice .* yes", out)
    assert "Give one" in cli("info", *flags, "--directed").err
    assert "Did you mean 'advice'" in cli("info", "survey.csv", "--directed-layer", "advise").err


def test_two_modes_are_found_and_the_flag_that_is_named_undoes_that(cli):
    found = info(cli, files.purchases())
    assert len(found["two_mode_layers"]) == 1
    assert info(cli, "purchases.csv", *advice(found["remarks"]))["two_mode_layers"] == []
    Path("ids.csv").write_text("source,target\n1,1\n1,2\n2,1\n")
    assert info(cli, "ids.csv", "--two-mode")["node_types"] == {"source": 2, "target": 2}


def test_a_date_that_has_two_readings_is_asked_about(cli):
    Path("net.csv").write_text("source,target,date\na,b,1/2/2020\nb,c,3/4/2020\n")
    status, _, err = cli("info", "net.csv", "--timed")
    assert status == 2 and {"--day-first", "--month-first"} <= set(advice(err))
    for flag, first in (("--day-first", "2020-02-01"), ("--month-first", "2020-01-02")):
        assert info(cli, "net.csv", "--timed", flag)["times"]["first"] == first


def test_the_synthetic_network_takes_the_kinds_that_it_can(cli):
    assert len(info(cli, "synthetic", "--directed")["directed_layers"]) == 6
    assert len(info(cli, "synthetic", "--two-mode")["two_mode_layers"]) == 6
    assert "collegemsg" in cli("run", "--protocol", "time").err


def test_a_run_adds_the_sets_that_the_network_has_and_records_its_kind(cli, store_uri):
    status, out, _ = cli("run", files.survey(), *FEW, *EVERYTHING, "--out", "out")
    net = lp.read_multiplex("survey.csv", directed=True, weighted=True, node_table="people.csv")
    expected = lp.evaluate_supervised(net, models="nb", heuristics=["cn"], n_jobs=1)
    pd.testing.assert_frame_equal(pd.read_csv("out/auroc.csv"), expected, check_dtype=False)
    assert {"all", "direction", "all+weights", "attributes"} <= set(expected["features"])
    means = expected.groupby("features")["auroc"].mean()
    assert (
        status == 0
        and f" {means['all+direction']:.3f}" in out.partition("all+direction")[2].split("\n")[1]
    )
    answer = words(Path("out/report.html").read_text("utf-8"), "answer")
    assert f"{abs(means['all+attributes'] - means['all']):.3f}" in answer
    assert "the features of direction" in answer
    for run in logged_runs(store_uri):
        params = run.data.params
        assert (params["directed"], params["timed"], params["attributes"]) == (
            "True",
            "False",
            "team",
        )

    Path("elsewhere").mkdir()
    Path("out/config.toml").rename("elsewhere/c.toml")
    cli("run", "--config", "elsewhere/c.toml", "--out", "again", "--jobs", 1, "--no-tracking")
    assert Path("again/auroc.csv").read_text() == Path("out/auroc.csv").read_text()
    people = pd.read_csv("people.csv")
    people.assign(team=people["team"].sort_values().tolist()).to_csv("people.csv", index=False)
    resumed = cli("run", "survey.csv", *FEW, *EVERYTHING, "--out", "out", "--resume")
    assert resumed.status == 2 and "the network differs" in resumed.err


def test_a_two_mode_run_says_which_scores_are_always_zero(cli):
    status, out, _ = cli("run", files.purchases(), *QUICK, "--no-tracking", "--out", "out")
    for text in (out, words(Path("out/report.html").read_text("utf-8"), "answer")):
        assert "cn, jc, ra, aa and pcc are always 0" in text and "l3" in text
    assert status == 0 and "l3" in set(pd.read_csv("out/top_k.csv")["heuristic"])


@pytest.mark.parametrize("timed", [(), ("--timed",)])
def test_a_file_with_times_under_holdout_names_the_time_protocol(cli, timed):
    _, _, err = cli("run", files.messages(), *QUICK, *timed, "--no-baselines", "--no-tracking")
    assert "--protocol time" in err


def test_the_time_protocol_gives_the_same_tables_runs_and_report(cli, store_uri):
    flags = "--protocol", "time", "--repeats", 2, "--ranker", "--out", "out"
    status, out, err = cli("run", files.messages(), *FEW, *flags)
    assert status == 0 and "--protocol time" not in err
    net = lp.read_multiplex("messages.csv", timed=True)
    expected = lp.evaluate_supervised(
        net, models="nb", heuristics=["cn"], protocol="time", repeats=2, n_jobs=1
    )
    pd.testing.assert_frame_equal(pd.read_csv("out/auroc.csv"), expected, check_dtype=False)
    ranked = set(pd.read_csv("out/top_k.csv")["heuristic"])
    assert {"cn", "ranker", "forecaster"} < ranked and any("decayed" in x for x in ranked)

    # The first cut, and the share of unseen nodes, from the file's rows alone.
    rows = pd.read_csv("messages.csv")
    rows["pair"] = [frozenset(ends) for ends in zip(rows["source"], rows["target"], strict=True)]
    first = rows.drop_duplicates(["layer", "pair"])
    cut, end = (first["time"].iloc[int(share * len(first))] for share in (0.8, 0.9))
    seen = frozenset().union(*first.loc[first["time"] < cut, "pair"])
    new = first[(first["time"] >= cut) & (first["time"] < end)]
    unseen = new["pair"].map(lambda pair: not pair <= seen).groupby(new["layer"]).mean()
    shares = expected.groupby(["repeat", "layer"])["unseen_share"].first()
    assert dict(shares[0]) == pytest.approx(dict(unseen)) and unseen.max() > 0

    page = Path("out/report.html").read_text("utf-8")
    assert f"{shares.mean():.1%}" in out and f"{shares.mean():.1%}" in words(page, "answer")
    assert cut in words(page, "timeline") and Path("out/figures/timeline.png").exists()
    timeline = json.loads(Path("out/run.json").read_text())["timeline"]
    assert sum(timeline["links"]) == len(first) and len(timeline["windows"]) == 2
    (parent,) = logged_runs(store_uri, "summary")
    assert parent.data.metrics["unseen_share"] == pytest.approx(shares.mean())
    assert {run.data.params["protocol"] for run in logged_runs(store_uri)} == {"time"}


def test_a_pipeline_of_the_time_protocol_scores_pairs_now_or_at_a_time(cli):
    import mlflow

    flags = "--protocol", "time", "--layer", "call", "--no-baselines", "--no-tracking"
    assert cli("run", files.messages(), *QUICK, *flags, "--log-models", "--out", "out").status == 0
    model = mlflow.pyfunc.load_model("out/models/call")
    pairs = pd.read_csv("messages.csv").query("layer == 'text'")[["source", "target"]].head(30)
    now = model.predict(pairs)
    assert (now == model.predict(pairs.assign(time="2025-01-01"))).all()
    assert (now != model.predict(pairs.assign(time="2024-01-05"))).any()


def test_too_few_times_are_refused_before_any_work(cli):
    Path("net.csv").write_text("source,target,time\na,b,1\nb,c,1\nc,d,2\n")
    status, out, err = cli("run", "net.csv", "--protocol", "time")
    assert (status, out) == (2, "") and "Too few distinct times" in err
    assert [path.name for path in Path().iterdir()] == ["net.csv"]


def test_features_of_a_sum_are_those_of_its_transformers(cli):
    command = "features", files.survey(), "--layer", "advice", "--out", "x.parquet", "--jobs", 1
    refused = cli(*command, "--set", "direction+weights")
    assert refused.status == 2 and "--directed" in advice(refused.err)
    assert cli(*command, "--set", "direction+weights", *EVERYTHING).status == 0
    net = lp.read_multiplex("survey.csv", directed=True, weighted=True, node_table="people.csv")
    X, _ = lp.make_pairs(net, "advice", random_state=0)
    steps = (kind(net, "advice") for kind in (lp.DirectionFeatures, lp.WeightFeatures))
    expected = pd.concat([x.set_output(transform="pandas").fit_transform(X) for x in steps], axis=1)
    pd.testing.assert_frame_equal(pd.read_parquet("x.parquet").iloc[:, 3:], expected)


def test_pairs_with_times_are_scored_on_their_past(cli):
    Path("net.csv").write_text("source,target,time\na,b,1\nb,c,2\nc,d,3\nd,a,4\n")
    Path("pairs.csv").write_text("source,target,time\na,c,2\na,c,3\na,c,5\n")
    command = "features", "net.csv", "--pairs", "pairs.csv", "--set", "monoplex", "--out", "x.csv"
    (warning,) = [line for line in cli(*command).err.splitlines() if "pairs' times" in line]
    assert pd.read_csv("x.csv").filter(regex="^cn_").squeeze().tolist() == [2, 2, 2]
    assert cli(*command, *advice(warning)).status == 0
    assert pd.read_csv("x.csv").filter(regex="^cn_").squeeze().tolist() == [0, 1, 2]


def test_temporal_features_come_with_pairs_of_the_future(cli):
    flags = "--layer", "call", "--set", "temporal", "--out", "x.csv", "--jobs", 1
    assert cli("features", files.messages(), *flags).status == 0
    table, rows = pd.read_csv("x.csv").query("label == 1"), pd.read_csv("messages.csv")
    calls = rows[rows["layer"] == "call"]
    for pair in table.itertuples():
        ends = [pair.source, pair.target]
        assert (
            calls["time"][calls["source"].isin(ends) & calls["target"].isin(ends)].min()
            >= pair.time
        )
    assert len(table) > 20 and table.shape[1] > 10
