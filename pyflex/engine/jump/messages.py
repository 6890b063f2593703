"""What goes to Julia and back: named arrays, in one Arrow stream of one column.

The arrays stand end to end as doubles, each with its first axis running fastest. The schema's
metadata gives each name's offset and then its shape. With one schema for everything Arrow.jl is
compiled once, and a call costs the same however many tables the contract has.
"""

from collections.abc import Mapping
from math import prod

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from pyflex.engine.solution import Solution
from pyflex.engine.tables import Bundle, Floats
from pyflex.errors import EngineError


def write(message: Mapping[str, ArrayLike]) -> pa.Buffer:
    arrays = {name: np.asarray(array) for name, array in message.items()}
    numbers = np.empty(sum(a.size for a in arrays.values()))
    places = {}
    offset = 0
    for name, array in arrays.items():
        places[name] = " ".join(map(str, (offset, *array.shape)))
        numbers[offset : offset + array.size] = array.ravel(order="F")
        offset += array.size
    schema = pa.schema([pa.field("value", pa.float64(), nullable=False)], places)
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, schema) as writer:
        writer.write_batch(pa.record_batch([numbers], schema=schema))
    return sink.getvalue()


def read(stream: bytes) -> dict[str, Floats]:
    try:
        table = pa.ipc.open_stream(stream).read_all()
        numbers = table["value"].to_numpy()
        message = {}
        for name, place in table.schema.metadata.items():
            offset, *shape = map(int, place.split())
            array = numbers[offset : offset + prod(shape)]
            message[name.decode()] = array.reshape(shape, order="F")
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        raise EngineError(f"Julia's reply cannot be read: {error}") from None
    return message


def columns(tables: Bundle) -> dict[str, ArrayLike]:
    """Every column of the tables, each called table.column."""
    return {
        f"{name}.{column}": getattr(getattr(tables, name), column)
        for name, grid in tables.tables().items()
        for column in grid.types()
    }


def solution(reply: Mapping[str, Floats], sizes: Mapping[str, int]) -> Solution:
    """The reply's tables, which must have the contract's columns, over axes of these `sizes`."""
    grids = {}
    for name, grid in Solution.tables().items():
        shape = tuple(sizes[axis] for axis in grid.axes)
        given = {column: reply.get(f"{name}.{column}") for column in grid.types()}
        for column, array in given.items():
            if array is None or array.shape != shape:
                found = "missing" if array is None else f"of shape {array.shape}"
                raise EngineError(f"Julia's {name}.{column} is {found}, for a grid of {shape}")
        grids[name] = grid(**given)
    return Solution(**grids)
