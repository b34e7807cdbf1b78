"""Files of pairs that a command takes beside its network."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import InputError, caught_warnings, warn
from ..io._pairs import read_pairs
from ..network._multiplex import Multiplex, indexed


def read_pair_file(path: Path, network: Multiplex, flags: Mapping[str, Any]) -> pd.DataFrame:
    """`flags` are such as pairs_columns, and the messages name those, not the network's."""
    options = {name.removeprefix("pairs_"): value for name, value in flags.items()}
    try:
        with caught_warnings() as caught:
            pairs = read_pairs(path, like=indexed(network), **options)
    except InputError as error:
        raise InputError(_with_own_flags(error)) from None
    for warning in caught:
        warn(_with_own_flags(warning), type(warning))
    return pairs


def _with_own_flags(message: Exception) -> str:
    return re.sub(r"--(format|columns|encoding|delimiter|sheet)\b", r"--pairs-\1", str(message))
