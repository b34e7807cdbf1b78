import inspect
import subprocess
import sys

import pytest

import lpfeatures as lp
from lpfeatures.heuristics._options import OPTIONS, ScoreOptions

OF_CORRELATION = {"correlations", "threshold", "null"}
# What takes score options, and those that it has no use for.
TAKERS = {
    "MonoplexFeatures": OF_CORRELATION,
    "MultiplexFeatures": set(),
    "AllFeatures": set(),
    "ExtraFeatures": set(),
    "score_pairs": {"heuristics"},
    "layer_correlation": set(OPTIONS) - {"threshold", "null"},
    "evaluate_supervised": set(),
    "evaluate_heuristics": set(),
    "LinkRanker": set(),
}
# Only the heuristics that are named get computed, so every name may as well be known.
OTHER_DEFAULTS = {("score_pairs", "correlations"): ("edge", "degree", "triangles")}


@pytest.mark.parametrize("name", TAKERS)
def test_a_signature_has_the_declared_options(name):
    assert set(OPTIONS) - set(inspect.signature(getattr(lp, name)).parameters) == TAKERS[name]


def test_every_public_signature_has_the_declared_defaults():
    found = {
        (name, option): parameter.default
        for name in lp.__all__
        if not name.endswith(("Error", "Warning")) and not name.startswith("plot_")
        for option, parameter in inspect.signature(getattr(lp, name)).parameters.items()
        if option in OPTIONS
    }
    assert len(found) > 50
    assert found == {key: OPTIONS[key[1]].default for key in found} | OTHER_DEFAULTS


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("heuristics", "cn, l3", ["cn", "l3"]),
        ("beta", "0.01", 0.01),
        ("beta", "auto", "auto"),
        ("scores", "a=m.f, b = m.g", {"a": "m.f", "b": "m.g"}),
    ],
)
def test_a_flags_text_becomes_the_value(name, text, value):
    assert OPTIONS[name].parse(text) == value


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("heuristics", len), ("correlations", []), ("beta", "big"), ("beta", 0), ("alpha", 1)),
        *(("threshold", "x"), ("null", "x"), ("paths", "x"), ("scores", ["l3"])),
    ],
)
def test_a_bad_value_is_refused_with_the_options_name(name, value):
    with pytest.raises(lp.InputError, match=name.rstrip("s")):
        ScoreOptions(**{name: value}).checked()


def test_the_declaration_loads_no_numerical_library():
    code = "import sys, lpfeatures.heuristics._options; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
