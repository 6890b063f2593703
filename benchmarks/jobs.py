"""A job is one timed piece of work. Measures that need the same job share its result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

Record = dict[str, Any]
Records = Mapping[str, Record]


@dataclass(frozen=True)
class Job:
    """Its name says all that decides its result, and is the name of its folder.

    Attributes:
        work: the function that does it, as `module.function` in `benchmarks.work`.
        arguments: for that function.
        inputs: jobs whose folders it is given, by argument name.
        rival: it is stopped at its time limit, and then counts as taking at least that long.
        pace: the job whose time sets that limit, and `ratio` the target between the two.
        gap_from: the job whose proven gap it has to reach.
        looser: the same job at a wider gap, whose result may already answer for this one.
        alone: it uses several cores, or is compared with one that does.
        checkout: it is run on the `pyflex` of that other checkout.
    """

    name: str
    work: str
    arguments: Mapping[str, Any] = field(default_factory=dict)
    inputs: Mapping[str, "Job"] = field(default_factory=dict)
    rival: bool = False
    pace: "Job | None" = None
    ratio: float = 1.0
    gap_from: "Job | None" = None
    looser: "Job | None" = None
    alone: bool = False
    checkout: Path | None = None

    @property
    def needs(self) -> list["Job"]:
        return [*self.inputs.values(), *filter(None, (self.pace, self.gap_from))]

    @property
    def peer(self) -> bool:
        return self.work.startswith("peer_")

    def by_checkout(self, checkout: Path) -> "Job":
        """The same work on the same inputs, done by another checkout."""
        return replace(self, name=f"earlier_{self.name}", checkout=checkout)


def with_needs(jobs: Iterable[Job]) -> list[Job]:
    """The jobs and all that they need, each once and after its needs."""
    ordered: dict[str, Job] = {}
    for job in jobs:
        for each in (*with_needs(job.needs), job):
            ordered.setdefault(each.name, each)
    return list(ordered.values())


@dataclass(frozen=True)
class Limits:
    """No solve gets more than `seconds`, nor more than `times` the time of the job that paces it.

    Without `times`, that multiple is a fifth more than the target needs.
    """

    seconds: float = 900.0
    times: float | None = None

    def multiple(self, job: Job) -> float:
        return 1.2 * job.ratio if self.times is None else self.times

    def of(self, job: Job, records: Records) -> float:
        if job.pace is None:
            return self.seconds
        return min(self.seconds, self.multiple(job) * records[job.pace.name]["seconds"])


def settled(job: Job, records: Records, limits: Limits) -> bool:
    """Whether the saved result stands. One that ran out of time stands until it is given more."""
    record = records.get(job.name)
    if record is None or record["status"] == "failed":
        return False
    if record["status"] == "done" and record.get("gap_met", True):
        return True
    raised = limits.seconds > record["limit_most_s"] or limits.multiple(job) > record["limit_times"]
    paced = job.pace is None or "seconds" in records.get(job.pace.name, {})
    return not (raised and paced and limits.of(job, records) > record["limit_s"])


def borrowed(job: Job, records: Records, limit_s: float) -> Record | None:
    """The looser job's result, if it proved this gap too, or outlasted this time limit."""
    if job.looser is None or (record := records.get(job.looser.name)) is None:
        return None
    proved = record["status"] == "done" and record["gap"] <= job.arguments["gap"]
    outlasted = record["status"] == "cut off" and record["seconds"] >= limit_s
    return record | {"same_as": job.looser.name} if proved or outlasted else None
