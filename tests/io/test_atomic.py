"""Atomic writes spare protected files, and clear up after killed writes only."""

import os
import subprocess
import sys

import pytest

import lpfeatures as lp
from lpfeatures.io._atomic import atomic_path


def write(path, text):
    with atomic_path(path) as temporary:
        temporary.write_text(text)


def test_a_write_protected_file_is_not_replaced(tmp_path):
    write(path := tmp_path / "model.npz", "old")
    path.chmod(0o444)
    with pytest.raises(lp.InputError, match="write-protected"):
        write(path, "new")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_write_clears_what_a_killed_one_left_and_spares_one_that_is_running(tmp_path):
    code = (
        "from lpfeatures.io._atomic import atomic_path\n"
        f"with atomic_path({str(tmp_path / 'killed.csv')!r}) as path:\n"
        "    path.write_text('half'); print(path.name, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as other:
        half = tmp_path / other.stdout.readline().strip()
        write(tmp_path / "a.csv", "a")
        assert half.read_text() == "half"
        other.kill()
    (tmp_path / ".partial-0123456789ab.csv").write_text("without a lock")
    (tmp_path / ".partial-notes.txt").write_text("the user's own")
    (tmp_path / ".partial-ba9876543210-lock").touch()
    os.utime(tmp_path / ".partial-ba9876543210-lock", (0, 0))
    with atomic_path(tmp_path / "b.csv") as running:
        running.write_text("b")
        write(tmp_path / "c.csv", "c")
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == [".partial-notes.txt", "a.csv", "b.csv", "c.csv"]
