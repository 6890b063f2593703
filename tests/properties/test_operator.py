"""The operator's sequence on small random systems, over two short days. The audit checks each."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pyflex.case.build import make_case
from pyflex.settings import Solver
from tests.properties.networks import nodal_market, on_grid
from tests.properties.simulation import START, simulate
from tests.properties.systems import random_market, random_tables

PRODUCTS = ("none", "ir", "fo", "caiso_ir", "isone_options", "ercot_drrs", "perfect")
SEEDS = range(len(PRODUCTS))
HOURS = 2  # of a day


def real_fleet(seed):
    """A random system with bids, traders, a demand curve, an energy limit and slow units."""
    rng = np.random.default_rng([seed, 7])
    tables = random_tables(seed, 2 * HOURS, 4, seed % 2 == 0, True, through_time=seed % 4 == 1)
    units = tables["units"]
    size = units.pmax_mw.sum()
    units.loc[:1, "start_time_h"] = rng.choice([0.5, 2, 5, 5, 5], 2)
    units.loc[1, ["initial_hours", "initial_mw", "no_load_usd_per_h"]] = -9.0, 0.0, 3000.0
    units["sells_flexibility"] = rng.random(len(units)) < 0.8
    hydro = {"unit": "hydro", "pmax_mw": 0.1 * size, "cost_usd_per_mwh": 2.0, "pmin_mw": 0.0}
    hydro |= {"daily_energy_mwh": size * rng.uniform(0.05, 0.25), "initial_mw": 0.0}
    tables["units"] = pd.concat([units, pd.DataFrame([hydro])], ignore_index=True)

    later = START + pd.Timedelta(hours=2)
    bids = [
        ("tie", "supply", 0.04, rng.uniform(30, 60), False, START),
        ("tie", "demand", 0.05, rng.uniform(5, 30), False, START),
        ("tie", "supply", 0.03, rng.uniform(20, 90), False, later),
        ("smelter", "demand", 0.03, rng.uniform(40, 300), False, START),
        ("inc", "supply", 0.08, rng.uniform(5, 40), True, START),
        ("dec", "demand", 0.04, rng.uniform(20, 70), True, START),
    ]
    bids = pd.DataFrame(
        bids, columns=["bidder", "side", "mw", "price_usd_per_mwh", "virtual", "time"]
    )
    tables["bids"] = bids.assign(mw=size * bids.mw)
    tables["traders"] = pd.DataFrame({"trader": ["desk"], "max_mw": [0.06 * size]})
    if (services := tables["services"]) is not None:
        services.loc[services.service == "non_spin", "requirement_mw"] = np.nan
        curve = {"up_to_mw": size * np.array([0.05, 0.08, 0.12]), "price_usd_per_mw": [6000, 90, 4]}
        tables["service_curves"] = pd.DataFrame(curve).assign(service="non_spin")
    return make_case(**tables)


@cache
def run_of(seed):
    case = real_fleet(seed)
    options = {"strike_markup": 0.3 * (seed % 3 == 0), "make_whole": seed % 5 == 0}
    market = random_market(seed, **options)
    if seed % 3 == 1:
        case = on_grid(case, seed, islands=1 + seed % 2)
        market = nodal_market(seed, **options)
    market = replace(
        market, rt=replace(market.rt, foresight=("perfect", "persistence")[seed % 4 == 3])
    )
    return case, simulate(case, PRODUCTS[seed % len(PRODUCTS)], market, Solver(), HOURS)


def by_participant(run, table, column):
    return run.table(table).pivot(index="time", columns="participant", values=column)


@pytest.mark.parametrize("seed", SEEDS)
def test_ruc_never_removes_a_commitment(seed):
    case, run = run_of(seed)
    day_ahead = by_participant(run, "da_schedule", "on")[case.units.index]
    added = by_participant(run, "ruc_schedule", "on").reindex_like(day_ahead).notna()
    assert run.table("ruc_schedule").on.all()
    assert not (added & day_ahead).any().any()
    real_time = by_participant(run, "rt_dispatch", "on")
    committed = (day_ahead | added).reindex(real_time.index, method="ffill")
    never_out = [] if case.outages is None else case.outages.unit
    slow = case.units.index[~case.fast].difference(never_out)
    assert (real_time[slow] >= committed[slow]).all().all()


def test_ruc_and_virtual_bids_and_starts_are_all_at_work_in_these_runs():
    runs = [run_of(seed)[1] for seed in SEEDS]
    assert sum(len(run.table("ruc_schedule")) for run in runs) > 0
    assert sum(len(run.table("rt_starts")) for run in runs) > 0
    for name in ("inc", "dec", "desk"):
        assert any(any(run.values("da_schedule", "mw", participant=name)) for run in runs)


@pytest.mark.parametrize("seed", SEEDS)
def test_virtual_bids_change_no_physical_balance_in_real_time(seed):
    case, run = run_of(seed)
    mw = by_participant(run, "rt_dispatch", "mw")
    physical = mw.drop(columns=["inc", "dec", "desk"])
    assert physical.sum(axis=1).tolist() == approx([0] * len(mw), abs=1e-4)
    assert (-mw.town).tolist() == approx(case.actuals.town.tolist())


@pytest.mark.parametrize("seed", SEEDS)
def test_no_unit_starts_sooner_than_its_start_time(seed):
    case, run = run_of(seed)
    starts = run.table("rt_starts")
    notice_h = (starts.time - starts.ordered) / pd.Timedelta(hours=1)
    assert (notice_h >= starts.participant.map(case.units.start_time_h).astype(float)).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_no_unit_exceeds_its_energy_limit(seed):
    case, run = run_of(seed)
    for day in run.days:
        for table, hours in (("da_schedule", 1), ("rt_dispatch", 0.25)):
            made = hours * day[table].mw[day[table].participant == "hydro"].sum()
            assert made <= case.units.daily_energy_mwh["hydro"] + 1e-4


@pytest.mark.parametrize("seed", SEEDS)
def test_the_ledger_balances(seed):
    ledger = run_of(seed)[1].table("ledger")
    assert ledger.groupby(["stage", "time"]).usd.sum().abs().max() < 1e-4
