"""A whole network as plain values and arrays, for the ranker's file."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...network._admitting import NodeTypes
from ...network._indexed import Events, IndexedNetwork
from ...network._keys import contains, key_ends
from ...network._labels import Labels, as_array
from ...network._pairs import PairSpace
from ...network._times import Clock
from ._checks import Arrays, require, tuples
from ._content import restored_content, stored_content


def stored(net: IndexedNetwork) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Entries for the header, and arrays."""
    header: dict[str, Any] = {"nodes": net.nodes.as_tuple, "layers": net.layers.as_tuple}
    arrays = {"edges": np.concatenate(net.keys), "sizes": np.array(list(map(len, net.keys)))}
    header["spaces"], header["detects_two_mode"] = [], net.detects_two_mode
    kinds: dict[int, int] = {}  # layers share them
    for layer, space in enumerate(net.spaces):
        entry: dict[str, Any] = {"directed": space.directed, "mutual": space.mutual}
        if space.kind is not None and space.allowed is not None:
            entry["kinds"] = kinds.setdefault(id(space.kind), layer)
            arrays |= {f"kinds_{entry['kinds']}": space.kind, f"allowed_{layer}": space.allowed}
        header["spaces"].append(entry)
    if net.reading is not None:
        header["reading"] = net.reading
    if net.weights is not None:
        arrays["weights"] = np.concatenate(net.weights)
    if net.types is not None:
        header["types"], arrays["types"] = net.types.names, net.types.codes
    if net.table is not None:
        header["table"], arrays["table"] = _stored_table(net.table)
    if net.clock is not None:
        header["clock"] = vars(net.clock)
    for layer, rows in enumerate(net.events or ()):
        if rows is not None:
            arrays |= {f"events_{layer}_{name}": x for name, x in rows._asdict().items()}
    entries, more = stored_content(net)
    header, arrays = header | entries, arrays | more
    masks = {"born": net.born, "known": net.known}
    return header, arrays | {name: x for name, x in masks.items() if x is not None}


def restored(header: dict[str, Any], arrays: Arrays) -> IndexedNetwork:
    """Format 1 has the labels and the edges alone.

    The kernels check no bounds, so nothing malformed may get past this: it raises ValueError.
    """
    nodes = Labels("node", map(tuples, header["nodes"]))
    layers = Labels("layer", map(tuples, header["layers"]))
    n, sizes = len(nodes), arrays["sizes"]
    edges = arrays["edges"].astype(np.int64, casting="safe")
    require(sizes.shape == (len(layers),) and edges.shape == (sizes.sum(),) and n > 1)
    cuts = np.cumsum(sizes)[:-1]
    keys, spaces = tuple(np.split(edges, cuts)), _spaces(header, arrays, n)
    for part, space in zip(keys, spaces, strict=True):
        require(((part >= 0) & (part < n * n)).all() and (np.diff(part) > 0).all())
        require(space.lists(*key_ends(part, n)).all())

    more: dict[str, Any] = {"detects_two_mode": bool(header.get("detects_two_mode"))}
    more["reading"] = header.get("reading")
    if "weights" in arrays:
        more["weights"] = tuple(np.split(_numbers(arrays["weights"], len(edges)), cuts))
    if "types" in header:
        names = tuples(header["types"])
        more["types"] = NodeTypes(_codes(arrays["types"], n, len(names)), names)
    if "table" in header:
        more["table"] = _restored_table(header["table"], arrays["table"])
        require(len(more["table"]) == n)
    if "clock" in header:
        more |= {"clock": Clock(**header["clock"]), "born": arrays["born"].reshape(n)}
        more["events"] = tuple(_events(arrays, layer, part) for layer, part in enumerate(keys))
    if "known" in arrays:
        more["known"] = arrays["known"].astype(bool).reshape(n)
    more |= restored_content(header, arrays, spaces)
    return IndexedNetwork(nodes, layers, keys, spaces=spaces, **more)


def _spaces(header: dict[str, Any], arrays: Arrays, n: int) -> tuple[PairSpace, ...]:
    spaces, kinds = [], {}
    for layer, entry in enumerate(header.get("spaces") or [{}] * len(header["layers"])):
        kind = allowed = None
        if "kinds" in entry:
            allowed = arrays[f"allowed_{layer}"].astype(bool)
            require(allowed.shape == (len(allowed),) * 2)
            if entry["kinds"] not in kinds:
                kinds[entry["kinds"]] = arrays[f"kinds_{entry['kinds']}"]
            kind = _codes(kinds[entry["kinds"]], n, len(allowed))
        flags = (bool(entry.get(name)) for name in ("directed", "mutual"))
        spaces.append(PairSpace(n, next(flags), next(flags), kind, allowed))
    return tuple(spaces)


def _events(arrays: Arrays, layer: int, edges: np.ndarray) -> Events | None:
    if f"events_{layer}_key" not in arrays:
        return None
    key = arrays[f"events_{layer}_key"].astype(np.int64, casting="safe")
    time, weight = (_numbers(arrays[f"events_{layer}_{x}"], len(key)) for x in ("time", "weight"))
    require(key.ndim == 1 and contains(edges, key).all() and (np.diff(time) >= 0).all())
    return Events(key, time, weight)


def _stored_table(table: pd.DataFrame) -> tuple[dict[str, Any], np.ndarray]:
    """Columns of Python objects go in the header, and the rest in an Arrow stream."""
    loose = {name: column for name, column in table.items() if column.dtype == object}
    values = {name: list(map(_as_plain, column)) for name, column in loose.items()}
    typed = pa.Table.from_pandas(table.drop(columns=list(loose)), preserve_index=False)
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, typed.schema) as stream:
        stream.write_table(typed)
    header = {"rows": len(table), "columns": list(table.columns), "values": values}
    return header, np.frombuffer(sink.getvalue(), np.uint8)


def _as_plain(value: Any) -> Any:
    if isinstance(value, str | int | float | tuple | np.number | np.bool_):
        return value
    return None if pd.isna(value) else str(value)


def _restored_table(header: dict[str, Any], stream: np.ndarray) -> pd.DataFrame:
    typed = pa.ipc.open_stream(stream.tobytes()).read_all()
    typed.validate(full=True)
    columns = dict(typed.to_pandas().items())
    for name, values in header["values"].items():
        columns[name] = pd.Series(as_array(map(tuples, values)), dtype=object)
    return pd.DataFrame({x: columns[x] for x in header["columns"]}, range(header["rows"]))


def _numbers(values: np.ndarray, count: int) -> np.ndarray:
    require(values.shape == (count,) and np.isfinite(values).all())
    return values.astype(np.float64)


def _codes(codes: np.ndarray, count: int, kinds: int) -> np.ndarray:
    require(codes.shape == (count,) and ((codes >= 0) & (codes < kinds)).all())
    return codes.astype(np.int32, casting="same_kind", copy=False)
