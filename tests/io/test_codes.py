import numpy as np
import pytest

from lpfeatures.io import _codes
from lpfeatures.io.tables._table import texts

LABELS = [f"{'é' * (x % 23)}{x}" for x in np.random.default_rng(0).integers(3000, size=9000)]


@pytest.mark.parametrize("last", ["a", "eight888", "a longer label at the end"])
def test_hashes_give_each_label_one_code(monkeypatch, last):
    monkeypatch.setattr(_codes, "_BATCH", 1000)
    labels = [last, *LABELS, last]
    values, codes = _codes._by_hash(texts(["cut off", *labels])[1:])
    assert (values.take(codes).to_pylist(), len(values)) == (labels, len(set(labels)))


def test_labels_whose_hashes_collide_stay_apart(monkeypatch):
    monkeypatch.setattr(_codes, "_LEAST_ROWS", 0)
    monkeypatch.setattr(_codes, "_MIX", np.uint64(0))
    (values, codes), empty = _codes.code_columns([texts(LABELS), texts([])])
    assert (values.take(codes).to_pylist(), len(empty[1])) == (LABELS, 0)
