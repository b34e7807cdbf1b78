import ctypes
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import lpfeatures as lp
from lpfeatures._errors import caught_warnings, warn
from tests import networks


def test_threads_that_overlap_each_catch_their_own_warnings_and_later_ones_still_show():
    both_inside, first_has_left = threading.Barrier(2), threading.Event()

    def catch(name):
        with caught_warnings() as caught:
            both_inside.wait(10)
            if name == "second":
                first_has_left.wait(10)
            warn(f"ours, {name}")
            warnings.warn(f"a library's, {name}", RuntimeWarning, stacklevel=1)
        first_has_left.set()
        return [str(warning) for warning in caught]

    with warnings.catch_warnings(record=True, action="always") as shown:
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(catch, ["first", "second"])
        warn("afterwards")
    assert first == ["ours, first", "a library's, first"]
    assert second == ["ours, second", "a library's, second"]
    assert [str(warning.message) for warning in shown] == ["afterwards"]


def test_a_thread_that_does_not_catch_keeps_its_filters():
    with (
        warnings.catch_warnings(action="error"),
        caught_warnings() as caught,
        ThreadPoolExecutor(1) as pool,
    ):
        warnings.warn("here", stacklevel=1)
        elsewhere = pool.submit(warnings.warn, "elsewhere").exception()
    assert [str(warning) for warning in (*caught, elsewhere)] == ["here", "elsewhere"]


def test_an_inner_block_hides_its_warnings_from_the_outer():
    with caught_warnings() as outer:
        with caught_warnings():
            warn("inner")
        warn("outer", lp.LeakageWarning)
    assert [(type(w), str(w)) for w in outer] == [(lp.LeakageWarning, "outer")]


@pytest.mark.parametrize(
    ("cause", "remedy"),
    [
        ("dlopen(lib_lightgbm.dylib):\n Library not loaded: @rpath/libomp.dylib", "brew install"),
        ("libgomp.so.1: cannot open shared object file", "apt install libgomp1"),
    ],
)
def test_lightgbm_without_openmp_is_one_line_and_other_models_still_run(monkeypatch, cause, remedy):
    load = ctypes.cdll.LoadLibrary

    def load_without_openmp(path):
        if "lightgbm" in path:
            raise OSError(cause)
        return load(path)

    for name in [name for name in sys.modules if name.split(".")[0] == "lightgbm"]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setattr(ctypes.cdll, "LoadLibrary", load_without_openmp)
    net = networks.related()
    with pytest.raises(lp.InputError, match=remedy) as raised:
        lp.evaluate_supervised(net)
    assert "\n" not in str(raised.value)
    assert len(lp.evaluate_supervised(net, models="nb", layers="L0")) == 3
