"""One changed value in each stored table is found by recomputation, with no help from digests."""

import json

import pandas as pd
import pytest

from pyflex.audit import verify
from tests.audit.runs import change_one, edit, file_of

# The column to change, by how much, and among which rows.
CHANGES = {
    "case/offers": ("price_usd_per_mwh", 0.01, None),
    "case/resources": ("cost_usd_per_mwh", 0.01, None),
    "case/services": ("scarcity_usd_per_mw", 1, None),
    "case/startups": ("startup_usd", 1, "unit == 'peaker'"),
    "case/storage": ("round_trip_efficiency", 0.01, None),
    "case/units": ("no_load_usd_per_h", 0.1, None),
    "da_costs": ("energy_usd", 0.1, None),
    "da_forecast": ("mw", 0.01, None),
    "da_levels": ("mw", 0.01, None),
    "da_prices": ("price", 0.01, "service == 'energy'"),
    "da_reserves": ("mw", -0.01, None),
    "da_schedule": ("mw", 0.01, None),
    "da_shortfalls": ("usd", 0.1, None),
    "da_solves": ("cost_usd", 1, None),
    "da_spill": ("mw", 0.01, None),
    "da_storage": ("stored_mwh", 0.01, None),
    "exposure": ("usd", 0.01, None),
    "flex_awards": ("mw", 0.01, None),
    "initial_state": ("mw", 0.01, "participant == 'coal'"),
    "ir_demand": ("mw", 0.01, None),
    "ledger": ("usd", 0.01, None),
    "lost_opportunity": ("usd", 1, None),
    "net_load_forecast": ("mw", 0.01, "percentile == 50"),
    "oos_check": ("fast_usd", 1, None),
    "oos_costs": ("cost_usd", 1, None),
    "requirements": ("mw", 0.01, None),
    "reserve_curves": ("price", 0.01, None),
    "rt_actuals": ("mw", 0.01, "participant == 'load'"),
    "rt_costs": ("energy_usd", 0.1, None),
    "rt_dispatch": ("mw", 0.01, None),
    "rt_initial_state": ("mw", 0.01, "participant == 'coal'"),
    "rt_prices": ("price", 0.01, "stage == 'rtc' and service == 'energy'"),
    "rt_reserves": ("mw", -0.01, None),
    "rt_shortfalls": ("mwh", 0.01, None),
    "rt_solves": ("bound_usd", 1, None),
    "rt_storage": ("stored_mwh", 0.01, None),
    "study/days": ("weight", -1, None),
    "uplift": ("usd", 0.1, None),
}

# See test_operator.py.
OF_THE_OPERATOR = (
    *("da_bids", "da_energy_values", "ruc_schedule", "ruc_costs", "rt_starts", "rt_requirements"),
)


def named(folder):
    return {table for finding in verify(folder, digests=False) for table in finding.tables}


def test_the_run_passes_and_every_table_has_a_change(eventful_day):
    assert verify(eventful_day) == []
    paths = [*eventful_day.glob("*.parquet"), *eventful_day.glob("[cs]*/*.parquet")]
    names = {p.relative_to(eventful_day).with_suffix("").as_posix() for p in paths}
    # Three are empty under FO. See test_defined.py and tests/study/test_evidence.py.
    assert names == {*CHANGES, "option_terms", "oos_ties", "tie_awards", *OF_THE_OPERATOR}


@pytest.mark.parametrize("table", CHANGES)
def test_one_changed_value(folder, table):
    change_one(folder, table, *CHANGES[table])
    assert table in named(folder)


def test_a_changed_dispatch_price_though_it_settles_nothing(folder):
    noon = "stage == 'rtd' and service == 'energy' and time.dt.hour == 12"
    change_one(folder, "rt_prices", "price", 1, noon)
    assert "rt_prices" in named(folder)


def test_a_changed_total_in_the_summary(folder):
    summary = json.loads((folder / "summary.json").read_text())
    summary["products"]["fo"]["system_cost_usd"] += 1
    (folder / "summary.json").write_text(json.dumps(summary))
    (finding,) = verify(folder, digests=False)
    assert finding.tables == ("summary.json",) and "system_cost_usd" in finding.problem


def test_a_ledger_that_still_balances_but_pays_the_wrong_unit(folder):
    first = "stage == 'da' and item == 'energy' and time.dt.hour == 9 and participant == "
    change_one(folder, "ledger", "usd", 5, first + "'coal'")
    change_one(folder, "ledger", "usd", -5, first + "'gas'")
    (finding,) = verify(folder, digests=False)
    assert "energy, 2018-06-04 09:00" in finding.place and "1 more" in finding.problem


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda rows: rows.iloc[1:], "missing"),
        (lambda rows: pd.concat([rows, rows.iloc[:1]]), "repeated"),
        (lambda rows: rows.assign(mw=rows.mw.mask(rows.index == 3)), "has no mw"),
        (lambda rows: rows.replace({"participant": {"gas": "oil"}}), "has no place"),
        (lambda rows: rows.drop(columns="mw"), "could not be audited"),
    ],
)
@pytest.mark.spoils_layout
def test_rows_and_columns_that_are_out_of_place(folder, change, problem):
    edit(folder, "da_schedule", change)
    assert problem in verify(folder, digests=False)[0].problem


def test_a_damaged_file_is_a_finding(folder):
    file = file_of(folder, "ledger")
    file.write_bytes(file.read_bytes()[:100])
    assert f"{file} is missing or damaged" in verify(folder)[0].problem
