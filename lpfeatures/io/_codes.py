"""Long columns of text into codes, which is most of the time that a long file takes."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_LEAST_ROWS = 100_000  # below this, neither threads nor hashes repay their start
_MOST_BYTES = 64  # of a label; each 8 more cost another pass
_BATCH = 2**15  # rows whose hashes stay in the cache
_MASKS = np.array([2 ** (8 * size) - 1 for size in range(9)], np.uint64)
_MIX = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio

Coded = tuple[pa.Array, np.ndarray]


def code_columns(columns: list[pa.Array]) -> list[Coded]:
    """For each column, its values and each cell's position among them."""
    if len(columns[0]) < _LEAST_ROWS:
        return list(map(_by_value, columns))
    with ThreadPoolExecutor(2) as pool:
        coded = list(pool.map(lambda cells: _by_hash(cells) or _by_value(cells), columns))
    pa.default_memory_pool().release_unused()  # what the threads held is of no use to this one
    return coded


def _by_value(cells: pa.Array) -> Coded:
    coded = cells.dictionary_encode()
    return coded.dictionary, coded.indices.to_numpy()


def _by_hash(cells: pa.Array) -> Coded | None:
    """Among many labels, looking up a number misses the cache once where text misses it thrice."""
    if len(pc.unique(cells[:: len(cells) // 2000 + 1])) < 1000:
        return None
    _, offsets, data = cells.buffers()
    offsets = np.frombuffer(offsets, np.int64)[cells.offset :][: len(cells) + 1]
    # The 8 bytes from each position on, as one number.
    words = np.ndarray((data.size - 7,), "<u8", data, strides=(1,))
    hashes = np.zeros(len(cells), np.uint64)
    for start in range(0, len(cells), _BATCH):
        bounds, mixed = offsets[start : start + _BATCH + 1], hashes[start : start + _BATCH]
        sizes = np.diff(bounds)
        if sizes.max() > _MOST_BYTES:
            return None
        for at in range(0, sizes.max(), 8):
            places = bounds[:-1] + at
            past = np.clip(places - (len(words) - 1), 0, 7).astype(np.uint64)  # at the data's end
            word = words[np.minimum(places, len(words) - 1)] >> (np.uint64(8) * past)
            step = (mixed ^ (word & _MASKS.take(sizes - at, mode="clip"))) * _MIX
            np.copyto(mixed, step ^ (step >> np.uint64(32)), where=sizes > at)
    distinct, codes = _by_value(pa.array(hashes))
    example = np.empty(len(distinct), np.int64)
    example[codes] = np.arange(len(codes))
    values = cells.take(example)
    return (values, codes) if values.take(codes).equals(cells) else None  # else hashes collide
