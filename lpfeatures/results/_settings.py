"""Summarising the settings that a search chose, which differ from split to split."""

import json
from collections.abc import Iterable
from statistics import median_low, mode
from typing import Any


def typical_settings(texts: Iterable[str]) -> dict[str, Any]:
    """From cells of the column `settings`: each number's median, and the commonest of the rest.

    >>> typical_settings(['{"C": 1, "w": "a"}', '{"C": 9, "w": "b"}', '{"C": 2, "w": "b"}'])
    {'C': 2, 'w': 'b'}
    """
    values: dict[str, list[Any]] = {}
    for text in texts:
        for key, value in json.loads(text).items():
            values.setdefault(key, []).append(value)
    return {
        key: median_low(found) if all(isinstance(x, int | float) for x in found) else mode(found)
        for key, found in values.items()
    }
