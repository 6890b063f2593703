"""With forecast errors beside it, a network is a case for a whole study."""

import pytest

import pyflex
from pyflex.errors import InputError
from pyflex.settings import System
from pyflex.sources.export import export_case
from pyflex.study.planning.plan import make_plan
from tests.sources.readers.pypsa.networks import saved
from tests.sources.readers.pypsa.small import committable, network, store


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    wind = {"bus": "west", "p_nom": 20, "carrier": "wind", "p_max_pu": [0.2, 0.5, 0.4] * 16}
    made = network(
        ("Carrier", "gas", {"co2_emissions": 0.2}),
        committable(carrier="gas", efficiency=0.5),
        store(cyclic_state_of_charge=True, max_hours=4),
        ("Generator", "farm", wind),
        ("Generator", "east load shedding", {"bus": "east", "p_nom": 1e6, "marginal_cost": 9000}),
        ("Generator", "abroad", {"bus": "west", "p_nom": 8, "p_min_pu": -0.5, "marginal_cost": 20}),
        hours=48,
    )
    folder = tmp_path_factory.mktemp("pypsa")
    (folder / "errors.csv").write_text("resource,sd_share\nload,0.03\nwind,0.15\n")
    return saved(made, folder)


@pytest.fixture(scope="module")
def case(path):
    return pyflex.load_case("pypsa", path, errors=path.parent / "errors.csv")


def test_the_series_are_the_actuals(case):
    assert case.actuals.town.iloc[:12].tolist() == [40] * 4 + [60] * 4 + [80] * 4
    assert case.actuals.farm.iloc[0] == pytest.approx(4)
    assert case.synthetic
    assert not case.single_horizon
    assert case.firm_price is None


def test_what_only_served_pypsas_optimiser_gives_way_to_the_markets_own_rules(case):
    assert list(case.units.index) == ["cheap", "dear"]
    assert case.units.initial_hours.isna()["cheap"]
    assert case.storage.initial_mwh["battery"] == 20
    assert "overload_usd_per_mwh" not in case.network.lines


def test_a_tie_bids_on_both_sides(case):
    blocks = case.bids[["bidder", "side", "mw", "price_usd_per_mwh"]].to_numpy().tolist()
    assert sorted(blocks) == [["abroad", "demand", 4, 20], ["abroad", "supply", 8, 20]]


def test_emissions_are_those_of_the_fuel_over_the_efficiency(case):
    assert case.units.co2_t_per_mwh.tolist() == pytest.approx([0.4, 0])


def test_without_errors_a_study_says_how_to_give_them(path):
    plain = pyflex.load_case("pypsa", path, ignore=["cyclic_state_of_charge"])
    with pytest.raises(InputError, match=r"system\.errors=FILE"):
        make_plan(plain, pyflex.Settings(system=System(name="pypsa", path=str(path))))


@pytest.mark.slow
def test_a_study_of_the_exported_case_has_the_same_results(case, tmp_path):
    export_case(case, tmp_path / "case")
    costs = []
    for each in (case, pyflex.load_case("folder", tmp_path / "case")):
        out = str(tmp_path / f"run{len(costs)}")
        settings = pyflex.Settings(products=["ir"], study={"days": 1}, workers=1, out=out)
        summary = pyflex.run(each, settings, report=False).summary
        costs.append(summary["products"]["ir"]["system_cost_usd"])
    assert costs[0] == pytest.approx(costs[1])
