"""Published results: the five-unit example of doi:10.1109/TEMPR.2025.3529689, and pglib-uc."""

import subprocess
import sys

import pandas as pd
import pytest
from pytest import approx

import pyflex
from pyflex.audit import verify
from pyflex.settings import Market, Settings
from pyflex.sources.load import load_case
from tests.presets import preset
from tests.properties.simulation import ENGINE, Run, simulate
from tests.settlement.given import settle

OPTIONS = {"percentiles": (20, 40, 60, 80, 100), "volume_penalty": 0.01, "scarcity_up": 2000}
# Expected cost; MW of ST1, CT2, CT3 and RE; the energy price; tier 2's prices up and down.
FLEETS = {
    1: (1055, [45, 0, 0, 155], [29, 17, -12]),
    2: (1107, [44, 2, 0, 154], [21, 17, -4]),
    6: (1292, [30, 9, 8, 153], [50, 38, -12]),
}


def assert_published(run, fleet):
    cost, schedule, prices = FLEETS[fleet]
    solve = run.table("da_solves").iloc[0]
    assert solve.objective_usd - solve.volume_usd == approx(cost, abs=0.5)
    mw = [run.total("da_schedule", "mw", participant=p) for p in ("ST1", "CT2", "CT3", "RE")]
    assert mw == approx(schedule, abs=1e-4)
    rows = (("energy", 0), ("flex_up", 2), ("flex_down", 2))
    published = [run.total("da_prices", "price", service=name, tier=tier) for name, tier in rows]
    assert published == approx(prices, abs=0.1)


@pytest.mark.parametrize("fleet", FLEETS)
def test_the_five_unit_fleets(shared, fleet):
    case = load_case("folder", shared / "cases" / "five-unit" / f"fleet{fleet}")
    assert_published(simulate(case, "fo", Market(fo=OPTIONS)), fleet)


@pytest.mark.parametrize(
    ("wind", "price", "weighted"),
    [(131, 170, [-600, -27, -24, 651]), *((mw, 20, [0, -3, -6, 9]) for mw in (141, 155, 165, 172))],
)
def test_the_sixth_fleets_cleared_options_at_the_published_prices(shared, wind, price, weighted):
    case = load_case("folder", shared / "cases" / "five-unit" / "fleet6")
    market = Market(fo=OPTIONS)
    (day,) = simulate(case, "fo", market).days
    quarters = pd.DataFrame({"time": pd.date_range("2018-01-01", periods=4, freq="15min")})
    actual = pd.DataFrame({"participant": ["demand", "RE"], "mw": [-200, wind]})
    day["rt_dispatch"] = day["rt_actuals"] = quarters.merge(actual, "cross")
    day["rt_prices"] = quarters.assign(stage="rtc", service="energy", price=price)
    ledger = settle(case, preset("fo", market), day)["ledger"].query(
        "stage == 'rt' and item != 'energy'"
    )
    paid = [ledger.usd[ledger.participant == p].sum() for p in ("ST1", "CT2", "CT3", "RE")]
    assert [0.2 * usd for usd in paid] == approx(weighted, abs=0.01)
    assert "operator" not in set(ledger.participant)


def test_the_sixth_fleet_from_the_command_line_with_its_premiums(shared, tmp_path):
    out = tmp_path / "run"
    overrides = [
        *("task=clear", "system=folder", f"system.path={shared / 'cases/five-unit/fleet6'}"),
        *("products=[fo]", "solver.gap=0", "market.fo.percentiles=[20,40,60,80,100]"),
        *("market.fo.volume_penalty=0.01", "market.fo.scarcity_up=2000"),
        *(f"engine={ENGINE}", f"out={out}"),
    ]
    done = subprocess.run([sys.executable, "-m", "pyflex", *overrides], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    names = ("da_solves", "da_schedule", "da_prices", "ledger")
    run = Run([{name: pd.read_parquet(out / f"{name}.parquet") for name in names}])
    assert_published(run, 6)
    ledger = run.table("ledger")
    premiums = ledger[ledger["item"] != "energy"].groupby("participant").usd.sum()
    expected = {"ST1": 600, "CT2": 39, "CT3": 48, "RE": -687, "operator": 0}
    assert premiums.reindex(list(expected), fill_value=0).to_dict() == approx(expected, abs=1.5)
    assert verify(out) == []


def test_a_pglib_case_agrees_with_egret(shared, tmp_path):
    """Egret 0.6.2 with HiGHS proved that the optimum lies between these two figures."""
    bound, cost = 3_728_674, 3_732_261
    (file,) = (shared / "data" / "pglib-uc" / "rts_gmlc").glob("2020-07-06.json*")
    settings = Settings(
        task="clear",
        products=("none",),
        solver={"gap": 0.02},
        engine=ENGINE,
        executor={"name": "inline"},
        out=str(tmp_path / "run"),
    )
    results = pyflex.run(load_case("pglib", file), settings, report=False)
    ours = results.summary["products"]["none"]
    assert results.table("da_shortfalls").empty
    assert bound <= ours["da_cost_usd"] <= cost / (1 - 0.02)
    assert ours["da_bound_usd"] <= cost
    assert verify(results.path) == []
