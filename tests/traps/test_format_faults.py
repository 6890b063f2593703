"""Small networks and public-format cases whose right results were worked out independently."""

import pytest
from pytest import approx

import pyflex
from pyflex.audit import verify
from pyflex.errors import InputError
from pyflex.settings import Settings
from tests.properties.simulation import ENGINE

OBJECTIVE_USD = {
    "bid-makes-power": 60_600,
    "bid-above-penalty": -25_000,
    "limit-above-ramp": 20_100,
    "trapped-surplus": 324_000,
    "zones-with-links-only": 88_800,
    "link-to-an-island": 129_600,
    "dc-joined-islands": 3_700,
    "isolated-bus-in-use": 2_600,
    "overload-when-feasible": 10_500,
    "angle-limit-one-way": 5_000,
    "interfaces": 2_600,
    "store-may-end-empty": 1_800,
    "store-with-costs": 3_750,
    "held-off-hour": 6_500,
    "line-penalty": 3_800,
    "initial-power-off-curve": 5_200,
    "format-0.5": 2_600,
}


@pytest.fixture
def cases(shared):
    return shared / "cases" / "faults" / "formats"


def load(folder):
    for system, file in (("ucjl", "case.json"), ("matpower", "case.m")):
        if (folder / file).exists():
            return pyflex.load_case(system, folder / file)
    return pyflex.load_case("folder", folder)


def cleared(folder, out):
    case = load(folder)
    settings = Settings(
        task="clear",
        products=["none"],
        solver={"gap": 1e-6},
        study={} if case.single_horizon else {"days": 1},
        executor={"name": "inline"},
        engine=ENGINE,
        out=str(out / "run"),
    )
    results = pyflex.run(case, settings, report=False)
    assert verify(results.path) == []
    return results


@pytest.mark.parametrize("name", OBJECTIVE_USD)
def test_the_objective(cases, tmp_path, name):
    totals = cleared(cases / name, tmp_path).summary["products"]["none"]
    assert totals["da_objective_usd"] == approx(OBJECTIVE_USD[name], abs=0.01)


def test_no_lmp_is_above_the_value_of_lost_load(cases, tmp_path):
    prices = cleared(cases / "price-above-lost-load", tmp_path).table("da_bus_prices")
    assert prices.query("service == 'energy' and bus == 'b'").price.tolist() == approx([1000])


def test_dumped_surplus_is_announced(cases, tmp_path):
    warnings = cleared(cases / "surplus-unannounced", tmp_path).summary["warnings"]
    assert any("1,680.0 MWh of surplus" in warning for warning in warnings)


def test_a_loss_that_grows_with_flow_is_refused_by_name(cases):
    with pytest.raises(InputError, match=r"LOSS1.*system\.ignore"):
        load(cases / "dc-line-losses")
