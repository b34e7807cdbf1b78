import csv
import os
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpfeatures as lp
from lpfeatures.io._atomic import atomic_path, check_writable
from lpfeatures.io._guard import guard, unguard
from lpfeatures.io._write import check_table_path, read_back, write_table

RISKY = pd.DataFrame({"=name": ["=1+1", "@a", "-5", " +x", "#N/A"], "score": [-1.5, 2, 3, 4, 5]})


def cells(path):
    with path.open(newline="") as file:
        return list(zip(*csv.reader(file), strict=True))


def test_text_is_guarded_against_formulas_and_numbers_are_not(tmp_path):
    write_table(RISKY, tmp_path / "x.csv")
    names, scores = cells(tmp_path / "x.csv")
    assert names == ("'=name", "'=1+1", "'@a", "-5", "' +x", "#N/A")
    assert scores[1] == "-1.5"
    assert RISKY.iloc[0, 0] == "=1+1"


def test_the_exact_form_has_no_guard(tmp_path):
    write_table(RISKY, tmp_path / "x.csv", exact=True)
    assert cells(tmp_path / "x.csv")[0] == ("=name", *RISKY["=name"])


def test_a_workbook_holds_text_as_text(tmp_path):
    write_table(RISKY, tmp_path / "x.xlsx")
    names, scores = openpyxl.load_workbook(tmp_path / "x.xlsx").active.columns
    assert [(c.value, c.data_type) for c in names] == [(x, "s") for x in ("=name", *RISKY["=name"])]
    assert scores[1].value == -1.5


@given(st.text("'=+-@ \t\r1a", max_size=5))
def test_the_guard_is_undone_exactly(text):
    assert unguard(guard(text)) == text
    assert not guard(text).startswith(("=", "@", "\t", "\r"))


@pytest.mark.parametrize("name", ["x.csv", "x.tsv.gz"])
def test_results_read_back_exactly(tmp_path, name):
    layers = ["NA", "007", "=a", "'=a", " b ", "c\rd", "", "# e"]
    scores = [*np.random.default_rng(0).random(7), np.nan]
    frame = pd.DataFrame({"layer": layers, "repeat": range(8), "auroc": scores})
    write_table(frame, tmp_path / name)
    back = read_back(tmp_path / name, ["layer"])
    pd.testing.assert_frame_equal(back, frame, check_exact=True, check_dtype=False)
    assert back["repeat"].dtype.kind == "i"


def test_what_a_format_cannot_hold_is_refused_and_leaves_nothing(tmp_path):
    with pytest.raises(lp.InputError, match=r"End the name with \.csv"):
        check_table_path(tmp_path / "x.doc")
    with pytest.raises(lp.InputError, match="cannot hold"):
        write_table(pd.DataFrame({"a": ["\x01"]}), tmp_path / "x.xlsx")
    with pytest.raises(lp.InputError, match="A sheet holds"):
        write_table(pd.DataFrame({"a": np.zeros(2**20)}), tmp_path / "x.xlsx")
    assert list(tmp_path.iterdir()) == []


def test_an_interrupted_write_keeps_the_earlier_file(tmp_path):
    (path := tmp_path / "x.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("x.csv", "old")]


def test_a_written_file_has_the_usual_permissions_and_its_folder_is_made(tmp_path):
    (tmp_path / "usual").touch()
    write_table(RISKY, tmp_path / "new" / "x.csv")
    assert (tmp_path / "new" / "x.csv").stat().st_mode == (tmp_path / "usual").stat().st_mode


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_full_disk_gives_our_error_and_no_half_file(tmp_path):
    script = """
import resource, sys, pandas as pd, lpfeatures as lp
from lpfeatures.io._write import write_table
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
for name in sys.argv[1:]:
    try:
        write_table(pd.DataFrame({"a": range(5000)}), name)
    except lp.InputError as error:
        print(error)
"""
    names = ["x.csv", "x.csv.gz", "x.parquet", "x.xlsx"]
    command = [sys.executable, "-B", "-c", script, *names]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert [line.partition(":")[0] for line in done.stdout.splitlines()] == [
        f"Cannot write {name}" for name in names
    ]
    assert list(tmp_path.iterdir()) == []


def test_checking_a_folder_makes_nothing_and_finds_one_that_cannot_be_made(tmp_path):
    check_writable(tmp_path / "a" / "b")
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "file").touch()
    with pytest.raises(lp.InputError, match="Cannot write"):
        check_writable(tmp_path / "file" / "results")
