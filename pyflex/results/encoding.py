"""Tables as Parquet bytes. A table of results is held to its schema on the way."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pyflex.results.schema import columns_of

_TYPES = {
    "text": pa.large_string(),
    "number": pa.float64(),
    "integer": pa.int64(),
    "flag": pa.bool_(),
    "time": pa.timestamp("us"),
}


class SchemaError(ValueError):
    """Code has made a table that differs from its declaration."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(name, cause)

    def __str__(self) -> str:
        name, cause = self.args
        return f"The table {name} {cause}. Tables are declared in pyflex/results/schema."


def encode_declared(name: str, frame: pd.DataFrame) -> bytes:
    """A table of results, with its declared columns in their order and of their types."""
    declared = columns_of(name)
    if not declared:
        raise SchemaError(name, "is not declared")
    columns = [column for column in declared if not column.optional or column.name in frame]
    names = [column.name for column in columns]
    if sorted(names) != sorted(frame.columns):
        raise SchemaError(name, f"must have the columns {names}, but has {list(frame.columns)}")
    schema = pa.schema((column.name, _TYPES[column.kind]) for column in columns)
    if frame.empty:
        return _parquet(schema.empty_table())
    table = _arrow(frame).select(names)
    for column, found, wanted in zip(columns, table.schema.types, schema.types, strict=True):
        whole_numbers = column.kind == "number" and found == _TYPES["integer"]
        if found != wanted and not whole_numbers:
            raise SchemaError(name, f"must have {column.name} as {column.kind}, but has {found}")
    return _parquet(table.cast(schema))


def encode(frame: pd.DataFrame) -> bytes:
    """A table with no declaration here: one of the case's, or a state between jobs."""
    return _parquet(_arrow(frame))


def decode(content: bytes) -> pd.DataFrame:
    table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
    return table.to_pandas(use_threads=False)


def _arrow(frame: pd.DataFrame) -> pa.Table:
    """With one type each for text, time and whole numbers, so that a table's parts agree."""
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    return table.cast(pa.schema((field.name, _stored_type(field.type)) for field in table.schema))


def _stored_type(kind: pa.DataType) -> pa.DataType:
    if pa.types.is_null(kind) or pa.types.is_string(kind) or pa.types.is_dictionary(kind):
        return _TYPES["text"]
    if pa.types.is_integer(kind):
        return _TYPES["integer"]
    if pa.types.is_timestamp(kind):
        return _TYPES["time"]
    return kind


def _parquet(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return sink.getvalue().to_pybytes()
