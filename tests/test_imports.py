"""The shape of the package: who imports whom, what is public, and what loads when."""

import ast
import os
import shutil
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx
import pytest

import lpfeatures as lp

PACKAGE = Path(lp.__file__).parent
FOLDERS = [
    *("network", "io", "datasets", "heuristics", "sampling", "features"),
    *("ranking", "evaluation", "results", "reporting", "tracking", "jobs", "cli"),
]
ONLY_IN = {"matplotlib": "reporting", "mlflow": "tracking", "typer": "cli"}


def imported(path):
    """Every module or name that a file imports, in functions too."""
    home = ".".join(path.relative_to(PACKAGE.parent).parent.parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), home)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def python(code, **options):
    return subprocess.check_output([sys.executable, "-c", code], text=True, **options).split()


def test_every_folder_has_a_place_in_the_order():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(FOLDERS)


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_from_those_before_it(folder):
    barred = {("lpfeatures", name) for name in FOLDERS[FOLDERS.index(folder) + 1 :]}
    barred |= {(library,) for library, home in ONLY_IN.items() if home != folder}
    names = [(x.name, name) for x in (PACKAGE / folder).rglob("*.py") for name in imported(x)]
    assert names
    heads = {(file, tuple(name.split(".")[:depth])) for file, name in names for depth in (1, 2)}
    assert [(file, head) for file, head in heads if head in barred] == []


def test_no_modules_import_each_other_in_a_cycle():
    files = {
        ".".join(x.relative_to(PACKAGE.parent).with_suffix("").parts): x
        for x in PACKAGE.rglob("*.py")
    }
    del files["lpfeatures._files"]  # the one call against the order, which its docstring explains
    graph = nx.DiGraph()
    for module, path in files.items():
        used = {name for full in imported(path) for name in (full, full.rpartition(".")[0])}
        graph.add_edges_from((module, name) for name in used & files.keys())
    assert graph.number_of_edges() > len(files)
    assert [x for x in nx.strongly_connected_components(graph) if len(x) > 1] == []


def test_nothing_imports_from_the_packages_own_init():
    modules = {*FOLDERS, *(path.stem for path in PACKAGE.glob("*.py"))} - {"__init__"}
    names = [
        (x.name, [*name.split("."), ""]) for x in PACKAGE.rglob("*.py") for name in imported(x)
    ]
    ours = [(file, parts[1]) for file, parts in names if parts[0] == "lpfeatures"]
    assert ours and [(file, name) for file, name in ours if name not in modules] == []


def test_every_module_is_private_and_every_public_name_is_documented():
    assert [path.name for path in PACKAGE.rglob("*.py") if not path.name.startswith("_")] == []
    manual = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
    assert [x for x in lp.__all__ if not (getattr(lp, x).__doc__ and f"`{x}" in manual)] == []


def test_the_library_loads_neither_mlflow_nor_matplotlib():
    loaded = python(
        "import sys, lpfeatures as lp\n"
        "lp.read_multiplex, lp.load_dataset, lp.evaluate_supervised, lp.LinkRanker\n"
        "print(*sys.modules)"
    )
    assert "sklearn" in loaded and not {"mlflow", "matplotlib"} & set(loaded)


def test_kernels_run_where_their_cache_cannot_be_written(tmp_path):
    # Files stand where the folders would go. Unlike permissions, that stops root too.
    copy = shutil.copytree(
        PACKAGE, tmp_path / "lpfeatures", ignore=shutil.ignore_patterns("__pycache__")
    )
    for init in list(copy.rglob("__init__.py")):
        (init.parent / "__pycache__").touch()
    (tmp_path / "home").touch()
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment |= dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    code = (
        "import lpfeatures as lp\n"
        "net = lp.Multiplex.from_edges([(1, 2, 'x'), (2, 3, 'x')])\n"
        "print(lp.score_pairs(net, 'x', [(1, 3)], 'ra')[0], lp.__file__.startswith(%r))"
    )
    assert python(code % str(copy), cwd=tmp_path, env=environment) == ["0.5", "True"]
    assert not list(tmp_path.rglob("*.nbi"))
