"""Named data sets. Downloads go to a server on the loopback address, never anywhere else."""

import hashlib
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pooch
import pytest

import lpfeatures as lp
from lpfeatures.datasets import _public

FILES = {
    "aarhus/a_multiplex.edges": b"1 1 2\n1 2 1\n1 2 3\n",
    "aarhus/a_nodes.txt": b"nodeID nodeLabel\n1 Ada\n2 Bo\n3 Cy\n",
}
pytestmark = pytest.mark.filterwarnings("error::lpfeatures.InputWarning")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content, fault = FILES[self.path[1:]], self.server.fault
        self.send_response(404 if fault == "gone" else 200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write({"cut": content[:6], "changed": content[::-1]}.get(fault, content))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves FILES as the data set aarhus, whose cache is `tmp_path`."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.fault = [], None
        address = f"http://127.0.0.1:{server.server_port}"
        registry = [
            _public._File(path, hashlib.sha256(content).hexdigest(), f"{address}/{path}")
            for path, content in FILES.items()
        ]
        monkeypatch.setattr(_public, "_registry", lambda: registry)
        monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path)
        monkeypatch.delenv("LPFEATURES_DATA", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_data_set_is_downloaded_once_with_a_progress_bar(server, capsys):
    net = lp.load_dataset("aarhus")
    assert (net.nodes, net.dropped) == (("Ada", "Bo", "Cy"), {"reversed_rows": 1})
    shown = capsys.readouterr()
    assert shown.out == ""
    assert re.search(r"Downloading a_multiplex\.edges .*18/18", shown.err)
    assert lp.load_dataset("Aarhus") == net
    assert len(server.asked) == len(FILES)


def test_a_damaged_cache_is_downloaded_again(server, tmp_path):
    net = lp.load_dataset("aarhus")
    (tmp_path / "aarhus/a_multiplex.edges").write_text("1 1 2\n")
    assert lp.load_dataset("aarhus") == net


@pytest.mark.parametrize(
    ("fault", "cause"), [("cut", "broke|SHA-256"), ("changed", "wrong SHA-256"), ("gone", "404")]
)
def test_a_broken_download_leaves_no_file(server, tmp_path, fault, cause):
    server.fault = fault
    with pytest.raises(lp.InputError, match=cause):
        lp.load_dataset("aarhus")
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


def test_offline_it_says_which_file_to_put_where(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(lp.InputError, match="no connection") as caught:
        lp.load_dataset("aarhus")
    for path, content in FILES.items():
        assert f"{server.server_port}/{path}\n    as {tmp_path / path}" in str(caught.value)
        (tmp_path / path).write_bytes(content)
    assert len(lp.load_dataset("aarhus").nodes) == 3


def test_a_changed_file_in_the_users_folder_is_neither_used_nor_replaced(
    server, tmp_path, monkeypatch
):
    monkeypatch.setenv("LPFEATURES_DATA", str(tmp_path / "own"))
    lp.load_dataset("aarhus")
    (path := tmp_path / "own/aarhus/a_nodes.txt").write_text("1 Mine\n")
    with pytest.raises(lp.InputError, match="not the published file"):
        lp.load_dataset("aarhus")
    assert path.read_text() == "1 Mine\n"


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(lp.InputError, match="Did you mean 'eu-air'"):
        lp.load_dataset("euair")


def test_the_registry_has_the_files_of_each_data_set():
    folders = dict.fromkeys(file.path.split("/")[0] for file in _public._registry())
    assert tuple(folder.replace("_", "-") for folder in folders) == _public.DATASETS


def test_a_cache_that_cannot_be_written_is_named_as_the_cause(server, tmp_path):
    (tmp_path / "aarhus").touch()  # unlike permissions, a file in the way stops root too
    with pytest.raises(lp.InputError, match=r"aarhus cannot be written.*LPFEATURES_DATA"):
        lp.load_dataset("aarhus")
    assert server.asked == []


def test_an_option_that_a_data_set_cannot_serve_is_refused(server):
    with pytest.raises(lp.InputError, match="no published split"):
        lp.load_dataset("aarhus", split="test")
    with pytest.raises(lp.InputError, match="Did you mean 'valid'"):
        lp.load_dataset("umls", split="validation")
    with pytest.raises(lp.InputError, match="has no times"):
        lp.load_dataset("aarhus", timed=True)


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("name", "nodes", "layers", "rows"),
    [
        ("kinship", 104, 25, (8544, 1068, 1074)),
        ("umls", 135, 46, (5216, 652, 661)),
        ("codex-s", 2034, 42, (32_888, 1827, 1828)),
    ],
)
def test_a_knowledge_graph_has_its_published_split(name, nodes, layers, rows):
    whole = lp.load_dataset(name, directed=True)
    assert (len(whole.nodes), len(whole.layers), len(whole.to_frame())) == (
        nodes,
        layers,
        sum(rows),
    )
    for split, count in zip(_public.SPLITS, rows, strict=True):
        part, typed = (
            lp.load_dataset(name, directed=True, split=split),
            _public.split_rows(name, split),
        )
        assert (part.nodes, part.layers, len(typed)) == (whole.nodes, whole.layers, count)
        assert set(part.to_frame().itertuples(index=False)) == set(typed.itertuples(index=False))


@pytest.mark.real_data
def test_the_networks_with_direction_types_and_times_have_them():
    assert len(lp.load_dataset("vickers", directed=True).to_frame()) == 740
    ctd = lp.load_dataset("ctd")
    assert ctd.node_types.value_counts().to_dict() == {"chemical": 9580, "disease": 3185}
    events = lp.load_dataset("collegemsg", timed=True, directed=True).events()
    assert (len(events), str(events["time"].min())) == (59_835, "2004-04-15 14:56:00")


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("name", "nodes", "layers", "edges"),
    [
        ("aarhus", 61, 5, 620),
        ("drosophila", 8215, 7, 39_990),
        ("eu-air", 450, 37, 3588),
        ("fao-trade", 214, 364, 268_339),
        ("london", 369, 3, 441),
        ("pierre-auger", 514, 16, 7153),
    ],
)
def test_the_public_networks_have_their_known_sizes(name, nodes, layers, edges):
    net = lp.load_dataset(name)
    assert (len(net.nodes), len(net.layers), len(net.to_frame())) == (nodes, layers, edges)
