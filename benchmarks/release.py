"""The measures that hold this checkout against release 1."""

from collections.abc import Iterable
from dataclasses import replace

from benchmarks.catalogue import SMALL_FLEETS, Catalogue, as_plain
from benchmarks.jobs import Job, Record
from benchmarks.rows import Row, Rows, ratio, seconds

FASTER = "Faster than release 1"


def real_time(c: Catalogue) -> Rows:
    c = replace(c, shared=True)
    for product in c.products:
        pairs = _pairs(c.real_time(day, product) for day in c.days())
        yield Row(f"{FASTER}, real time, `{product}`", pairs, ratio(), "times", at_least=4)


def day_ahead(gap: float, c: Catalogue) -> Rows:
    c = replace(c, shared=True)
    for product in c.products:
        pairs = _pairs(c.fast(day, product, gap) for day in c.days())
        title = f"{FASTER}, day-ahead, `{product}`, {gap:.1%}"
        yield Row(title, pairs, ratio(), "times", at_least=1.5, same_problem=True)
        together = [[job for pair in pairs for job in pair]]
        yield Row(f"{title}: slowest day of each", together, _slowest, "times", at_least=2)


def demo(c: Catalogue) -> Rows:
    yield Row(f"{FASTER}, the demo", _pairs([c.on_workers(2, 2)]), ratio(), "times", at_least=2.5)


def paper(c: Catalogue) -> Rows:
    title = f"{FASTER}, `study=paper study.weeks={c.weeks}`"
    yield Row(title, _pairs([c.paper()]), ratio(), "times", at_least=2.5)


def out_of_sample(c: Catalogue) -> Rows:
    def stage(record: Record) -> float:
        return record["stages"]["out_of_sample"]

    for product in c.products:
        job = replace(c, shared=True).out_of_sample(product)
        title = f"week out of sample, 5,000 scenarios, `{product}`"
        yield Row(f"A {title}", [[job]], stage, "s")
        yield Row(
            f"{FASTER}, a {title}", _pairs([job]), lambda a, b: stage(a) / stage(b), "times", 3
        )


def small_fleets(c: Catalogue) -> Rows:
    for product in c.products:
        jobs = [c.small_fleet(units, product) for units in SMALL_FLEETS[: c.samples]]
        title = f"6 to 30 large units, `{product}`"
        yield Row(f"Day-ahead, {title}", [[job] for job in jobs], seconds, "s")
        pairs = [[replace(job.by_release(), rival=True), job] for job in jobs]
        yield Row(f"{FASTER}, {title}", pairs, ratio(), "times", at_least=3)
        pairs = [[as_plain(job, 1), job] for job in jobs]
        title = f"Always faster than `plain`, {title}"
        yield Row(title, pairs, ratio(), "times", at_least=1, always=True)


def _pairs(jobs: Iterable[Job]) -> list[list[Job]]:
    return [[job.by_release(), job] for job in jobs]


def _slowest(*records: Record) -> float:
    """Release 1's records and ours take turns."""
    return max(map(seconds, records[::2])) / max(map(seconds, records[1::2]))
