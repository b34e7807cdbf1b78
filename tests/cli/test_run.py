import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.heuristics._monoplex import SCORES, Score
from lpfeatures.results._results import load_results

from ..command import QUICK, logged_runs
from ..networks import related

AWKWARD = [
    "a b",
    "a/b",
    "../up",
    "=1+1",
    "'=x",
    "[bold]x[/y]",
    "NA",
    "007",
    "it's \x1b[31mred",
    "名",
]


@pytest.fixture
def edges(tmp_path):
    related(n=40).to_frame().to_csv(tmp_path / "net.csv", index=False)
    return "net.csv"


def test_help_loads_no_numerical_library():
    code = (
        "import sys; from lpfeatures.cli._app import main\n"
        "try: main(['run', '--help'])\n"
        "except SystemExit: print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8")
    assert "--protocol" in done.stdout and "typer" in done.stderr.split()
    assert not {"numpy", "pandas", "sklearn", "mlflow", "matplotlib"} & set(done.stderr.split())


@pytest.mark.real_data
def test_info_loads_no_library_of_the_heavy_work():
    code = (
        "import sys; from lpfeatures.cli._app import main\n"
        "try: main(['info', 'aarhus'])\n"
        "except SystemExit: print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8")
    heavy = {"sklearn", "numba", "networkx", "mlflow", "matplotlib", "scipy.stats"}
    assert "620 edges" in done.stdout and not heavy & set(done.stderr.split())


def test_compiling_is_announced_once_for_each_module(capsys):
    from numba import njit

    from lpfeatures.cli._compiling import announcing_compilation
    from lpfeatures.cli._terminal import err

    def compile_in(module):
        def function():
            return 1

        function.__module__ = module
        njit(function)()

    with announcing_compilation(err):
        for module in ("theirs", "lpfeatures.a._b_c", "lpfeatures.a._b_c"):
            compile_in(module)
    lines = capsys.readouterr().err.splitlines()
    assert lines[0].startswith("Compiling") and lines[1:] == ["  a: b c ..."]


def test_the_command_writes_shows_and_logs_the_figures_of_the_library(cli, store_uri, edges):
    status, out, err = cli(
        *("run", edges, "--out", "out", "--models", "logreg,nb", "--heuristics", "cn,katz"),
        *("--repeats", 2, "--seed", 7, "--negatives", "degree", "--beta", 0.01, "--jobs", 1),
    )
    assert status == 0 and all(line.endswith(" ...") for line in err.splitlines()[1:])
    net, shared = lp.read_multiplex(edges), {"repeats": 2, "random_state": 7, "beta": 0.01}
    auroc = lp.evaluate_supervised(
        net,
        models=["logreg", "nb"],
        heuristics=["cn", "katz"],
        negatives="degree",
        n_jobs=1,
        **shared,
    )
    pd.testing.assert_frame_equal(pd.read_csv("out/auroc.csv"), auroc, check_dtype=False)
    top_k = pd.read_csv("out/top_k.csv")
    expected = lp.evaluate_heuristics(net, heuristics=top_k["heuristic"].unique(), **shared)
    assert top_k["heuristic"].nunique() == 2 + 2 + 8
    pd.testing.assert_frame_equal(top_k, expected, check_dtype=False)
    assert Path("out/report.html").stat().st_size > 0

    means = auroc.groupby(["model", "features"])["auroc"].mean()
    row = [f"{means['nb', name]:.3f}" for name in ("monoplex", "multiplex", "all")]
    assert ["nb", *row] in [line.split() for line in out.splitlines()]
    accuracy = top_k.groupby("heuristic")["accuracy"].mean()
    assert (
        f"{accuracy.max():.3f}" in out
        and "`mlflow ui --backend-store-uri sqlite:///mlflow.db`" in out
    )

    (parent,) = logged_runs(store_uri, "summary")
    assert parent.data.params["seed"] == "7" and len(parent.data.params["digest"]) == 64
    assert parent.data.metrics["best_auroc"] == pytest.approx(means.max())
    files = Path(parent.info.artifact_uri.removeprefix("file://"))
    assert (files / "auroc.csv").read_bytes() == Path("out/auroc.csv").read_bytes()
    assert (files / "report.html").exists() and list(files.glob("figures/*.png"))
    children = logged_runs(store_uri, "classifier")
    found = {(r.data.params["model"], r.data.params["features"]): r for r in children}
    assert {key: r.data.metrics["auroc"] for key, r in found.items()} == pytest.approx(dict(means))
    layers = auroc.query("model == 'nb' and features == 'all'").groupby("layer")["auroc"].mean()
    metrics = found["nb", "all"].data.metrics
    assert metrics["layers_auroc/L1"] == pytest.approx(layers["L1"])
    assert metrics["auroc_std"] == pytest.approx(layers.std())
    ranked = logged_runs(store_uri, "heuristic")
    logged = {r.data.params["heuristic"]: r.data.metrics["top_k_accuracy"] for r in ranked}
    assert logged == pytest.approx(dict(accuracy))
    assert {r.data.tags["mlflow.parentRunId"] for r in children + ranked} == {parent.info.run_id}
    assert {run.info.status for run in logged_runs(store_uri)} == {"FINISHED"}


def test_the_output_and_mlflow_say_what_is_optimistic_approximate_or_unranked(cli, store_uri):
    status, out, _ = cli(
        *("run", *QUICK, "--heuristics", "katz", "--layer", 0, "--protocol", "paper"),
        *("--paths", "approximate", "--candidates", "near"),
    )
    (parent,) = logged_runs(store_uri, "summary")
    for text in (out, parent.data.tags["mlflow.note.content"]):
        assert "optimistic" in text and "are approximate" in text and "two steps apart" in text
    assert status == 0
    assert logged_runs(store_uri, "classifier")[0].data.params["paths"] == "approximate"
    assert "two steps apart" in logged_runs(store_uri, "heuristic")[0].data.params["candidates"]


@pytest.mark.parametrize("exact", [(), ("--exact-csv",)])
def test_awkward_layer_names_stay_text_and_stay_apart(cli, store_uri, exact):
    frame = related(n=30, layers=len(AWKWARD), p=0.2).to_frame()
    frame["layer"] = frame["layer"].map(lambda name: AWKWARD[int(name[1:])])
    frame["layer"] = frame["layer"].replace("'=x", "''=x")  # the reader takes one apostrophe off
    frame.loc[len(frame)] = [0, 1, "[red]\x1b[2Jtiny"]
    frame.to_csv("[b]net's.csv", index=False)
    status, out, err = cli("run", "[b]net's.csv", *QUICK, "--out", "out", *exact)
    assert status == 0 and "\x1b" not in out + err
    assert "[b]net's: 30 nodes" in out and r"[red]\x1b[2Jtiny (too few edges" in out
    results = load_results("out")
    assert sorted(results.auroc["layer"]) == sorted(AWKWARD)
    assert ("\n'=1+1," in Path("out/auroc.csv").read_text("utf-8")) == (not exact)
    (child,) = logged_runs(store_uri, "classifier")
    keys = results.layer_keys()
    logged = [child.data.metrics[f"layers_auroc/{keys[name]}"] for name in results.auroc["layer"]]
    assert logged == list(results.auroc["auroc"]) and len(set(keys.values())) == len(AWKWARD) + 1


def test_a_network_with_nothing_to_test_ends_with_the_reasons(cli, store_uri):
    Path("tiny.csv").write_text("source,target,layer\na,b,x\nb,c,y\n")
    status, out, err = cli("run", "tiny.csv", *QUICK, "--out", "out", "--log-models")
    assert status == 0 and "No layer is large enough" in err and "x (too few edges" in out
    assert len(load_results("out").skipped) == 4 and len(logged_runs(store_uri)) == 1


def test_the_ranker_is_one_more_heuristic(cli, store_uri, edges):
    Path("mine.py").write_text(
        "def one(net, layer, pairs): print('asked'); return [1] * len(pairs)"
    )
    flags = "--layer", "L0", "--ranker", "--pair-features", "one=mine:one"
    status, out, _ = cli("run", edges, *QUICK, *flags, "--out", "out")
    assert "asked" in out  # by the ranker, since no classifier's set has the feature
    rows = pd.read_csv("out/top_k.csv").set_index("heuristic")
    assert status == 0 and rows.loc["ranker", "k"] == rows.loc["cn", "k"]
    assert f"ranker (trained) {rows.loc['ranker', 'accuracy']:.3f}" in " ".join(out.split())
    assert "ranker" in [run.data.params["heuristic"] for run in logged_runs(store_uri, "heuristic")]


def test_a_model_that_fails_on_a_layer_gets_a_message(cli, edges):
    Path("c.toml").write_text("[models.KNeighborsClassifier]\nn_neighbors = 190")
    status, _, err = cli("run", edges, "--config", "c.toml", *QUICK[2:], "--no-tracking")
    assert status == 2 and "A model failed" in err and "n_neighbors" in err


def test_a_new_score_appears_in_the_command(cli, edges, monkeypatch):
    monkeypatch.setitem(SCORES, "ds", Score(lambda pairs: pairs.sum(pairs.graph.degree)))
    cli("run", edges, *QUICK, "--heuristics", "ds", "--out", "out", "--no-tracking")
    assert {"ds", "cwh_e_ds"} <= set(pd.read_csv("out/top_k.csv")["heuristic"])
    assert not Path("mlflow.db").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["eu-airr"], "Did you mean 'eu-air'"),
        (["missing.csv"], "missing.csv"),
        (["net.csv", "--layer", "l1"], "Did you mean 'L1'"),
        (["--models", "lightgmb"], "Did you mean 'lightgbm'"),
        (["--models", "nb,nb"], "given twice"),
        (["--models", ""], "No model"),
        (["--protocol", "holdot"], "Did you mean 'holdout'"),
        (["--heuristics", "kats"], "Did you mean 'katz'"),
        (["--beta", "0.9"], "Katz needs beta below"),
        (["--beta", "big"], "beta must be"),
        (["--repeats", "0"], "at least 1"),
        (["--hide", "some"], "hide"),
        (["--jobs", "0"], "number of cores"),
        (["aarhus", "--encoding", "cp1252"], "is for files"),
        (["--resume", "--overwrite"], "contradict"),
        (["--out", "net.csv"], "is a file"),
        (["--out", "net.csv/below"], "Cannot write"),
        (["--tracking-uri", "sqlite:///net.csv/mlflow.db"], "Cannot write"),
        (["--tracking-uri", "sqlite:///net.csv"], "not a database"),
        (["--tracking-uri", "nonsense://here"], "--no-tracking"),
    ],
)
def test_a_fault_gets_one_message_before_any_work(cli, edges, arguments, message):
    status, out, err = cli("run", *arguments)
    assert (status, out) == (2, "") and message in err
    err = err.partition("\n")[2] if err.startswith("Reading: ") else err
    assert err.startswith("Error: ") and err.count("\n") == 1
    assert [path.name for path in Path().iterdir()] == ["net.csv"]


def test_each_layers_best_pipeline_predicts_in_a_new_process(cli, store_uri, edges):
    arguments = "run", edges, *QUICK, "--models", "nb,logreg", "--out", "out", "--no-baselines"
    assert cli(*arguments, "--log-models").status == 0
    assert cli(*arguments, "--log-models", "--resume").status == 0
    (parent,) = logged_runs(store_uri, "summary")
    code = f"""
import json, mlflow, pandas
mlflow.set_tracking_uri("{store_uri}")
run = mlflow.get_run("{parent.info.run_id}")
model = mlflow.pyfunc.load_model("runs:/{parent.info.run_id}/L1")
scores = model.predict(pandas.read_csv("pairs.csv", dtype=str))[:, 1]
print(json.dumps([len(run.outputs.model_outputs), model.metadata.metadata, scores.tolist()]))
"""
    frame = pd.read_csv(edges)
    pairs = frame.groupby(["source", "target"])["layer"].sum()
    likely = pairs[pairs == "L0L2"].index.tolist()  # in both other layers
    unlikely = [(0, v) for v in set(frame["target"]) if (0, v) not in pairs.index]
    pd.DataFrame(likely + unlikely, columns=["source", "target"]).to_csv("pairs.csv", index=False)
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    count, metadata, scores = json.loads(done.stdout)
    auroc = pd.read_csv("out/auroc.csv").query("layer == 'L1'").set_index("model")["auroc"]
    assert (count, metadata["layer"], metadata["model"]) == (3, "L1", auroc.idxmax())
    assert f"lpfeatures=={lp.__version__}" in Path("out/models/L1/requirements.txt").read_text()
    assert min(scores[: len(likely)]) > 0.5 > max(scores[len(likely) :])
