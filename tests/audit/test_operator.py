"""Changes to what the operator's sequence stores are found by recomputation."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from pyflex.audit import verify
from tests.audit.runs import change_one, edit, store
from tests.properties.simulation import START, small_case, unit

# The column to change, by how much, and among which rows.
CHANGES = {
    "case/bids": ("price_usd_per_mwh", 1, None),
    "case/traders": ("max_mw", 1, None),
    "case/service_curves": ("up_to_mw", 1, None),
    "da_bids": ("accepted_mw", 0.1, None),
    "da_energy_values": ("price", 3, None),
    "ruc_costs": ("minimum_load_usd", 1, None),
    "rt_requirements": ("mw", 0.1, None),
    "rt_starts": ("ordered", pd.Timedelta(hours=6), None),
}


def real_fleet():
    """The evening's 95th percentile needs `steam`, and `gas` trips at noon for an hour."""
    load = 150 - 50 * np.cos((np.arange(24) - 5) * np.pi / 12)
    slow = {"start_time_h": 8, "min_up_h": 4, "startup_usd": 300, "co2_t_per_mwh": 0.9}
    units = [
        unit("coal", 120, 12, pmin_mw=60, initial_mw=100, must_run=True, **slow),
        unit("gas", 70, 30, initial_mw=10, must_run=True),
        unit("steam", 80, 60, pmin_mw=20, initial_hours=-9, **slow),
        unit("peaker", 30, 70, pmin_mw=10, start_time_h=0.5, initial_hours=-9, startup_usd=50),
        unit("hydro", 20, 1, daily_energy_mwh=100, initial_mw=0),
    ]
    noon = START + pd.Timedelta(hours=12)
    trip = {"unit": "gas", "start": noon, "end": noon + pd.Timedelta(hours=1), "forced": True}
    bid = {"bidder": "tie", "side": "supply", "mw": 10, "price_usd_per_mwh": 35}
    return small_case(
        units,
        {"load": {0: 0.7 * load, 50: load, 100: 1.4 * load}},
        {"load": load},
        services=[{"service": "spin"}],
        service_curves={"service": "spin", "up_to_mw": [5, 10], "price_usd_per_mw": [900, 40]},
        bids=[bid],
        traders=[{"trader": "desk", "max_mw": 5}],
        outages=[trip],
    )


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("operator") / "run"
    return store(out, real_fleet(), products=("none",), study={"scenarios": 20})


@pytest.fixture
def folder(run, tmp_path):
    return shutil.copytree(run, tmp_path / "run")


def named(folder):
    return {table for finding in verify(folder, digests=False) for table in finding.tables}


def test_the_run_passes(run):
    assert verify(run) == []


@pytest.mark.parametrize("table", CHANGES)
def test_one_changed_value(folder, table):
    change_one(folder, table, *CHANGES[table])
    assert table in named(folder)


@pytest.mark.parametrize("table", ["ruc_schedule", "rt_starts"])
def test_a_missing_row(folder, table):
    edit(folder, table, lambda rows: rows.drop(rows.index[0]))
    assert table in named(folder)


def test_a_lower_energy_limit(folder):
    change_one(folder, "case/units", "daily_energy_mwh", -1, "unit == 'hydro'")
    assert any("the day's energy" in each.problem for each in verify(folder, digests=False))


@pytest.mark.parametrize("key", ["ruc_cost_usd", "virtual_profit_usd", "curtailed_mwh", "co2_t"])
def test_a_changed_total(folder, key):
    summary = json.loads((folder / "summary.json").read_text())
    summary["products"]["none"][key] += 1
    (folder / "summary.json").write_text(json.dumps(summary))
    assert any(key in each.problem for each in verify(folder, digests=False))
