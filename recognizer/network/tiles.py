"""The innermost loop of a product of 8-bit weights and 16-bit inputs, as portable vector code for LLVM.

numba keeps no array in registers. x86 multiplies and adds two neighbouring inputs in one instruction (pmaddwd), and Arm
one (smlal), so weights come in pairs or singly to suit. numba's cache misses edits here: touch each file that uses it.
"""

import platform
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic

PAIR = 2 if platform.machine().lower() in ("x86_64", "amd64") else 1
_FEATURES = codegen.get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES  # type: ignore[attr-defined]
OUTPUTS, PLACES = (32, 8) if "+avx512bw" in _FEATURES else (16, 4)  # of one tile: half of the vector registers
_SUM = ir.IntType(32)


def _products(builder: Any, weights: Any, inputs: Any) -> Any:
    """For each output of a tile, its widened `weights` times the one or two `inputs`, added up."""

    def lanes(vector: Any, chosen: list[int]) -> Any:
        return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_SUM, len(chosen)), chosen))

    products = builder.mul(weights, builder.sext(lanes(inputs, [*range(PAIR)] * OUTPUTS), weights.type))
    if PAIR == 1:
        return products
    return builder.add(*(lanes(products, [*range(first, 2 * OUTPUTS, 2)]) for first in range(2)))


def tile_of(places: int) -> Any:
    """A function for kernels: into `sums`, a tile's outputs at so many places in `below`.

    Each place has `rows` runs of `length` inputs, `pitch` apart. They begin where `starts` says, from `first` on.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        arrays = zip(signature.args[:4], arguments, strict=False)
        sums, weights, below, starts = (
            context.make_array(kind)(context, builder, array).data for kind, array in arrays
        )
        first, rows, pitch, length = arguments[4:]
        whole, zeros = first.type, ir.Constant(ir.VectorType(_SUM, OUTPUTS), None)

        def vector_at(array: Any, index: Any, count: int) -> Any:
            return builder.bitcast(builder.gep(array, [index]), ir.VectorType(array.type.pointee, count).as_pointer())

        totals = [cgutils.alloca_once_value(builder, zeros) for _ in range(places)]
        origins = [builder.load(builder.gep(starts, [builder.add(first, whole(place))])) for place in range(places)]
        with (
            cgutils.for_range(builder, rows) as row,
            cgutils.for_range_slice(builder, whole(0), length, whole(PAIR)) as (along, _),
        ):
            tap = builder.mul(builder.add(builder.mul(row.index, length), along), whole(OUTPUTS))
            taken = builder.load(vector_at(weights, tap, PAIR * OUTPUTS), align=1)
            widened = builder.sext(taken, ir.VectorType(_SUM, PAIR * OUTPUTS))
            within = builder.add(builder.mul(row.index, pitch), along)
            for origin, total in zip(origins, totals, strict=True):
                inputs = vector_at(below, builder.add(origin, within), PAIR)
                added = _products(builder, widened, builder.load(inputs, align=2))
                builder.store(builder.add(builder.load(total), added), total)
        for place, total in enumerate(totals):
            builder.store(builder.load(total), vector_at(sums, whole(place * OUTPUTS), OUTPUTS), align=4)

    def tile(
        _: Any, sums: Any, weights: Any, below: Any, starts: Any, first: Any, rows: Any, pitch: Any, length: Any
    ) -> Any:
        return types.void(sums, weights, below, starts, *[types.intp] * 4), build

    return intrinsic(tile)
