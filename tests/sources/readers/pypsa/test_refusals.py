"""What pyflex cannot represent is refused by component, name and attribute."""

import pandas as pd
import pytest

from pyflex.sources.load import load_case
from tests.sources.readers.pypsa.networks import cleared, cost_of, saved
from tests.sources.readers.pypsa.small import (
    COST,
    cheap,
    committable,
    link,
    network,
    store,
    transformer,
    written,
)
from tests.sources.samples import refusal

CHANGING = [0.9, 0.5, 0.7]
LISTS = {
    "Generator": "generators",
    "StorageUnit": "storage_units",
    "Line": "lines",
    "Transformer": "transformers",
    "Link": "links",
}
UNREPRESENTED = [
    ("p_nom_extendable", cheap(p_nom_extendable=True)),
    ("marginal_cost_quadratic", cheap(marginal_cost_quadratic=[0, 0.1, 0])),
    ("maintainable", cheap(maintainable=True, maintenance_duration=1)),
    ("e_sum_min", cheap(e_sum_min=10)),
    ("e_sum_max", cheap(e_sum_max=10, p_min_pu=-0.1)),
    ("marginal_cost", cheap(marginal_cost={0: 0, 0.5: 20, 1: 10})),
    ("marginal_cost", cheap(marginal_cost={0: 0, 0.5: 10, 1: 20}, p_min_pu=[0, 0.1, 0])),
    ("ramp_limit_up", cheap(ramp_limit_up=CHANGING)),
    ("ramp_limit_up", cheap(ramp_limit_up=0.1, p_min_pu=[0, 0.1, 0])),
    ("ramp_limit_down", cheap(ramp_limit_down=0.1, p_max_pu=CHANGING)),
    ("p_init", cheap(ramp_limit_up=0.5, p_min_pu=0.2, p_init=0)),
    ("committable", committable(p_min_pu=-0.2)),
    ("p_min_pu", committable(p_min_pu=CHANGING)),
    ("p_set", committable(p_set=30)),
    ("p_nom_mod", committable(p_nom_mod=50)),
    ("shut_down_cost", committable(shut_down_cost=5)),
    ("start_up_cost", committable(start_up_cost=CHANGING)),
    ("start_up_cost", committable(start_up_cost=-1)),
    ("stand_by_cost", committable(stand_by_cost=CHANGING)),
    ("ramp_limit_start_up", committable(ramp_limit_up=0.3)),
    ("ramp_limit_start_up", committable(ramp_limit_start_up=0.1)),
    ("ramp_limit_shut_down", committable(ramp_limit_down=0.3, ramp_limit_shut_down=0.6)),
    ("p_max_pu", committable(p_max_pu=[1, 0, 1], min_up_time=2)),
    ("p_max_pu", committable(p_max_pu=[1, 0, 1], min_down_time=2)),
    ("p_max_pu", committable(p_max_pu=[1, 0, 1], ramp_limit_shut_down=0.5)),
    ("p_nom_extendable", store(p_nom_extendable=True)),
    ("cyclic_state_of_charge", store(cyclic_state_of_charge=True)),
    ("standing_loss", store(standing_loss=0.01)),
    ("inflow", store(inflow=CHANGING)),
    ("sign", store(sign=2)),
    ("p_min_pu", store(p_min_pu=-0.5)),
    ("efficiency_store", store(efficiency_store=CHANGING)),
    ("marginal_cost", store(marginal_cost=CHANGING)),
    ("marginal_cost", store(marginal_cost=-1)),
    ("marginal_cost", store(marginal_cost={0: 0, 0.5: 1, 1: 2})),
    ("marginal_cost_storage", store(marginal_cost_storage=1)),
    ("p_set", store(p_set=0)),
    ("p_store_set", store(p_store_set=1)),
    ("p_dispatch_set", store(p_dispatch_set=1)),
    ("state_of_charge_set", store(state_of_charge_set=[float("nan"), 5, float("nan")])),
    ("s_nom_extendable", ("Line", "tie", {"s_nom_extendable": True})),
    ("s_max_pu", ("Line", "tie", {"s_max_pu": CHANGING})),
    ("phase_shift", transformer(phase_shift=CHANGING)),
    ("phase_shift_max", transformer(phase_shift_max=10)),
    ("efficiency", link(efficiency=0.97)),
    ("efficiency", link(efficiency={0: 1, 0.5: 0.9, 1: 0.8})),
    ("marginal_cost", link(marginal_cost=1)),
    ("committable", link(committable=True)),
    ("ramp_limit_up", link(ramp_limit_up=0.5)),
    ("delay", link(delay=1)),
    ("bus2", link(bus2="west", efficiency2=0.1)),
    ("p_max_pu", link(p_max_pu=CHANGING)),
    ("p_set", link(p_set=CHANGING)),
]
FAULTY = [
    ("bus", cheap(bus="nowhere")),
    ("sign", cheap(sign=0)),
    ("p_nom", cheap(p_nom=-1)),
    ("p_min_pu", cheap(p_min_pu=0.6, p_max_pu=CHANGING)),
    ("p_max_pu", cheap(p_max_pu=[1, float("nan"), 1])),
    ("p_set", cheap(p_set=101)),
    ("p_nom", committable(p_nom=float("inf"))),
    ("state_of_charge_initial", store(state_of_charge_initial=11)),
    ("efficiency_dispatch", store(efficiency_dispatch=0)),
    ("efficiency_store", store(efficiency_store=1.1)),
    ("x", transformer(x=0)),
]


def all_at_once(folder, cases):
    """One network with a component for each case, since pypsa is slow to write one."""
    made = network()
    named = []
    for number, (attribute, (component, name, attributes)) in enumerate(cases):
        usual = {"cheap": {"bus": "west", "p_nom": 100}}
        usual["tie"] = {"bus0": "west", "bus1": "east", "x": 0.1, "s_nom": 50}
        made.add(component, f"n{number}_", **usual.get(name, {}) | attributes)
        named.append((component, f"n{number}_", attribute))
    return saved(made, folder), named


@pytest.fixture(scope="module")
def unrepresented(tmp_path_factory):
    path, named = all_at_once(tmp_path_factory.mktemp("pypsa"), UNREPRESENTED)
    return path, named, refusal("pypsa", path).splitlines()


def line_on(lines, component, name, attribute):
    (line,) = [line for line in lines if name in line]
    assert f"net.nc, {component} " in line
    assert f", attribute {attribute}: " in line
    return line


@pytest.mark.parametrize("number", range(len(UNREPRESENTED)), ids=[a for a, _ in UNREPRESENTED])
def test_an_attribute_is_refused_by_name(unrepresented, number):
    _, named, lines = unrepresented
    component, name, attribute = named[number]
    line = line_on(lines, component, name, attribute)
    assert f"system.ignore=[{LISTS[component]}.{attribute}]" in line


def test_each_can_be_ignored_and_is_then_noted(unrepresented):
    path, named, _ = unrepresented
    keys = {f"{LISTS[component]}.{attribute}" for component, _, attribute in named}
    notes = " ".join(load_case("pypsa", path, ignore=sorted(keys)).notes)
    assert all(name in notes for _, name, _ in named)


def test_a_faulty_value_cannot_be_ignored(tmp_path):
    path, named = all_at_once(tmp_path, FAULTY)
    lines = refusal("pypsa", path, ignore=[attribute for attribute, _ in FAULTY]).splitlines()
    for component, name, attribute in named:
        assert "system.ignore" not in line_on(lines, component, name, attribute)


def test_other_components_and_sectors_are_refused_or_left_out_whole(tmp_path):
    path = written(
        tmp_path,
        ("Store", "tank", {"bus": "east", "e_nom": 50, "e_initial": 50}),
        ("Process", "mill", {"bus0": "west", "bus1": "east", "p_nom": 5}),
        ("GlobalConstraint", "co2", {"sense": "<=", "constant": 1}),
        ("Bus", "radiators", {"carrier": "heat"}),
        ("Load", "warmth", {"bus": "radiators", "p_set": 9}),
        link(bus1="radiators", efficiency=3),
    )
    said = refusal("pypsa", path)
    for place in ("Store tank", "Process mill", "GlobalConstraint co2", "Bus radiators, attribute"):
        assert place in said
    ignore = ["stores", "processes", "global_constraints", "buses.carrier"]
    assert cost_of(cleared(load_case("pypsa", path, ignore=ignore))) == pytest.approx(COST)


def test_storage_that_would_gain_by_wasting_energy_is_refused(tmp_path):
    path = written(tmp_path, cheap(marginal_cost=-5), store(efficiency_store=0.9))
    assert "StorageUnit battery, attribute simultaneous_charging" in refusal("pypsa", path)


@pytest.mark.parametrize(
    ("step", "weightings", "additions", "key"),
    [
        (
            "15min",
            {"objective": 0.25, "stores": 0.25, "generators": 0.25},
            [],
            "snapshot_weightings",
        ),
        ("h", {"objective": 2920}, [], "snapshot_weightings"),
        (
            "2h",
            {"objective": 2, "stores": 2, "generators": 2},
            [committable()],
            "snapshot_weightings",
        ),
        ("D", {}, [], "snapshots"),
    ],
)
def test_snapshots_that_are_not_whole_hours_in_a_row(tmp_path, step, weightings, additions, key):
    made = network(*additions)
    path = saved(made, tmp_path, "csv")
    snapshots = pd.read_csv(path / "snapshots.csv", index_col=0).assign(**weightings)
    snapshots["snapshot"] = pd.date_range("2030-01-01", periods=3, freq=step)
    snapshots.to_csv(path / "snapshots.csv")
    assert f"net, {key}: " in refusal("pypsa", path)
    assert cost_of(cleared(load_case("pypsa", path, ignore=[key]))) == pytest.approx(COST)


def test_an_energy_limit_over_several_dates_is_refused(tmp_path):
    path = saved(network(cheap(e_sum_max=100), hours=27), tmp_path, "csv")
    assert "Generator cheap, attribute e_sum_max: the snapshots span" in refusal("pypsa", path)


def test_investment_periods_and_scenarios_are_refused(tmp_path):
    made = network()
    made.investment_periods = [2030, 2040]
    assert "investment_periods" in refusal("pypsa", saved(made, tmp_path))
    made = network()
    made.set_scenarios({"low": 0.5, "high": 0.5})
    assert "scenarios" in refusal("pypsa", saved(made, tmp_path))
