"""Files of pairs that a command takes beside its network."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import InputError
from ..io._pairs import read_pairs
from ..network._multiplex import Multiplex


def read_pair_file(path: Path, network: Multiplex, flags: Mapping[str, Any]) -> pd.DataFrame:
    """`flags` are such as pairs_columns, and the messages name those, not the network's."""
    options = {name.removeprefix("pairs_"): value for name, value in flags.items()}
    try:
        return read_pairs(path, nodes=network.nodes, **options)
    except InputError as error:
        theirs = r"--(format|columns|encoding|delimiter|sheet)\b"
        raise InputError(re.sub(theirs, r"--pairs-\1", str(error))) from None
