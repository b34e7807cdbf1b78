"""A result folder of format 1, without its pictures. Never write these files again."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from ..command import logged_runs

STORED = Path(__file__).with_name("format_1")


def test_it_can_still_be_logged(cli, store_uri):
    assert cli("log", shutil.copytree(STORED, "old")).status == 0
    (run,) = logged_runs(store_uri, "classifier")
    assert run.data.metrics["auroc"] == pytest.approx((0.3828125 + 0.359375 + 0.4196429) / 3)
    assert len(logged_runs(store_uri, "heuristic")) == 7


def test_its_config_still_runs(cli):
    flags = "--out", "new", "--no-tracking", "--jobs", 1
    assert cli("run", "--config", STORED / "config.toml", *flags).status == 0
    old, new = (pd.read_csv(folder / "top_k.csv") for folder in (STORED, Path("new")))
    pd.testing.assert_frame_equal(new[old.columns], old)
