"""No output of a command replaces or joins an input."""

from pathlib import Path

import pytest

import lpfeatures as lp
from lpfeatures.jobs._outputs import check_destinations

from ..release.samples import STORED

MODEL = (STORED / "approximate" / "ranker.npz").read_bytes()
EDGES = "source,target\na,b\nb,c\n"
FILES = {
    **dict.fromkeys(("net/work.csv", "net/lunch.csv", "outer/inner/work.csv"), EDGES),
    **dict.fromkeys(("parts/part-0.csv", "viz/layers/work.csv", "far.csv", "pairs.csv"), EDGES),
    **dict.fromkeys(("nodes.csv", "net/lists/old.csv", "old.csv"), "x"),
    "viz/config.txt": "layers/work.csv;work\n",
    "matrices/work.npz": "a layer",
    "cs_multiplex.edges": "1 1 2 1\n",
    "cs_nodes.txt": "1 a\n2 b\n",
}


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    Path("net/linked.csv").symlink_to("../far.csv")
    Path("net/model.npz").write_bytes(MODEL)
    Path("alias").symlink_to("net")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["net/work.csv", "net/links.csv"])
@pytest.mark.parametrize(
    "command",
    [["predict"], ["forecast"], ["features", "--layer", "work"], ["evaluate", "--test", "far.csv"]],
    ids=lambda command: command[0],
)
def test_no_command_writes_a_layer_into_the_networks_folder(cli, command, name):
    before = contents()
    status, _, err = cli(*command, "net", "--out", name)
    assert status == 2 and "a part of the input net" in err and contents() == before


@pytest.mark.parametrize(
    ("source", "flag", "path"),
    [
        ("net", "out", "alias/links.csv"),
        ("net", "out", "far.csv"),
        ("net", "out", "net/more.parquet/part-0.parquet"),
        ("net", "save", "net/model"),
        ("net", "out", "nodes.csv"),
        ("net", "save", "pairs.csv"),
        ("matrices", "save", "matrices/work.npz"),
        ("outer", "out", "outer/inner/links.csv"),
        ("outer", "out", "outer/lists/links.csv"),
        ("parts", "save", "parts/model.npz"),
        ("viz", "out", "viz/layers/work.csv"),
        ("viz/config.txt", "out", "viz/layers/work.csv"),
        ("cs_multiplex.edges", "save", "cs_nodes.txt"),
        ("cs_multiplex.edges", "save", "cs_layers.txt"),
    ],
)
def test_every_file_of_an_input_is_spared(source, flag, path):
    with pytest.raises(lp.InputError, match=f"--{flag} .* would (overwrite|become)"):
        check_destinations(
            source,
            {"node_table": "nodes.csv"},
            {"--add": [Path("pairs.csv")]},
            **{flag: Path(path)},
        )


@pytest.mark.parametrize(
    ("source", "flag", "path"),
    [
        ("net", "out", "old.csv"),
        ("net", "out", "net/lists/old.csv"),
        ("net", "save", "net/model.npz"),
        ("net", "save", "net/new.npz"),
        ("net/work.csv", "out", "net/links.csv"),
        ("viz/config.txt", "out", "viz/links.csv"),
    ],
)
@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
def test_what_no_reader_opens_may_be_written(source, flag, path):
    before = lp.read_multiplex(source)
    check_destinations(source, {}, {"--model": Path("net/model.npz")}, **{flag: Path(path)})
    Path(path).write_bytes(MODEL if flag == "save" else b"source,target\nx,y\n")
    assert lp.read_multiplex(source) == before


def test_a_result_folder_neither_joins_nor_covers_an_input():
    check_destinations("net", {}, files=[Path("net/results/auroc.csv")])
    for source, path in (("net", "net/auroc.csv"), ("outer/inner/work.csv", "outer")):
        with pytest.raises(lp.InputError, match="--out"):
            check_destinations(source, {}, files=[Path(path)])


def test_the_users_copy_of_a_data_set_is_spared(monkeypatch):
    Path("data").mkdir()
    Path("net").rename("data/aarhus")
    monkeypatch.setenv("LPFEATURES_DATA", "data")
    with pytest.raises(lp.InputError, match="would overwrite"):
        check_destinations("aarhus", {}, out=Path("data/aarhus/work.csv"))


@pytest.mark.parametrize("flag", ["--out", "--save"])
def test_a_write_protected_file_is_refused_before_the_work(cli, flag):
    Path("old.csv").chmod(0o444)
    status, _, err = cli("predict", "net", flag, "old.csv")
    assert status == 2 and "write-protected" in err and Path("old.csv").read_text() == "x"
