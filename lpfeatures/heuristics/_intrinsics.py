"""Instructions that the kernels need and that numba does not emit by itself.

Positions count items from the start of a contiguous array.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload


def prefetch(array: Any, position: Any) -> None:
    """Start to bring an item into the cache. Any position is harmless.

    On a large layer nearly every step to a neighbour misses the cache, and the processor cannot
    look ahead past a loop whose length it does not know.
    """


def add_scaled(to: Any, at: Any, source: Any, start: Any, scale: Any, lanes: Any) -> None:
    """Add a short run of `source`, one item for each of `lanes`, in vector registers.

    The compiler unrolls such a loop, and then leaves it scalar.
    """
    to[at : at + len(lanes)] += scale * source[start : start + len(lanes)]


def _address(array: Any, position: Any) -> Any:
    return array.ctypes.data + position * array.itemsize


@overload(_address)
def _compiled_address(array: Any, position: Any) -> Any:
    def compute(array: Any, position: Any) -> Any:
        return np.int64(array.ctypes.data) + np.int64(position) * array.itemsize

    return compute


@overload(prefetch)
def _compiled_prefetch(array: Any, position: Any) -> Any:
    def hint(array: Any, position: Any) -> None:
        _prefetch(_address(array, position))

    return hint


@overload(add_scaled)
def _compiled_add(to: Any, at: Any, source: Any, start: Any, scale: Any, lanes: Any) -> Any:
    def add(to: Any, at: Any, source: Any, start: Any, scale: Any, lanes: Any) -> None:
        _add_scaled(_address(to, at), _address(source, start), to.dtype.type(scale), lanes)

    return add if to.dtype == source.dtype else None


def _prefetching(typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch", fnty=kind)
        how = [number(0), number(3), number(1)]  # to read, into every level of the cache, as data
        builder.call(function, [builder.inttoptr(arguments[0], pointer), *how])
        return context.get_dummy_value()

    return types.void(types.int64), generate


def _adding(typing: Any, to: Any, source: Any, scale: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, align = ir.VectorType(arguments[2].type, len(lanes)), scale.bitwidth // 8
        sums, terms = (builder.inttoptr(address, vector.as_pointer()) for address in arguments[:2])
        factor = ir.Constant(vector, ir.Undefined)
        for lane in range(len(lanes)):
            factor = builder.insert_element(factor, arguments[2], ir.IntType(32)(lane))
        scaled = builder.fmul(factor, builder.load(terms, align=align))
        builder.store(builder.fadd(builder.load(sums, align=align), scaled), sums, align=align)
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, scale, lanes), generate


_prefetch: Any = intrinsic(_prefetching)
_add_scaled: Any = intrinsic(_adding)
