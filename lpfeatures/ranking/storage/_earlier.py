"""Models of formats 1 and 2, from files and from pickles.

They stored no state for a feature family. It is learnt again from their network, as they did.
"""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from ...features.families._family import State
from ...features.families.attributes._columns import learn_attributes
from ...features.families.attributes._encoding import has_attributes
from ...network._indexed import IndexedNetwork
from .._fit import Fitted
from .._task import Task
from ..forecast._task import FutureLinks
from ..missing._task import MissingLinks
from ._model import restored_model


def task_and_states(
    kind: type[Task],
    options: Mapping[str, Any],
    net: IndexedNetwork,
    learnt: Mapping[str, np.ndarray],
) -> tuple[Task, dict[str, State]]:
    """`options` are the task's fields as they were stored, and `learnt` the stored arrays."""
    task = kind(**{x.name: options[x.name] for x in fields(kind) if x.name in options})
    states: dict[str, State] = {}
    if isinstance(task, FutureLinks):
        states["temporal"] = {"known": bool(task.known), "rows": int(options["scale"])}
        used = {"two_mode": options["two_mode"]}
    else:
        used = {"heuristics": True, "extra": True, "components": True}
        used |= {"direction": any(net.directed), "weights": net.weights is not None}
        used |= {"two_mode": any(x.two_mode for x in net.spaces), "affinity": has_attributes(net)}
    states |= {
        name: {} for name, there in (used | {"patterns": "patterns" in learnt}).items() if there
    }
    if has_attributes(net):
        states["attributes"] = learn_attributes(net, compact=True, every_column=True)
    factors = {k.removeprefix("factor_"): x for k, x in learnt.items() if k.startswith("factor_")}
    return task, states | ({"factors": factors} if factors else {})


class PickledModel:
    """Receives the attributes of a pickled `Model`."""


class PickledFit:
    """Receives the attributes of a pickled `Fitted`."""

    def upgraded(self) -> Fitted:
        old: dict[str, Any] = {"task": MissingLinks(), "learnt": {}, "for_new_nodes": None} | vars(
            self
        )
        parts: dict[str, Any] = vars(old["model"])
        model = restored_model(parts | {"inputs": parts["names"]}, parts)
        net = old["net"]
        task, states = task_and_states(type(old["task"]), vars(old["task"]), net, old["learnt"])
        second = old["for_new_nodes"] and old["for_new_nodes"].upgraded()
        return Fitted(net, old["options"], model, old["hold_out"], task, states, {}, (), second)
