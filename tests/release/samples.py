"""What release 0.1.0 stored. `write_samples.py` says how it was made."""

import json
from importlib.metadata import version
from pathlib import Path

import pytest

STORED = Path(__file__).with_name("stored")
VALUES = json.loads((STORED / "values.json").read_text("utf-8"))
PAIRS = [tuple(pair) for pair in VALUES["pairs"]]
_THEN = json.loads((STORED / "finished" / "run.json").read_text("utf-8"))["versions"]


def needs_the_same(*libraries):
    """For what a library promises only within one of its minor versions: pickles, random draws."""
    changed = [x for x in libraries if version(x).split(".")[:2] != _THEN[x].split(".")[:2]]
    return pytest.mark.skipif(bool(changed), reason=f"stored with another version of {changed}")
