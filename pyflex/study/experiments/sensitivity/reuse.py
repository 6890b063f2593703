"""Which finished jobs another run can copy, and so need not compute."""

from collections.abc import Callable
from dataclasses import replace

from pyflex.case.model import Case
from pyflex.products import Product
from pyflex.results.folder import hold
from pyflex.results.store import Store
from pyflex.settings import Market
from pyflex.study.planning.jobs import Job, list_jobs
from pyflex.study.runner.identity import claim
from pyflex.study.runner.run import Run

_USUAL = Market()


def runs_alike(one: Product, other: Product) -> bool:
    """Whether both markets give the same results.

    What a product takes from `market.ir` and `market.fo` is in its reserves, options and ties.
    """
    return _without_products(one) == _without_products(other)


def clears_alike(one: Product, other: Product) -> bool:
    """Whether the day-ahead market and RUC give the same results.

    Of real time's rules, they foresee only the offers and which units can be started.
    """
    theirs = other.market.rt
    rt = replace(one.market.rt, offers=theirs.offers, commit_window_min=theirs.commit_window_min)
    return runs_alike(one, replace(other, market=replace(other.market, rt=rt)))


def _without_products(product: Product) -> Product:
    return replace(product, market=replace(product.market, ir=_USUAL.ir, fo=_USUAL.fo))


def is_the_same_in(study: dict[str, Job], job: Job) -> bool:
    """The study may have asked a tighter gap, or looked into a day after this plan's last."""
    if job.name not in study:
        return False
    return _clearings_and_gaps(study[job.name]) == _clearings_and_gaps(job)


def _clearings_and_gaps(job: Job) -> list[tuple[str, float | None]]:
    return [(each.name, each.gap) for each in (job, *job.clearings)]


def copy_jobs(case: Case, source: Run, run: Run, same: Callable[[Job], bool]) -> None:
    """Store the source's output of the run's jobs that are the `same`, less the out-of-sample."""
    finished = Store(source.out)
    target = Store(run.out)
    with hold(run.out, claim(run.settings, case, run.plan)):
        for job in filter(same, list_jobs(run.settings, run.plan)):
            if not finished.is_done(job) or target.is_done(job):
                continue
            output = finished.load(job)
            tables = {name: t for name, t in output.tables.items() if not name.startswith("oos_")}
            totals = dict(output.totals)
            totals.pop("out_of_sample_cost_usd", None)
            target.save(job, replace(output, tables=tables, totals=totals))
