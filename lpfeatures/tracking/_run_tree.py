"""A parent run and its children.

Logging can be repeated. It finds the runs of an earlier attempt, and adds only what they lack.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._store import Store

_RESULT_TAG, _CHILD_TAG = "mlflow.lpfeatures.result", "mlflow.lpfeatures.child"
_LONGEST_NAME, _LONGEST_VALUE = 250, 6000
_PAGE = 1000


@dataclass
class Run:
    name: str
    kind: str
    params: dict[str, Any]
    metrics: dict[str, float]
    key: str = ""  # tells a child that may be added later; the others go by their position


@dataclass
class RunTree:
    id: str  # in hexadecimal. Attempts with the same one are the same tree
    parent: Run
    children: Sequence[Run]
    description: str
    started: float  # in seconds since 1970
    finished: float
    params: Mapping[str, Any] = field(default_factory=dict)  # for every run
    _open: bool = field(default=False, init=False)  # whether the parent's files are to be logged

    def log(self, store: Store, progress: Callable[[int, int], None] | None = None) -> str:
        """Log all but the parent's files and its end, and return its id. Needs a session."""
        start, end = int(1000 * self.started), int(1000 * self.finished)
        earlier = _runs_of(store, self.id)

        def fill(run: Run, key: str, more: dict[str, str], began: int) -> str | None:
            """Log all but the run's end. None if it has ended already."""
            if key not in earlier:
                marks = more | {_RESULT_TAG: self.id, _CHILD_TAG: key, "kind": run.kind}
                run_id = store.create_run(as_text(run.name)[:_LONGEST_NAME], marks, began)
            elif earlier[key].status == "FINISHED":
                return None
            else:
                run_id = earlier[key].run_id
            params = {key: as_text(value) for key, value in {**run.params, **self.params}.items()}
            store.log(run_id, params, run.metrics, end)
            return run_id

        open_id = fill(
            self.parent, "parent", {"mlflow.note.content": as_text(self.description)}, start
        )
        parent_id, self._open = open_id or earlier["parent"].run_id, open_id is not None
        for place, child in enumerate(self.children):
            # The UI lists the latest first, so these start times keep the tables' order.
            began = min(start + len(self.children) - place, end)
            if run_id := fill(
                child, child.key or str(place), {"mlflow.parentRunId": parent_id}, began
            ):
                if child.key and not self._open:  # the parent's tables and report lack this child
                    store.client.update_run(parent_id, "RUNNING")
                    self._open = True
                store.client.set_terminated(run_id, end_time=end)
            if progress is not None:
                progress(place + 1, len(self.children) + 1)
        return parent_id

    def end(self, store: Store, parent_id: str, folder: Path, files: Sequence[Path]) -> None:
        """After `log`: give the parent these files of `folder`, and end it."""
        if self._open:
            for name in files:
                inside = "/".join(name.parent.parts) or None
                store.client.log_artifact(parent_id, str(folder / name), inside)
            store.client.set_terminated(parent_id, end_time=int(1000 * self.finished))


def _runs_of(store: Store, result: str) -> dict[str, Any]:
    """The runs that earlier attempts made for this result."""
    found: dict[str, Any] = {}
    token = None
    while True:
        page = store.client.search_runs(
            [store.experiment_id],
            f"tags.`{_RESULT_TAG}` = '{result}'",
            max_results=_PAGE,
            page_token=token,
        )
        found |= {run.data.tags[_CHILD_TAG]: run.info for run in page}
        if not (token := page.token):
            # The children of a deleted parent cannot be given another.
            return found if "parent" in found else {}


def as_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        value = ", ".join(map(str, value))
    text = json.dumps(value, default=str) if isinstance(value, dict) else str(value)
    return text.encode("utf-8", "backslashreplace").decode()[:_LONGEST_VALUE]


def run_name(*parts: str) -> str:
    return " · ".join(part for part in parts if part)
