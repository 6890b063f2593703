"""The contract's tables as Arrow IPC streams, one for each table."""

from collections.abc import Mapping

import pyarrow as pa

from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.errors import EngineError


def write_problem(tables: Mapping[str, pa.Table]) -> dict[str, bytes]:
    return {name: write_stream(t) for name, t in _held_to(Problem.schemas(), tables).items()}


def read_solution(streams: Mapping[str, bytes]) -> dict[str, pa.Table]:
    tables = {}
    for name, stream in streams.items():
        try:
            tables[name] = pa.ipc.open_stream(stream).read_all()
        except (pa.ArrowException, OSError) as error:
            raise EngineError(f"Julia's table {name} is not an Arrow stream: {error}") from None
    return _held_to(Solution.schemas(), tables)


def write_stream(table: pa.Table) -> bytes:
    """One batch, or none for an empty table, which Arrow.jl then builds from the schema."""
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        if table.num_rows:
            writer.write_table(table.combine_chunks())
    return sink.getvalue().to_pybytes()


def _held_to(
    schemas: Mapping[str, pa.Schema], tables: Mapping[str, pa.Table]
) -> dict[str, pa.Table]:
    """The tables with exactly the contract's schemas: its columns and types, and no nulls."""
    held = {}
    for name, schema in schemas.items():
        if name not in tables:
            raise EngineError(f"the table {name} is missing")
        try:
            held[name] = tables[name].select(schema.names).cast(schema)
        except (KeyError, ValueError, pa.ArrowException) as error:
            raise EngineError(f"the table {name} does not fit the contract: {error}") from None
    return held
