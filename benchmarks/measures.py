"""The measures, by name: which jobs each compares, and its targets."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from benchmarks import network
from benchmarks.backcast import FUELS
from benchmarks.catalogue import GAP, SMALL_FLEETS, Catalogue, as_plain
from benchmarks.rows import Row, Rows, ratio, seconds

ENGINES = ("jump", "highs")


def day_ahead(gap: float, most_s: float, c: Catalogue) -> Rows:
    for product in c.products:
        jobs = [[c.fast(day, product, gap)] for day in c.days()]
        title = f"Day-ahead with prices, `{product}`, {gap:.1%}"
        yield Row(title, jobs, seconds, "s", at_most=most_s)


def against_plain(gap: float, times: float, c: Catalogue) -> Rows:
    for product in c.products:
        jobs = [[c.plain(day, product, gap, times), c.fast(day, product, gap)] for day in c.days()]
        title = f"Faster than `plain`, `{product}`, {gap:.1%}"
        yield Row(title, jobs, ratio(), "times", at_least=times)


def real_time(c: Catalogue) -> Rows:
    for product in c.products:
        jobs = [[c.real_time(day, product)] for day in c.days()]
        yield Row(f"Real time for a day, `{product}`", jobs, seconds, "s")


def operators_sequence(c: Catalogue) -> Rows:
    for product in c.products:
        for traders, target in ((False, 1.5), (True, 2.2)):
            jobs = [
                [c.whole_day(day, product, "operator", traders), c.whole_day(day, product, "paper")]
                for day in c.days()
            ]
            title = f"A day of the operator's sequence against the paper's, `{product}`"
            title += ", with traders" if traders else ""
            yield Row(title, jobs, ratio(), "times", at_most=target)


def engines(c: Catalogue) -> Rows:
    for stage, make in (("day-ahead", c.fast), ("real time", c.real_time)):
        for product in c.products:
            jobs = [[make(day, product, engine=name) for name in ENGINES] for day in c.days()]
            title = f"`jump` against `highs`, {stage}, `{product}`"
            yield Row(title, jobs, ratio(), "times", at_most=1.2)
    for name in ENGINES:
        title = f"A small clearing, from command to report, `{name}`"
        yield Row(title, [[c.small_clearing(name)]], seconds, "s", at_most=25)


def demo(c: Catalogue) -> Rows:
    yield Row("The demo, two workers", [[c.on_workers(2, 2)]], seconds, "s", at_most=20)


def against_egret(family: str, c: Catalogue) -> Rows:
    jobs = [
        [replace(c.egret(case), pace=c.pglib(case), ratio=10), c.pglib(case)]
        for case in c.cases(family)
    ]
    yield Row(f"pglib `{family}`, {GAP:.1%}", [each[1:] for each in jobs], seconds, "s")
    yield Row(f"Faster than Egret, pglib `{family}`", jobs, ratio(), "times", at_least=10)


def at_egrets_gap(c: Catalogue) -> Rows:
    jobs = [
        [c.egret(case), replace(c.pglib(case), pace=c.egret(case), gap_from=c.egret(case))]
        for case in c.cases("rts_gmlc")
    ]
    yield Row("pglib `rts_gmlc`, at Egret's gap", [each[1:] for each in jobs], seconds, "s")
    yield Row("Faster than Egret, pglib `rts_gmlc`", jobs, ratio(), "times", at_least=1)


def against_prescient(c: Catalogue) -> Rows:
    jobs = [[c.prescient(day), c.rts_day(day)] for day in c.days(2020)]
    yield Row("A day of RTS-GMLC, `none`", [each[1:] for each in jobs], seconds, "s")
    yield Row("Faster than Prescient, RTS-GMLC", jobs, ratio(), "times", at_least=10)


def against_earlier(c: Catalogue) -> Rows:
    for stage, make in (("day-ahead", c.fast), ("real time", c.real_time)):
        for product in c.products:
            jobs = [make(day, product) for day in c.days()]
            pairs = [[job, job.by_checkout(c.earlier)] for job in jobs]
            title = f"Time against an earlier checkout, {stage}, `{product}`"
            yield Row(title, pairs, ratio(), "times", at_most=1, same_problem=True)


def larger_fleet(stage: str, c: Catalogue) -> Rows:
    make = Catalogue.fast if stage == "day-ahead" else Catalogue.real_time
    for product in c.products:
        jobs = [[make(c.larger(10), day, product), make(c, day, product)] for day in c.days()]
        title = f"Ten times the fleet, {stage}, `{product}`"
        yield Row(f"{title}: time", jobs, ratio(), "times", at_most=12)
        yield Row(
            f"{title}: memory", jobs, lambda large, _: large["peak_mb"] / 1000, "GB", at_most=2
        )


def memory(c: Catalogue) -> Rows:
    long, short = c.of_length(c.long_days), c.of_length(2)
    title = f"{c.long_days} days against 2: memory of all processes"
    yield Row(title, [[long, short]], ratio("total_mb"), "times", at_most=1.3)
    title = f"{c.long_days} days: memory of the largest process"
    yield Row(title, [[long]], lambda record: record["peak_mb"] / 1000, "GB", at_most=2)


def workers(c: Catalogue) -> Rows:
    jobs = [[c.on_workers(c.worker_days, 1), c.on_workers(c.worker_days, 2)]]
    title = f"Two workers faster than one, {c.worker_days} days"
    yield Row(title, jobs, ratio(), "times", at_least=1.8, same_results=True)
    yield Row(f"{title}, without loading and report", jobs, ratio("simulation_s"), "times")


def buyers(c: Catalogue) -> Rows:
    for product in c.products:
        jobs = [[c.fast(day, product, buyers=200), c.fast(day, product)] for day in c.days()]
        title = f"200 buyers against 3, day-ahead, `{product}`"
        yield Row(title, jobs, ratio(), "times", at_most=2)


def hourly_offers(c: Catalogue) -> Rows:
    year, tenth = c.hourly_offers(365), c.hourly_offers(36)
    title = "Loading a year of hourly offers"
    yield Row(title, [[year]], seconds, "s", at_most=30)
    yield Row(f"{title}: memory", [[year]], lambda record: record["peak_mb"] / 1000, "GB")
    yield Row(f"{title}, against 36 days", [[year, tenth]], ratio(), "times", at_most=15)


def backcast(c: Catalogue) -> Rows:
    jobs, title = [[c.backcast(), *c.backcast().needs]], "Backcast, even weeks"

    def even(key: str, form: Callable[[float], float] = float) -> Callable[..., float]:
        return lambda scores, *_: form(scores[key])

    yield Row(f"{title}: median error of the price", jobs, even("price_error"), "%", at_most=15)
    yield Row(f"{title}: its rank correlation", jobs, even("rank_correlation"), "", at_least=0.8)
    for fuel in FUELS:
        yield Row(f"{title}: error in {fuel} energy", jobs, even(fuel, abs), "%", at_most=15)


def paper(c: Catalogue) -> Rows:
    yield Row(f"`study=paper study.weeks={c.weeks}`", [[c.paper()]], seconds, "s")


def out_of_sample(c: Catalogue) -> Rows:
    for product in c.products:
        title = f"A week out of sample, 5,000 scenarios, `{product}`"
        jobs = [[c.out_of_sample(product)]]
        yield Row(title, jobs, lambda record: record["stages"]["out_of_sample"], "s")


def small_fleets(c: Catalogue) -> Rows:
    for product in c.products:
        jobs = [c.small_fleet(units, product) for units in SMALL_FLEETS[: c.samples]]
        title = f"6 to 30 large units, `{product}`"
        yield Row(f"Day-ahead, {title}", [[job] for job in jobs], seconds, "s")
        pairs = [[as_plain(job, 1), job] for job in jobs]
        title = f"Always faster than `plain`, {title}"
        yield Row(title, pairs, ratio(), "times", at_least=1, always=True)


MEASURES: dict[str, Callable[[Catalogue], Rows]] = {
    "day-ahead": partial(day_ahead, GAP, 10),
    "plain": partial(against_plain, GAP, 10),
    "day-ahead-tight": partial(day_ahead, 0.001, 60),
    "plain-tight": partial(against_plain, 0.001, 3),
    "real-time": real_time,
    "operator": operators_sequence,
    "engines": engines,
    "demo": demo,
    "egret-ca": partial(against_egret, "ca"),
    "egret-ferc": partial(against_egret, "ferc"),
    "egret-rts": at_egrets_gap,
    "prescient": against_prescient,
    "prescient-network": network.against_prescient,
    "texas-network": network.against_copper_plate,
    "ucjl": network.against_published,
    "earlier": against_earlier,
    "scale": partial(larger_fleet, "day-ahead"),
    "scale-real-time": partial(larger_fleet, "real time"),
    "memory": memory,
    "workers": workers,
    "buyers": buyers,
    "offers": hourly_offers,
    "backcast": backcast,
    "paper": paper,
    "out-of-sample": out_of_sample,
    "small-fleets": small_fleets,
}
# The package that each peer's measures need.
PEERS = {
    "egret-ca": "egret",
    "egret-ferc": "egret",
    "egret-rts": "egret",
    "prescient": "prescient",
    "prescient-network": "prescient",
}
ON_DATA = ("texas-network", "ucjl")
