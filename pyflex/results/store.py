"""How a job's output is stored. Its record is written last, and only that makes it done."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import pandas as pd

from pyflex.results import digests
from pyflex.results.atomic import write_atomic, write_json
from pyflex.results.encoding import encode, encode_declared
from pyflex.results.formats import write_record
from pyflex.results.ownership import REPORT, refuse_foreign_files
from pyflex.results.reader import SENSITIVITY, part_path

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
    def draw(self) -> int: ...
    @property
    def previous(self) -> "Job | None": ...
    @property
    def clearings(self) -> Sequence["Job"]: ...


@dataclass(frozen=True)
class Inputs:
    """All that a job reads, as Parquet bytes: a worker never touches the results folder."""

    state: bytes | None
    clearings: list[Encoded]
    settlement: bytes | None = None  # the Python file of a user's settlement class


@dataclass(frozen=True)
class Output:
    """A job's tables and end state as Parquet bytes, with its share of the summary."""

    tables: Encoded
    state: bytes
    totals: dict[str, float]
    seconds: dict[str, float]


def _digest_of(totals: Mapping[str, float]) -> str:
    return digests.digest(json.dumps(totals).encode())


class Store:
    """The jobs of one results folder, and the files that close it."""

    def __init__(self, out: Path) -> None:
        self.out = out

    def save(self, job: Job, output: Output) -> None:
        files = {self._table(job, name): content for name, content in output.tables.items()}
        files[self._file(job, "state")] = output.state
        for file, content in files.items():
            write_atomic(file, content)
        record = {
            "tables": list(output.tables),
            "sha256": digests.manifest_of(self.out, files),
            "totals": output.totals,
            "totals_sha256": _digest_of(output.totals),
            "seconds": output.seconds,
        }
        write_json(self._file(job, "json"), record)

    def load(self, job: Job) -> Output:
        """What was saved, to be used by another run. It took that one no time."""
        record = self.record(job)
        tables = {name: self._table(job, name).read_bytes() for name in record["tables"]}
        return Output(tables, self._file(job, "state").read_bytes(), record["totals"], {})

    def forget(self, job: Job) -> None:
        self._file(job, "json").unlink(missing_ok=True)

    def remove(self, job: Job) -> None:
        """Delete a job that is no longer wanted, if it is there."""
        with suppress(OSError, ValueError, KeyError):
            for name in self.record(job)["tables"]:
                self._table(job, name).unlink(missing_ok=True)
                with suppress(OSError):
                    self._table(job, name).parent.rmdir()
        self._file(job, "state").unlink(missing_ok=True)
        self.forget(job)

    def record(self, job: Job) -> dict[str, Any]:
        return json.loads(self._file(job, "json").read_bytes())

    def is_done(self, job: Job) -> bool:
        """Whether the job has a record, and every file in it is as it was written."""
        try:
            record = self.record(job)
            if _digest_of(record["totals"]) != record["totals_sha256"]:
                return False
            files = [self._table(job, name) for name in record["tables"]]
            files.append(self._file(job, "state"))
            return digests.manifest_of(self.out, files) == record["sha256"]
        except (OSError, ValueError, KeyError, TypeError):
            return False

    def close(self, tables: Mapping[str, pd.DataFrame], summary: Mapping[str, Any]) -> None:
        """Store the whole run's tables, the summary that marks it as finished, and its manifest."""
        for name, table in tables.items():
            content = encode(table) if name.startswith("case/") else encode_declared(name, table)
            write_atomic(self.out / f"{name}.parquet", content)
        write_record(self.out / "summary.json", summary)
        digests.seal(self.out)

    def is_closed(self) -> bool:
        return digests.is_sealed(self.out)

    def reopen(self) -> None:
        """Delete the files that speak for the whole run, since it is about to change."""
        refuse_foreign_files(self.out)
        for stale in (REPORT, SENSITIVITY, "summary.json", digests.FILE):
            (self.out / stale).unlink(missing_ok=True)

    def inputs(self, job: Job) -> Inputs:
        previous = job.previous
        state = None if previous is None else self._file(previous, "state").read_bytes()
        return Inputs(state, [self.load(da).tables for da in job.clearings])

    def _table(self, job: Job, name: str) -> Path:
        return part_path(self.out, name, job.product, job.day, job.draw)

    def _file(self, job: Job, suffix: str) -> Path:
        return self.out / "progress" / f"{job.name}.{suffix}"
