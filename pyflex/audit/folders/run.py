"""The audit of one results folder, with one product's day in memory at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from pyflex.audit.chain import Chain
from pyflex.audit.findings import Checks
from pyflex.audit.folders.evidence import FORESEEN, Evidence, check_evidence, draws_of, foreseen
from pyflex.audit.folders.out_of_sample import check_out_of_sample
from pyflex.audit.folders.weeks import check_study
from pyflex.audit.money.totals import check_summary
from pyflex.audit.stored.design import Design
from pyflex.audit.stored.system import System, check_case
from pyflex.errors import InputError
from pyflex.results.reader import REPLAY, SCREENED, Results

CASE = ("units", "offers", "startups", "resources", "services", "storage")
OPTIONAL = (
    *("requirements", "fuel_prices", "outages", "interfaces"),
    *("bids", "traders", "service_curves", "stated_strikes"),
)
DAY_AHEAD = (
    *("initial_state", "net_load_forecast", "da_forecast"),
    *("reserve_curves", "option_terms", "ir_demand", "da_levels", "da_bids", "da_energy_values"),
    *("requirements", "da_schedule", "da_reserves", "flex_awards", "da_spill", "da_storage"),
    *("da_prices", "da_costs", "da_shortfalls", "da_solves", "ledger", "uplift", "exposure"),
)
REAL_TIME = (
    *("rt_actuals", "rt_dispatch", "rt_reserves", "rt_storage"),
    *("rt_prices", "rt_costs", "rt_shortfalls", "rt_solves", "rt_initial_state"),
    *("rt_starts", "rt_requirements"),
)
RELIABILITY = ("ruc_schedule", "ruc_costs")
CHOICES = ("lost_opportunity", "tie_awards")
SETTLED = ("ledger", "uplift", "exposure")
GRID = ("buses", "lines", "links", "shares")
ON_A_GRID = {
    DAY_AHEAD: (
        *("da_bus_prices", "da_islands", "da_flows", "da_shed", "da_dumped"),
        *("da_withdrawals", "da_delivery"),
    ),
    REAL_TIME: ("rt_bus_prices", "rt_islands", "rt_flows", "rt_shed", "rt_dumped", "basis_risk"),
}
OUT_OF_SAMPLE = ("oos_costs", "oos_check", "oos_ties")


@contextmanager
def readable(check: Checks, what: str) -> Iterator[None]:
    """A table with a file, a column or a type missing is a finding too, and ends that audit."""
    try:
        yield
    except InputError as error:
        check.report(what, f"could not be audited: {error}")
    except (LookupError, AttributeError, TypeError, ValueError) as error:
        check.report(what, f"could not be audited, as it is not laid out as stored: {error!r}")


def audit_run(check: Checks, results: Results) -> Evidence | None:
    with readable(check, "case"):
        names = [*CASE, *(name for name in OPTIONAL if results.has(f"case/{name}"))]
        names += GRID if results.summary.get("network") else ()
        case = {name: results.case_table(name) for name in names}
        settings = results.settings
        check_case(check, System(case, Design(settings.market), results.summary))
        systems = {
            product: System(case, Design.of(settings, product), results.summary)
            for product in settings.products
        }
        with readable(check, "study"):
            check_study(check, results)
        if sorted(results.products) != sorted(results.settings.products):
            check.report("summary.json settings.yaml", "they list different products")
        audited = []
        for product in results.products:
            scoped = check.within(product)
            if product not in systems:
                continue
            with readable(scoped, "results"):
                rows = pd.DataFrame(_audit_days(scoped, results, systems[product], product))
                happened = rows[rows.draw == 0].drop(columns=FORESEEN, errors="ignore")
                check_summary(scoped, results.summary["products"][product], happened)
                audited.append(rows.assign(product=product))
        if len(audited) == len(results.products):
            with readable(check, "study/replays summary.json"):
                screened = pd.DataFrame(_audit_screened(check, results, systems))
                rows = pd.concat(audited, ignore_index=True)
                return check_evidence(check, results, rows, screened)
    return None


def _audit_days(
    check: Checks, results: Results, system: System, product: str
) -> Iterator[dict[str, Any]]:
    settings = results.settings
    names = list(_stored(system, DAY_AHEAD))
    if settings.task == "study":
        names += RELIABILITY + _stored(system, REAL_TIME)
    if settings.study.out_of_sample.enabled:
        names += OUT_OF_SAMPLE
    names += CHOICES
    if results.has("study/replays"):
        names.append("foreseen")
    for _, block in results.days.groupby("block"):
        chain = None
        for date, weight in zip(block.day, block.weight, strict=True):
            tables = {name: results.table(name, product, date) for name in names}
            for name, table in tables.items():
                if (table["product"] != product).any():
                    check.report(name, "a row is of another product", f"{date:%Y-%m-%d}")
            hours = _hours(check, date, tables["net_load_forecast"])
            state = tables["initial_state"]
            if (state.time != hours[0]).any() or (chain is not None and len(state)):
                check.report("initial_state", "a row is not at the start of its block")
            if chain is None:
                if sorted(state.participant) != sorted(system.names[system.sellers]):
                    check.report("initial_state", "it is not one row for each unit and storage")
                chain = Chain(check, system, settings.solver, state)
                chain.check_start(own_state=bool(block.own_state.all()))
            if "oos_costs" in tables:
                check_out_of_sample(check, settings.study.out_of_sample, tables, hours[0])
            labels = {"day": date, "weight": weight}
            for figures in _audit_replays(results, chain, product, date, hours, tables):
                yield figures | labels
            if "foreseen" in tables:
                labels |= foreseen(check, tables, system.design.knows_actuals)
            yield chain.audit(hours, tables) | labels | {"draw": 0}


def _audit_replays(
    results: Results,
    chain: Chain,
    product: str,
    date: pd.Timestamp,
    hours: pd.DatetimeIndex,
    tables: dict[str, pd.DataFrame],
) -> Iterator[dict[str, Any]]:
    names = (*_stored(chain.system, REAL_TIME), *SETTLED)
    knows_actuals = chain.system.design.knows_actuals
    for draw, rank in draws_of(results, product, date).items():
        check = chain.check.within(f"draw {draw}")
        own = {name: results.table(REPLAY + name, product, date, draw=draw) for name in names}
        for name, table in own.items():
            if ((table.draw != draw) | (table["product"] != product)).any():
                check.report(REPLAY + name, "a row is of another replay", f"{date:%Y-%m-%d}")
        figures = chain.replay(check, hours, tables | own) | foreseen(
            check, tables, knows_actuals, rank
        )
        yield figures | {"draw": draw}


def _audit_screened(
    check: Checks, results: Results, systems: dict[str, System]
) -> Iterator[dict[str, Any]]:
    rows = results.study_table("screened") if results.has("study/screened") else None
    for product, date in () if rows is None else zip(rows["product"], rows.day, strict=True):
        scoped = check.within(product, "screened")
        system = systems[product]
        names = (*_stored(system, DAY_AHEAD), *RELIABILITY, "foreseen")
        tables = {name: results.table(SCREENED + name, product, date) for name in names}
        chain = Chain(scoped, system, results.settings.solver, tables["initial_state"])
        chain.check_start(own_state=False)
        hours = _hours(scoped, date, tables["net_load_forecast"])
        labels = {"product": product, "day": date}
        for figures in _audit_replays(results, chain, product, date, hours, tables):
            yield figures | labels
        yield (
            chain.audit(hours, tables)
            | foreseen(scoped, tables, system.design.knows_actuals)
            | labels
            | {"draw": 0}
        )


def _stored(system: System, stage: tuple[str, ...]) -> tuple[str, ...]:
    return stage if system.grid is None else stage + ON_A_GRID[stage]


def _hours(check: Checks, date: pd.Timestamp, forecast: pd.DataFrame) -> pd.DatetimeIndex:
    """The hours that were cleared. One stray row in the forecast does not move them."""
    rows = forecast.time.value_counts()
    times = rows.index[rows > 1]
    if times.min().normalize() != date:
        check.report("net_load_forecast study/days", "it begins on another day", f"{date:%Y-%m-%d}")
    return pd.date_range(times.min(), times.max(), freq="h")
