"""What a definition promises: IR is one, options never see the actuals, and mistakes are named."""

import re

import pandas as pd
import pytest

from pyflex.errors import InputError
from pyflex.products.catalogue import check_against_case
from pyflex.settings import Settings
from tests.presets import defined
from tests.properties.networks import nodal_market, on_grid
from tests.properties.simulation import START, assert_same, simulate, small_case, unit
from tests.properties.systems import random_case, random_market

QUICK = {"commit_window_min": 75, "dispatch_window_min": 30}


@pytest.mark.parametrize("network", [False, True])
def test_ir_written_out_gives_irs_results(network):
    case = random_case(4, hours=2, units=4, storage=True, actuals=True)
    market = random_market(4, rt=QUICK)
    if network:
        case = on_grid(case, 4, buses=4)
        market = nodal_market(4, rt=QUICK, deployment_factor=1.0)
    up = {"name": "flex_up", "direction": "up", "percentiles": [50, 70, 90], "prices": [400, 30]}
    down = {"name": "flex_down", "direction": "down", "percentiles": [50, 30, 10]}
    down |= {"prices": [60, 8], "renewable_price": 0.01}
    reserves = [each | {"charged_to": "imbalances"} for each in (up, down)]
    ir = simulate(case, "ir", market)
    assert ir.total("flex_awards", "mw") > 10
    assert_same(ir, simulate(case, defined(*reserves, market=market)))


def test_an_options_terms_know_nothing_of_the_day_itself():
    call = {"name": "call", "direction": "up", "mw": [10], "prices": [500], "strike": {"margin": 2}}
    state = {"initial_hours": 9, "must_run": True}
    units = [
        unit("steam", 100, 20, initial_mw=90, **state),
        unit("gas", 100, 60, initial_mw=0, **state),
    ]
    forecast = {"load": {0: [70, 80], 50: [90, 100], 100: [110, 120]}}
    half_past = START + pd.Timedelta(minutes=30)
    outage = {"unit": "steam", "start": half_past, "end": half_past + pd.Timedelta(hours=3)}
    outage["available_mw"] = 50

    def run(load, **tables):
        case = small_case(units, forecast, {"load": load}, **tables)
        return simulate(case, defined(call, market=random_market(0, rt=QUICK)))

    usual = run([90, 95])
    terms = usual.table("option_terms")
    assert (terms.expected_closeout > 1).all()
    for other in (run([150, 60]), run([90, 95], outages=[outage | {"forced": True}])):
        assert other.values("rt_prices", "price") != usual.values("rt_prices", "price")
        pd.testing.assert_frame_equal(other.table("option_terms"), terms)
    planned = run([90, 95], outages=[outage | {"forced": False}]).table("option_terms")
    assert (planned.expected_price > terms.expected_price + 1).all()


GOOD = {"name": "own", "direction": "up", "mw": [10, 20], "prices": [50, 5]}
BY_PERCENTILES = {"mw": [], "percentiles": [50, 80, 95]}


@pytest.mark.parametrize(
    ("mistake", "field"),
    [
        ({"name": ""}, "name"),
        ({"name": "ramp up"}, "name"),
        ({"name": "energy"}, "name"),
        ({"name": "own_energy"}, "name"),
        ({"name": "flex_down"}, "name"),
        ({"direction": None}, "direction"),
        ({"direction": "both"}, "direction"),
        ({"mw": []}, "mw"),
        ({"mw": [10, -1]}, "mw"),
        ({"mw": [10, float("inf")]}, "mw"),
        ({"percentiles": [50, 80, 95]}, "mw"),
        (BY_PERCENTILES | {"percentiles": [50]}, "percentiles"),
        (BY_PERCENTILES | {"percentiles": [50, 20, 5]}, "percentiles"),
        (BY_PERCENTILES | {"percentiles": [0.5, 0.8, 0.95]}, "percentiles"),
        (BY_PERCENTILES | {"percentiles": [50, 80, 101]}, "percentiles"),
        (BY_PERCENTILES | {"direction": "down"}, "percentiles"),
        ({"prices": []}, "prices"),
        ({"prices": [50]}, "prices"),
        ({"prices": [5, 50]}, "prices"),
        ({"prices": [5, -1]}, "prices"),
        ({"prices": ["high", "low"]}, "prices"),
        ({"prices": [float("nan"), 1]}, "prices"),
        ({"price": [50, 5]}, "price"),
        ({"response_min": 0}, "response_min"),
        ({"duration_h": -1}, "duration_h"),
        ({"offline": "sometimes"}, "offline"),
        ({"offline_start_min": 90}, "offline_start_min"),
        ({"ramp_share": -1}, "ramp_share"),
        ({"renewable_price": 1}, "renewable_price"),
        ({"includes": ["own"]}, "includes"),
        ({"includes": ["unknown"]}, "includes"),
        ({"includes": ["reg_down"]}, "includes"),
        ({"name": "spin"}, "name"),
        ({"direction": "down", "counts_energy": True}, "counts_energy"),
        ({"counts_energy": True, "deliverable": True}, "deliverable"),
        ({"strike": "high"}, "strike"),
        ({"strike": float("inf")}, "strike"),
        ({"strike": {"margin": "wide"}}, "strike.margin"),
        ({"strike": {"above": 10}}, "strike.above"),
        ({"held": True, "strike": 50}, "strike"),
        ({"held": True, "counts_energy": True}, "counts_energy"),
        ({"held": True, "deliverable": True}, "deliverable"),
        ({"charged_to": "generators"}, "charged_to"),
    ],
)
def test_a_mistake_in_a_reserve_names_its_field(mistake, field, with_services):
    with pytest.raises(InputError, match=re.escape(f"define.mine.reserves[0].{field}") + r"\b"):
        settings = Settings(products=["mine"], define={"mine": {"reserves": [GOOD | mistake]}})
        check_against_case(settings, with_services)


@pytest.fixture(scope="module")
def with_services():
    services = [{"service": name, "requirement_mw": 1} for name in ("spin", "reg_down")]
    return small_case([unit("gas", 100, 20)], {"load": [50]}, services=services)


OTHER = GOOD | {"name": "other"}
COUNTS = {"counts_energy": True}


@pytest.mark.parametrize(
    ("definition", "field"),
    [
        ({}, "reserves"),
        ({"reserves": GOOD}, "reserves"),
        ({"reserve": [GOOD]}, "reserve"),
        ({"reserves": [GOOD, GOOD]}, "reserves[1].name"),
        ({"reserves": [GOOD, OTHER | {"prices": [1]}]}, "reserves[1].prices"),
        ({"reserves": [GOOD | COUNTS, OTHER | COUNTS]}, "reserves[1].counts_energy"),
        ({"reserves": [GOOD, OTHER | {"held": True, "includes": ["own"]}]}, "reserves[1].includes"),
        ({"like": "ir", "reserves": [GOOD]}, "like"),
        ({"like": "unknown"}, "like"),
        ({"like": "mine"}, "like"),
        ({"like": "ir", "market": {"ir": {"up_prices": [1]}}}, "market.ir.up_prices"),
        ({"like": "ir", "market": {"make_hole": True}}, "market.make_hole"),
        ({"like": "ir", "market": {"lost_load_price": 100}}, "market.lost_load_price"),
        ({"like": "ir", "settlement": "rules.py"}, "settlement"),
        ({"like": "none", "settlement": "rules.py:Rules"}, "settlement"),
    ],
)
def test_a_mistake_in_a_product_names_its_field(definition, field):
    with pytest.raises(InputError, match=re.escape(f"define.mine.{field}") + r"\b"):
        Settings(define={"mine": definition})
