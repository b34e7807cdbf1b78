from pathlib import Path

import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from ..networks import figure_1, noise


@pytest.fixture
def toy(tmp_path):
    figure_1().to_frame().to_csv(tmp_path / "net.csv", index=False)
    return "features", "net.csv", "--out", "out.csv"


def katz_auroc(path):
    table = pd.read_csv(path)
    return roc_auc_score(table["label"], table["katz__L0"])


def test_on_noise_no_edge_sees_itself_unless_that_is_asked_for(cli):
    noise(layers=2).to_frame().to_csv("net.csv", index=False)
    command = "features", "net.csv", "--layer", "L0", "--set", "monoplex", "--heuristics", "katz"
    assert "cross-fitted" in cli(*command, "--out", "sampled.csv").out
    assert katz_auroc("sampled.csv") < 0.56
    pd.read_csv("sampled.csv")[["source", "target", "label"]].to_csv("pairs.csv", index=False)
    assert "cross-fitted" in cli(*command, "--pairs", "pairs.csv", "--out", "given.csv").out
    assert katz_auroc("given.csv") < 0.56
    assert "answer away" in cli(*command, "--no-cross-fit", "--out", "leaky.csv").out
    assert katz_auroc("leaky.csv") > 0.99


def test_non_edges_are_scored_on_the_whole_layer_in_the_files_order(cli, toy):
    Path("pairs.csv").write_text("from;to;layer\nV;R;1\nX;Z;2\nZ;X;1\n")
    status, out, err = cli(*toy, "--layer", 1, "--pairs", "pairs.csv")
    table = pd.read_csv("out.csv")
    assert status == 0 and "whole" in out and "another layer: 1." in err
    assert table.shape == (2, 3 + 3 * 8 + 34) and list(table["source"]) == ["V", "Z"]
    # V and R share Q. Z and X share Y and V.
    assert list(table["cn__1"]) == [1, 2] and list(table["pa__1"]) == [5 * 1, 2 * 3]


@pytest.mark.parametrize(
    ("pairs", "more", "message"),
    [
        ("X,X", ["--layer", 1], "joins 'X' to itself"),
        ("X,y", ["--layer", 1], "Did you mean 'Y'"),
        ("X,Y", [], "--layer"),
        ("X,Y", ["--layer", 1, "--set", "al"], "Did you mean 'all'"),
        ("X,Y", ["--layer", 1, "--ratio", 2], "no effect with --pairs"),
        ("X,Y", ["--layer", 1, "--set", "monoplex", "--threshold", 2], "no effect"),
        ("X,Y", ["--layer", 1, "--out", "out.doc"], ".parquet"),
        ("X,Y", ["--layer", 1, "--out", "net.csv"], "would overwrite"),
    ],
)
def test_a_fault_gets_a_message_and_no_file(cli, toy, pairs, more, message):
    Path("pairs.csv").write_text(f"source,target\n{pairs}\n")
    status, _, err = cli(*toy, "--pairs", "pairs.csv", *more)
    assert status == 2 and message in err and not Path("out.csv").exists()
