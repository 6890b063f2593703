"""The measures of markets on a network."""

from benchmarks.catalogue import GAP, Catalogue
from benchmarks.jobs import Record
from benchmarks.rows import Row, Rows, ratio, seconds

# The lowest cost and the highest bound of three runs of UnitCommitment.jl (Xavier and Qiu, Argonne
# National Laboratory), in benchmark/tables/reference.csv at its commit 88621cd. Those runs drop
# small shift factors, so exact flows need not land between the two.
PUBLISHED_USD = {
    "case118": (5_766_283.50, 5_765_741.47),
    "case300": (19_779_491.78, 19_779_491.78),
    "case1888rte": (26_398_412.55, 26_383_387.83),
    "case1951rte": (28_375_767.96, 28_355_131.26),
    "case3375wp": (17_616_645.69, 17_610_787.94),
    "case6468rte": (66_465_555.88, 66_339_905.48),
}
CONGESTED = ("case1888rte", "case3375wp", "case6468rte")


def against_copper_plate(c: Catalogue) -> Rows:
    for product in c.products:
        jobs = [[c.texas(day, product, limits) for limits in ("base", "none")] for day in c.days()]
        title = f"Texas-7k day-ahead, `{product}`, `base`"
        yield Row(title, [each[:1] for each in jobs], seconds, "s")
        yield Row(f"{title} against a copper plate", jobs, ratio(), "times", at_most=3)


def against_prescient(c: Catalogue) -> Rows:
    jobs = [[c.prescient(day, network=True), c.rts_day(day, network=True)] for day in c.days(2020)]
    yield Row("A day of RTS-GMLC, `none`, `base`", [each[1:] for each in jobs], seconds, "s")
    yield Row("Faster than Prescient, RTS-GMLC, `base`", jobs, ratio(), "times", at_least=5)


def against_published(c: Catalogue) -> Rows:
    for case in list(PUBLISHED_USD)[: c.samples]:
        yield from _published_case(c, case, *PUBLISHED_USD[case])


def _published_case(c: Catalogue, case: str, cost: float, bound: float) -> Rows:
    """The published cost includes penalties, as our objective does."""

    def over_bound(record: Record) -> float:
        return 100 * (record["objective_usd"] / bound - 1)

    def over_cost(record: Record) -> float:
        return 100 * (record["bound_usd"] / cost - 1)

    for cut_offs in (True, False) if case in CONGESTED else (False,):
        jobs = [[c.ucjl(case, cut_offs)]]
        title = f"`{case}`, `n-1`" + ", small factors dropped" * cut_offs
        yield Row(f"{title}: cost over the published bound", jobs, over_bound, "%", at_least=-0.1)
        yield Row(f"{title}: bound over the published cost", jobs, over_cost, "%", at_most=0.1)
    yield Row(f"{title}: gap", jobs, lambda record: 100 * record["gap"], "%", at_most=100 * GAP)
    yield Row(f"{title}: time", jobs, seconds, "s")
    yield Row(f"{title}: memory", jobs, lambda record: record["peak_mb"] / 1000, "GB", at_most=4)
