"""Every public parameter is documented in numpydoc form, and every public name has a See Also."""

import inspect
import re

import pytest

import lpfeatures as lp


def public():
    for name in lp.__all__:
        thing = getattr(lp, name)
        if inspect.isclass(thing) and issubclass(thing, BaseException):
            continue
        yield name, thing
        for method in dir(thing) if inspect.isclass(thing) else ():
            home = next(x for x in thing.__mro__ if method in dir(x) and method in vars(x))
            ours = home.__module__.startswith("lpfeatures") and not method.startswith(("_", "set_"))
            if ours and inspect.isroutine(getattr(thing, method)):
                yield f"{name}.{method}", getattr(thing, method)


def section(thing, title):
    found = re.search(
        rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)", inspect.getdoc(thing), re.M | re.S
    )
    return found[1] if found else ""


PUBLIC = dict(public())


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_has_an_entry_with_a_description(name):
    thing = PUBLIC[name]
    wanted = {x for x in inspect.signature(thing).parameters if x != "self" and x[0] != "_"}
    entries = re.findall(
        r"^(\*{0,2}\w[\w, *]*?)(?: : .*)?\n +\S", section(thing, "Parameters"), re.M
    )
    assert {x.strip(" *") for entry in entries for x in entry.split(",")} == wanted


@pytest.mark.parametrize("name", [name for name in PUBLIC if "." not in name])
def test_see_also_points_to_public_names(name):
    entries = re.findall(r"^(\w[\w., ]*?)(?: :|$)", section(PUBLIC[name], "See Also"), re.M)
    named = [x.strip().removeprefix("lpfeatures.") for entry in entries for x in entry.split(",")]
    ours = [x for x in named if not x.startswith(("sklearn.", "mlflow.", "pandas."))]
    assert named and [x for x in ours if x not in PUBLIC and f"{name}.{x}" not in PUBLIC] == []
