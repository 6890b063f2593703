"""Run the jobs that have no result yet, and save each result as it ends."""

import json
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.jobs import Job, Limits, Record, borrowed, settled
from benchmarks.process import LOG, ROOT, Process
from pyflex.results.atomic import write_json

POLL_S = 0.1
RECORD = "record.json"


def read_records(out: Path) -> dict[str, Record]:
    paths = sorted(out.glob(f"jobs/*/{RECORD}"))
    return {path.parent.name: json.loads(path.read_text()) for path in paths}


@dataclass
class Schedule:
    """`stamp` goes into every record, to say what was measured."""

    out: Path
    records: dict[str, Record]
    limits: Limits = field(default_factory=Limits)
    side_by_side: int = 1
    peer_python: str = sys.executable
    stamp: dict[str, Any] = field(default_factory=dict)
    say: Callable[[str], None] = print

    def missing(self, jobs: Sequence[Job]) -> list[Job]:
        return [job for job in jobs if not settled(job, self.records, self.limits)]

    def run(self, jobs: Sequence[Job]) -> bool:
        """Run `jobs`, which are in the order of their needs. Returns whether none failed."""
        waiting, failed = list(jobs), set[str]()
        running: list[tuple[Job, Process, Record]] = []
        try:
            while waiting or running:
                job = self._next(waiting, [job for job, _, _ in running])
                if job is None:
                    time.sleep(POLL_S)
                else:
                    waiting.remove(job)
                    if any(need.name in failed for need in job.needs):
                        failed.add(job.name)
                        self.say(f"{job.name}: left out, as a job that it needs has failed")
                    elif started := self._start(job):
                        running.append((job, *started))
                for item in list(running):
                    job, process, facts = item
                    if (record := process.poll()) is not None:
                        running.remove(item)
                        self._save(job, record | facts)
                        if record["status"] == "failed":
                            failed.add(job.name)
        finally:
            for _, process, _ in running:
                process.stop()
        return not failed

    def _next(self, waiting: list[Job], running: list[Job]) -> Job | None:
        if len(running) >= self.side_by_side or any(job.alone for job in running):
            return None
        unfinished = {job.name for job in (*waiting, *running)}
        for job in waiting:
            before = {need.name for need in (*job.needs, job.looser) if need}
            if not before & unfinished and not (job.alone and running):
                return job
        return None

    def _start(self, job: Job) -> tuple[Process, Record] | None:
        """The job's process and what is known of it so far, unless it needs no process."""
        limit_s = self.limits.of(job, self.records)
        facts = {
            "rival": job.rival,
            "limit_s": limit_s,
            "limit_most_s": self.limits.seconds,
            "limit_times": min(self.limits.multiple(job), sys.float_info.max),
        }
        if (record := borrowed(job, self.records, limit_s)) is not None:
            self._save(job, record | facts)
            return None
        arguments = {**job.arguments}
        arguments |= {name: str(self._folder(need)) for name, need in job.inputs.items()}
        if job.gap_from is not None:
            # A rival that was cut off has not even reached the gap that it was asked for.
            arguments["gap"] = self.records[job.gap_from.name].get("gap", arguments["gap"])
        request: dict[str, Any] = {"work": job.work, "arguments": arguments}
        request["time_limit_s"] = None if job.rival else limit_s
        python = self.peer_python if job.peer else sys.executable
        packages = [ROOT / "benchmarks", job.checkout / "pyflex"] if job.checkout else []
        process = Process(
            python, self._folder(job), request, limit_s if job.rival else None, packages
        )
        beside = 1 if job.alone else self.side_by_side
        return process, facts | self.stamp | {"side_by_side": beside}

    def _save(self, job: Job, record: Record) -> None:
        self.records[job.name] = record
        write_json(self._folder(job) / RECORD, record)
        if record["status"] == "failed":
            self.say(f"{job.name}: failed, {record['error']} (see {self._folder(job) / LOG})")
        else:
            shared = f", as {record['same_as']}" if "same_as" in record else ""
            self.say(f"{job.name}: {record['status']} after {record['seconds']:.1f} s{shared}")

    def _folder(self, job: Job) -> Path:
        return self.out / "jobs" / job.name
