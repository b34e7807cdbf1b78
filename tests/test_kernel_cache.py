"""The cache of compiled kernels follows their helpers, and its faults do not reach the user."""

import errno
import importlib
import os
import sys

import pytest

FILES = {
    "__init__": "",
    "constants": "STEP = 1\n",
    "unrelated": "def other():\n    return 1\n",
    "helpers": """
from numba.extending import overload
from lpfeatures._runtime import kernel

def scaled(x): ...

@overload(scaled)
def _compiled(x):
    return lambda x: 10 * x

@kernel
def shifted(x):
    return x + 100
""",
    "kernels": """
from lpfeatures._runtime import kernel
from .constants import STEP
from .helpers import scaled, shifted
from .unrelated import other

@kernel
def total(x):
    return scaled(x) + _below(x)

@kernel
def _below(x):
    return shifted(x) + STEP

@kernel
def alone(x):
    return x + 1
""",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    (folder := tmp_path / "toy_kernels").mkdir()
    for name, text in FILES.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    return folder


def run(name):
    """A kernel's value at 1 after a fresh import, and whether it came from the cache."""
    for module in [x for x in sys.modules if x.startswith("toy_kernels")]:
        del sys.modules[module]
    kernel = getattr(importlib.import_module("toy_kernels.kernels"), name)
    return kernel(1), bool(kernel.stats.cache_hits)


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_a_change_in_another_file_recompiles_the_kernels_that_use_it_and_no_others(package):
    assert (run("total"), run("alone")) == ((112, False), (2, False))
    files = len(list(package.glob("__pycache__/*")))
    edit(package / "unrelated.py", "1", "2")
    assert run("total") == (112, True)
    edit(package / "helpers.py", "x + 100", "x + 200")
    assert run("total") == (212, False)
    edit(package / "helpers.py", "10 * x", "20 * x")
    assert run("total") == (222, False)
    edit(package / "constants.py", "1", "2")
    assert (run("total"), run("alone")) == ((223, False), (2, True))
    assert len(list(package.glob("__pycache__/*"))) == files


@pytest.mark.parametrize(("ending", "content"), [("nbi", b""), ("nbc", b"damaged")])
def test_a_damaged_cache_is_written_again(package, ending, content):
    run("alone")
    (path,) = package.glob(f"__pycache__/*.{ending}")
    path.write_bytes(content)
    assert [run("alone"), run("alone")] == [(2, False), (2, True)]


def test_a_full_disk_costs_only_the_cache(package, monkeypatch):
    def full(*paths):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    run("alone")
    next(package.glob("__pycache__/*.nbi")).write_bytes(b"")
    monkeypatch.setattr(os, "replace", full)
    assert [run("alone"), run("total")] == [(2, False), (112, False)]
