"""How a job's output is stored. Its record is written last, and only that makes it done."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pyflex.results.atomic import write_atomic, write_json
from pyflex.results.reader import part_path

Encoded = dict[str, bytes]


class Job(Protocol):
    """As much of a study's job as says where its files are, and which others it reads."""

    @property
    def name(self) -> str: ...
    @property
    def product(self) -> str: ...
    @property
    def day(self) -> pd.Timestamp: ...
    @property
    def previous(self) -> "Job | None": ...
    @property
    def clearings(self) -> Sequence["Job"]: ...


@dataclass(frozen=True)
class Inputs:
    """All that a job reads, as Parquet bytes: a worker never touches the results folder."""

    state: bytes | None
    clearings: list[Encoded]


@dataclass(frozen=True)
class Output:
    """A job's tables and end state as Parquet bytes, with its share of the summary."""

    tables: Encoded
    state: bytes
    figures: dict[str, float]
    seconds: dict[str, float]


def encode(frame: pd.DataFrame) -> bytes:
    """Parquet with one type for text and one for time, so that all of a table's parts agree."""
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    schema = pa.schema((field.name, _stored_type(field.type)) for field in table.schema)
    sink = pa.BufferOutputStream()
    pq.write_table(table.cast(schema), sink, compression="zstd")
    return sink.getvalue().to_pybytes()


def decode(content: bytes) -> pd.DataFrame:
    table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
    return table.to_pandas(use_threads=False)


def _stored_type(kind: pa.DataType) -> pa.DataType:
    if pa.types.is_null(kind) or pa.types.is_string(kind) or pa.types.is_dictionary(kind):
        return pa.large_string()
    return pa.timestamp("us") if pa.types.is_timestamp(kind) else kind


class Store:
    """The jobs of one results folder."""

    def __init__(self, out: Path) -> None:
        self.out = out

    def save(self, job: Job, output: Output) -> None:
        for name, content in output.tables.items():
            write_atomic(self._table(job, name), content)
        write_atomic(self._file(job, "state"), output.state)
        record = {
            "table_bytes": {name: len(content) for name, content in output.tables.items()},
            "state_bytes": len(output.state),
            "figures": output.figures,
            "seconds": output.seconds,
        }
        write_json(self._file(job, "json"), record)

    def forget(self, job: Job) -> None:
        self._file(job, "json").unlink(missing_ok=True)

    def record(self, job: Job) -> dict[str, Any]:
        return json.loads(self._file(job, "json").read_bytes())

    def is_done(self, job: Job) -> bool:
        """Whether the job has a record, and every file in it is there at its full length."""
        try:
            record = self.record(job)
            sizes = {self._table(job, name): n for name, n in record["table_bytes"].items()}
            sizes[self._file(job, "state")] = record["state_bytes"]
            return all(path.stat().st_size == size for path, size in sizes.items())
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return False

    def inputs(self, job: Job) -> Inputs:
        previous = job.previous
        state = None if previous is None else self._file(previous, "state").read_bytes()
        clearings = [
            {name: self._table(da, name).read_bytes() for name in self.record(da)["table_bytes"]}
            for da in job.clearings
        ]
        return Inputs(state, clearings)

    def _table(self, job: Job, name: str) -> Path:
        return part_path(self.out, name, job.product, job.day)

    def _file(self, job: Job, suffix: str) -> Path:
        return self.out / "progress" / f"{job.name}.{suffix}"
