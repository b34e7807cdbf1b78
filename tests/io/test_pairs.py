import pytest

import lpfeatures as lp
from lpfeatures._errors import caught_warnings
from lpfeatures.io._pairs import read_pairs

from .helpers import save


def test_pairs_keep_their_order_repeats_and_text(tmp_path):
    frame = read_pairs(save(tmp_path, "To;From;note\nNA;007;x\nb;a;y\nNA;007;x\n"))
    assert frame.to_dict("list") == {"source": ["007", "a", "007"], "target": ["NA", "b", "NA"]}


@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
@pytest.mark.parametrize("content", ["from,to,label\na,b,1\nb,c,0\n", "a b 1\nb c 0\n"])
def test_a_column_of_0_and_1_is_the_label(tmp_path, content):
    frame = read_pairs(save(tmp_path, content))
    assert frame.to_dict("list") == {"source": ["a", "b"], "target": ["b", "c"], "label": [1, 0]}


def test_a_layer_column_is_kept(tmp_path):
    frame = read_pairs(save(tmp_path, "x 1 2 0\n"), columns="layer,source,target,label")
    assert frame.to_dict("records") == [{"source": "1", "target": "2", "layer": "x", "label": 0}]


def test_a_faulty_pair_is_named_by_its_line(tmp_path):
    with pytest.raises(lp.InputError, match=r"Line 3 .* no target"):
        read_pairs(save(tmp_path, "from,to\na,b\nc,\n"))
    with pytest.raises(lp.InputError, match=r"Line 2 .* another label"):
        read_pairs(save(tmp_path, "from,to,seen\na,b,2\n"), columns="label=seen")


def test_bare_ids_get_the_prefixes_of_a_two_mode_network(tmp_path):
    nodes = ("user:1", "user:2", "movie:1")
    for content in ("from,to\n2,1\n", "user,movie\n2,1\n", "from,to\nuser:2,movie:1\n"):
        with caught_warnings():
            frame = read_pairs(save(tmp_path, content), nodes=nodes)
        assert frame.to_numpy().tolist() == [["user:2", "movie:1"]]


@pytest.mark.parametrize("header", ["from,to,layer,is_link", "origen,destino,capa,existe"])
def test_the_layer_and_the_label_go_by_other_names_too(tmp_path, header):
    with pytest.warns(lp.InputWarning, match="says which rows are edges"):
        frame = read_pairs(save(tmp_path, f"{header}\na,b,work,1\nb,c,work,0\n"))
    assert frame.to_numpy().tolist() == [["a", "b", "work", 1], ["b", "c", "work", 0]]


def test_an_unused_column_of_0_and_1_gets_advice_that_works(tmp_path):
    file = save(tmp_path, "from,to,seen\na,b,1\nb,c,0\n")
    with pytest.warns(lp.InputWarning, match="'seen' is not used.* --columns label=seen"):
        assert "label" not in read_pairs(file)
    assert read_pairs(file, columns="label=seen")["label"].tolist() == [1, 0]


def test_the_network_settles_whether_the_ends_are_of_two_kinds(tmp_path):
    file = save(tmp_path, "movieId,userId\n1,2\n")
    with caught_warnings() as caught:
        plain, typed = (read_pairs(file, nodes=x) for x in (("1", "2"), ("user:2", "movie:1")))
    assert plain.to_numpy().tolist() == [["1", "2"]]
    assert typed.to_numpy().tolist() == [["movie:1", "user:2"]]
    assert "two-mode" not in str(caught)
