"""A row of the table: one figure over several samples, held against its target."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from benchmarks.jobs import Job, Record, Records


@dataclass(frozen=True)
class Row:
    """`value` makes the figure from the records of one sample's jobs.

    A rival comes first in its sample, and the figure rises with its time. So where it was cut
    off, the figure is a lower bound.
    """

    title: str
    samples: Sequence[Sequence[Job]]
    value: Callable[..., float]
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    same_results: bool = False
    same_problem: bool = False
    always: bool = False  # the target is for the worst sample, and not for the median


Rows = Iterator[Row]


def seconds(record: Record) -> float:
    return record["seconds"]


def ratio(key: str = "seconds") -> Callable[[Record, Record], float]:
    return lambda first, second: first[key] / second[key]


def evaluate(row: Row, records: Records) -> dict[str, Any] | None:
    """The median and the worst of the samples that have results, and whether the target is met."""
    usable = {name for name, record in records.items() if record["status"] != "failed"}
    whole = [jobs for jobs in row.samples if all(job.name in usable for job in jobs)]
    found = [[records[job.name] for job in jobs] for jobs in whole]
    if not found:
        return None
    lows = [row.value(*each) for each in found]
    cut = [each[0]["status"] == "cut off" for each in found]
    highs = [math.inf if stopped else low for low, stopped in zip(lows, cut, strict=True)]
    worst = max if row.at_least is None else min
    judged = worst if row.always else median
    faults = sorted({fault for each in found for fault in _faults(row, each)})
    return {
        "title": row.title,
        "unit": row.unit,
        "at_least": row.at_least,
        "at_most": row.at_most,
        "samples": len(found),
        "cut_off": sum(cut),
        "values": lows,
        "median": median(lows),
        "median_is_bound": median(highs) > median(lows),
        "worst": worst(lows),
        "worst_is_bound": worst(highs) > worst(lows),
        "faults": faults,
        "met": False if faults else _met(row, judged(lows), judged(highs)),
    }


def _met(row: Row, low: float, high: float) -> bool | None:
    """None where there is no target, or the rival was cut off too early to tell."""
    if row.at_least is not None:
        return True if low >= row.at_least else False if high < row.at_least else None
    if row.at_most is not None:
        return True if high <= row.at_most else False if low > row.at_most else None
    return None


def _faults(row: Row, sample: list[Record]) -> list[str]:
    """A time counts only for a right answer: its gap proven, and in keeping with the rival's."""
    faults = ["gap not proven" for record in sample if not record.get("gap_met", True)]
    if (sample[0].get("rival") or row.same_problem) and all(
        "bound_usd" in record for record in sample
    ):
        best = min(record["objective_usd"] for record in sample)
        if max(record["bound_usd"] for record in sample) > best + 1e-6 * abs(best):
            faults.append("a bound exceeds the other's objective")
    if row.same_results and len({record["digest"] for record in sample}) > 1:
        faults.append("the results differ")
    return faults
