"""Lengths of time, from words and into words."""

import re
from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._dates import DAY

YEAR = 365.25 * DAY
# Each unit's seconds and its short forms. A bare "m" could be minutes or months, and is neither.
UNITS = {
    "year": (YEAR, ("y", "yr")),
    "month": (YEAR / 12, ("mo",)),
    "week": (7 * DAY, ("w", "wk")),
    "day": (DAY, ("d",)),
    "hour": (3600.0, ("h", "hr")),
    "minute": (60.0, ("min",)),
    "second": (1.0, ("s", "sec")),
}
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# ISO 8601's P1DT1.5H, with a group for each of `UNITS`.
_ISO = re.compile("P#Y)?#M)?#W)?#D)?(?:T#H)?#M)?#S)?)?".replace("#", r"(?:(\d+(?:\.\d+)?)"))


def seconds_in(horizon: Any) -> float:
    if isinstance(horizon, timedelta | np.timedelta64):
        return float(pd.Timedelta(horizon) / pd.Timedelta(seconds=1))
    if isinstance(horizon, str):
        if found := re.fullmatch(rf"({NUMBER})? *([a-z]+)", horizon.strip().lower()):
            for name, (size, short) in UNITS.items():
                if found[2] in short or found[2].removesuffix("s") in (name, *short):
                    return float(found[1] or 1) * size
        if (found := _ISO.fullmatch(horizon.strip().replace(",", "."))) and any(found.groups()):
            counts = zip(found.groups(), UNITS.values(), strict=True)
            return sum(float(count or 0) * size for count, (size, _) in counts)
        # Longer forms, such as a Timedelta's own text.
        if re.search(r"\d:\d\d:\d\d|\d ?ms$", horizon):
            with suppress(ValueError):
                return seconds_in(pd.Timedelta(horizon))
    raise InputError(
        f"The horizon {horizon!r} cannot be read. Give a number and one of the units "
        "s, min, h, d, w, mo and y, as in '30d'."
    )


def amount(count: float, unit: str) -> str:
    number = f"{count:,.0f}" if count >= 10 else f"{count:.2g}"
    return f"{number} {unit}{'' if number == '1' else 's'}"
