"""Telling a saved model from a network's file."""

import json
import zipfile
import zlib
from contextlib import suppress
from typing import Any

import numpy as np

from ._atomic import StrPath, real_path

MODEL_FORMAT = "lpfeatures ranker"


def model_header(path: StrPath) -> dict[str, Any] | None:
    """The header of a saved ranker or forecaster, or None for anything else."""
    with suppress(
        OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error
    ):
        if (file := real_path(path)).is_file():  # a pipe must not be read twice
            with zipfile.ZipFile(file) as archive, archive.open("header.npy") as member:
                header = json.loads(np.lib.format.read_array(member).tobytes())
            if isinstance(header, dict) and header.get("format") == MODEL_FORMAT:
                return header
    return None
