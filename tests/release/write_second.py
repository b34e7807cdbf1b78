"""How `stored/second/` was written. It holds what commit 1bdf9b8 left on users' disks.

Never write those files again. Run this only with that commit on the path, in an empty folder.
"""

import gzip
import json
import pickle
import re
import shutil
import warnings
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import lpfeatures as lp
from lpfeatures.cli._app import main

STUDY = """\
network = "arcs.csv"
features = ["multiplex", "all+direction"]
heuristics = ["cn", "katz"]
models = ["nb", "rf"]
seed = 4
"""
TRANSFORMERS = {
    "MonoplexFeatures": "weighted",
    "MultiplexFeatures": "directed",
    "AllFeatures": "two_mode",
    "ExtraFeatures": "directed",
    "DirectionFeatures": "directed",
    "WeightFeatures": "weighted",
    "AttributeFeatures": "attributes",
    "TemporalFeatures": "forecaster",
}


def people(rng, n, numbers):
    table = pd.DataFrame({"id": range(n), "office": rng.choice(["Rome", "Oslo", "Lima"], n)})
    table["age"] = np.where(rng.random(n) < 0.1, np.nan, rng.integers(20, 60, n))
    table["motto"] = [f"a motto that person number {i} wrote down" for i in range(n)]
    return table.join(pd.DataFrame(rng.normal(size=(n, numbers)).round(2)).add_prefix("x"))


def networks():
    rng = np.random.default_rng(0)

    def made(**options):
        return lp.make_multiplex(n_nodes=24, n_layers=2, correlation=0.7, random_state=0, **options)

    rows = made().to_frame()
    clan = np.arange(42) % 6
    kin = [(u, v, f"r{(clan[v] - clan[u]) % 6 // 2}") for u in range(42) for v in range(42)]
    kin = [row for row in kin if row[0] != row[1] and rng.random() < 0.45]
    hour = np.arange(300)
    source, target = (hour // 12 + rng.geometric(0.2, (2, 300))) % 24
    calls = pd.DataFrame({"source": source, "target": target}).assign(
        layer=rng.choice(["call", "text"], 300),
        time=pd.Timestamp("2024-01-01") + pd.to_timedelta(6 * hour, unit="h"),
    )
    build = lp.Multiplex.from_edges
    return {
        "directed": made(directed=True),
        "weighted": build(rows.assign(weight=rng.integers(1, 9, len(rows))), weighted=True),
        "two_mode": made(two_mode=True),
        "attributes": build(rows, node_table=people(rng, 26, 3)),
        "many_numbers": build(rows, node_table=people(rng, 24, 34)),
        "factors": build(kin, directed=True),
        "forecaster": build(calls, timed=True, node_table=people(rng, 24, 0)),
    }


def dump(value, name):
    Path("pickles", f"{name}.pkl.gz").write_bytes(gzip.compress(pickle.dumps(value), mtime=0))


def models(nets):
    values = {}
    for name, net in nets.items():
        kind = lp.LinkForecaster(horizon="7d") if name == "forecaster" else lp.LinkRanker()
        model = kind.set_params(n_jobs=1).fit(net)
        model.save(f"{name}.npz")
        listed = [model.top(k=8), model.top(k=4, node=net.nodes[-1])]
        values[name] = {"inputs": model.inputs_, "top": pd.concat(listed).to_dict("list")}
        if name in ("attributes", "factors", "forecaster"):
            dump(model, name)
        if name in ("weighted", "forecaster"):
            lp.log_ranker(model)
            shutil.copytree(next(Path("mlruns").rglob("MLmodel")).parent, f"logged_{name}")
            shutil.rmtree("mlruns")
    Path("mlflow.db").unlink()
    assert "factor_layer" in values["factors"]["inputs"]
    for name, key in TRANSFORMERS.items():
        net, layer = nets[key], nets[key].layers[0]
        X, y = lp.make_pairs(net, layer, random_state=0)
        pipeline = make_pipeline(getattr(lp, name)(net, layer), LogisticRegression()).fit(X, y)
        dump(pipeline[0], name)
        pairs = X[y == 0][:5].to_numpy().tolist()
        values[name] = {"pairs": pairs, "features": pipeline[0].transform(pairs).tolist()}
    return values


def command(*arguments):
    with suppress(SystemExit):
        main([*arguments, "--jobs", "1"])


def result_folders():
    import mlflow

    from lpfeatures.results._folder import ResultFolder

    net = lp.make_multiplex(n_nodes=30, n_layers=3, directed=True, random_state=0)
    net.to_frame().to_csv("arcs.csv", index=False)
    Path("study.toml").write_text(STUDY)
    run = "run", "--config", "study.toml", "--no-tracking", "--directed"
    command(*run, "--out", "finished", "--log-models")
    keep = ResultFolder.save_part

    def keep_and_stop(folder, name, value):
        keep(folder, name, value)
        raise KeyboardInterrupt

    with patch.object(ResultFolder, "save_part", keep_and_stop):
        command(*run, "--out", "unfinished")
        # A layer with 400 training rows or more had a forest of another kind.
        large = lp.make_multiplex(n_nodes=120, n_layers=2, random_state=0)
        large.to_frame().to_csv("large.csv", index=False)
        options = "--models", "rf", "--features", "multiplex", "--heuristics", "cn,ra"
        command("run", "large.csv", *options, "--no-baselines", "--no-tracking", "--out", "large")
    shutil.rmtree("finished/figures")
    Path("finished/report.html").unlink()
    pairs = [["0", "29"], ["17", "3"], ["8", "21"]]
    scores = mlflow.sklearn.load_model("finished/models/0").predict_proba(pairs)[:, 1]
    return {"logged_pipeline": {"pairs": pairs, "scores": scores.tolist()}}


def without_local_paths():
    for path in Path().glob("*/config.toml"):
        path.write_text(path.read_text().replace(str(Path.cwd()), ".."))
    for path in Path().rglob("MLmodel"):
        path.write_text(re.sub(r": /\S+/", ": ", path.read_text()))
    for path in Path().rglob("*.lock"):
        path.unlink()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    Path("pickles").mkdir()
    Path("values.json").write_text(json.dumps(models(networks()) | result_folders()) + "\n")
    without_local_paths()
