"""How `stored/` was written. It holds what release 0.1.0 (commit 6d9d776) left on users' disks.

Never write those files again. To keep samples of a later release, run this with that release on
the path, in an empty folder, and give the result a folder of its own.
"""

import gzip
import json
import pickle
import re
import shutil
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import lpfeatures as lp
from lpfeatures.cli._app import main

STUDY = """\
network = "toy.csv"
features = ["monoplex", "all"]
heuristics = ["cn", "katz", "rpr"]
threshold = 1
seed = 4

[models.nb]

[models.stump]
model = "DecisionTreeClassifier"
max_depth = 2
"""
PAIRS = [("0", "29"), ("3", "17"), ("8", "21"), ("5", "12"), ("9", "14")]


def command(*arguments):
    with suppress(SystemExit):
        main([*arguments, "--jobs", "1"])


def result_folders():
    from lpfeatures.reporting._folder import ResultFolder

    Path("study.toml").write_text(STUDY)
    run = "run", "--config", "study.toml", "--no-tracking"
    command(*run, "--out", "finished", "--log-models")
    keep = ResultFolder.save_part

    def keep_and_stop(folder, name, value):
        keep(folder, name, value)
        raise KeyboardInterrupt

    with patch.object(ResultFolder, "save_part", keep_and_stop):
        command(*run, "--out", "unfinished")
    shutil.rmtree("finished/figures")
    Path("finished/report.html").unlink()


def models(net):
    import mlflow

    ranker = lp.LinkRanker(random_state=0, n_jobs=1).fit(net)
    lp.log_ranker(ranker)
    shutil.copytree(next(Path("mlruns").rglob("MLmodel")).parent, "logged_ranker")
    shutil.rmtree("mlruns")
    Path("mlflow.db").unlink()
    best = ranker.top(k=10)
    values = {"top": best.to_dict("list"), "ranker": ranker.score_pairs("0", PAIRS).tolist()}
    values["logged_pipeline"] = (
        mlflow.sklearn.load_model("finished/models/0").predict_proba(PAIRS)[:, 1].tolist()
    )
    X, y = lp.make_pairs(net, "0", random_state=0)
    pickled = {"network": net, "unfitted": lp.AllFeatures(net, "0"), "LinkRanker": ranker}
    for name in ("MonoplexFeatures", "MultiplexFeatures", "AllFeatures", "ExtraFeatures"):
        pickled[name] = getattr(lp, name)(net, "0", n_jobs=1).fit(X, y)
        values[name] = pickled[name].transform(PAIRS).tolist()
    pipeline = make_pipeline(lp.MultiplexFeatures(net, "0", n_jobs=1), LogisticRegression())
    pickled["pipeline"] = pipeline.fit(X, y)
    values["pipeline"] = pipeline.predict_proba(PAIRS)[:, 1].tolist()
    Path("pickles").mkdir()
    for name, value in pickled.items():
        Path("pickles", f"{name}.pkl.gz").write_bytes(gzip.compress(pickle.dumps(value), mtime=0))
    Path("values.json").write_text(json.dumps({"pairs": PAIRS, **values}))


def aarhus():
    """Figures alone: no edge of the public network is kept."""
    command("run", "aarhus", "--out", "aarhus", "--no-tracking")
    command("features", "aarhus", "--layer", "lunch", "--out", "aarhus/features.csv")
    command("predict", "aarhus", "--out", "aarhus/links.csv")
    auroc, top_k, features, links = (
        pd.read_csv(f"aarhus/{name}.csv") for name in ("auroc", "top_k", "features", "links")
    )
    record = {
        "digest": json.loads(Path("aarhus/run.json").read_text())["digest"],
        "auroc": {f"{x.layer} {x.model} {x.features}": x.auroc for x in auroc.itertuples()},
        "top_k": top_k.groupby("heuristic", sort=False)["accuracy"].mean().to_dict(),
        "features": features.iloc[:, 2:].mean().to_dict(),
        "predict": links[["source", "target", "layer", "score"]].to_dict("split")["data"],
    }
    shutil.rmtree("aarhus")
    Path("aarhus.json").write_text(json.dumps(record))


def without_local_paths():
    for path in Path().glob("*finished/config.toml"):
        path.write_text(path.read_text().replace(str(Path.cwd()), ".."))
    for path in Path().rglob("MLmodel"):
        path.write_text(re.sub(r": /\S+/", ": ", path.read_text()))
    for path in Path().rglob("*.lock"):
        path.unlink()


if __name__ == "__main__":
    toy = lp.make_multiplex(n_nodes=30, n_layers=3, correlation=0.7, random_state=0)
    toy.to_frame().to_csv("toy.csv", index=False)
    result_folders()
    models(lp.read_multiplex("toy.csv"))
    aarhus()
    without_local_paths()
