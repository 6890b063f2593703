"""Zones, islands, interfaces and slacks at buses, worked by hand. The load is in the east."""

import pandas as pd
import pytest
from pytest import approx

from pyflex.case.build import make_case
from pyflex.errors import InputError
from pyflex.settings import Market
from tests.properties.simulation import START, simulate, unit
from tests.traps.test_network_by_hand import (
    CHEAP,
    DEAR,
    RULES,
    SELLERS,
    by,
    hour,
    line,
    paid,
    prices,
    sold,
)


def link(name="tie", most=100, **columns):
    return {"line": name, "from_bus": "west", "to_bus": "east", "max_mw": most} | columns


def interface(members, **limits):
    rows = [{"interface": "path", "line": name, "weight": w} for name, w in members.items()]
    return pd.DataFrame([rows[0] | limits, *rows[1:]])


def triangle(units, loads, limit, fixed=None, **fields):
    """Equal lines, of which only a-b has a limit. A third of what a sends to c flows on it."""
    mw = {f"load {bus}": size for bus, size in loads.items()}
    resources = [{"resource": f"load {bus}", "kind": "load", "bus": bus} for bus in loads]
    if fixed:
        mw["fixed"] = fixed.pop("mw")
        resources.append({"resource": "fixed", "kind": "fixed"} | fixed)
    lines = [line(a + b, from_bus=a, to_bus=b) for a, b in ("bc", "ac")]
    return make_case(
        units=pd.DataFrame(units),
        resources=pd.DataFrame(resources),
        forecast=pd.DataFrame({"time": START, "percentile": [0, 100], **mw}),
        lines=pd.DataFrame([line("ab", limit, from_bus="a", to_bus="b"), *lines]),
        **fields,
    )


def test_zones_joined_by_a_transfer_limit_have_their_own_prices():
    run = simulate(hour([], links=[link()], actual=170))
    assert prices(run) == approx({"west": 10, "east": 30})
    assert run.cost("da") == approx(100 * 10 + 50 * 30)
    assert run.cost("rt") == approx(20 * 30)
    assert run.values("rt_flows", "mw") == approx([100] * 4)
    assert run.values("rt_bus_prices", "price", bus="west") == approx([10] * 4)
    assert paid(run, "da", "congestion") == approx({"operator": 100 * 20})


def test_a_transfer_limit_may_differ_by_direction():
    reverse = link(from_bus="east", to_bus="west", min_mw=-35)
    assert simulate(hour([], links=[reverse])).cost("da") == approx(35 * 10 + 115 * 30)


def test_a_link_joins_an_island_to_an_ac_grid():
    far = unit("far", 300, 4, bus="isle", must_run=True, initial_mw=25)
    run = simulate(
        hour([line("ac", 90)], [CHEAP, DEAR, far], links=[link(most=25, from_bus="isle")])
    )
    assert prices(run) == approx({"isle": 4, "west": 10, "east": 30})
    assert run.cost("da") == approx(25 * 4 + 90 * 10 + 35 * 30)


@pytest.mark.parametrize(("most", "energy", "east"), [(200, 150, 1), (100, 80, 21)])
def test_reserves_cross_between_zones_only_on_spare_transfer(most, energy, east):
    run = simulate(hour([], SELLERS, links=[link(most=most)]), "ir", Market(**RULES))
    assert sold(run, "up") == approx({"cheap": 20})
    assert run.values("da_schedule", "mw", participant="cheap") == approx([energy])
    assert run.values("da_flows", "mw", state="up") == approx([energy + 20])
    assert prices(run, "flex_up") == approx({"west": 1, "east": east})
    assert run.total("da_delivery", "undelivered_mw") == approx(0, abs=1e-6)


def test_system_wide_reserves_behind_a_full_transfer_are_undelivered():
    market = Market(**RULES, deployment_factor=0)
    run = simulate(hour([], SELLERS, links=[link(most=155)]), "ir", market)
    assert by(run, "da_delivery", "direction", "undelivered_mw") == approx({"up": 15})


def test_an_interface_limits_a_weighted_sum_of_lines_and_links():
    """The link counts double, so the lines carry all 90 MW."""
    limits = interface({"a": 1, "b": 1, "dc": 2}, max_mw=90)
    links = [link("dc", 30, min_mw=0)]
    run = simulate(hour([line("a"), line("b")], links=links, interfaces=limits))
    assert run.values("rt_dispatch", "mw", participant="cheap") == approx([90] * 4)
    assert by(run, "da_flows", "line", "shadow_price") == approx({"path": 20, "dc": -20})
    assert paid(run, "da", "congestion") == approx({"operator": 90 * 20})


@pytest.mark.parametrize(("limits", "cheap"), [({"min_mw": -40}, 40), ({"max_mw": 40}, 150)])
def test_an_interface_of_one_line_holds_in_its_own_direction_only(limits, cheap):
    backward = line("a", from_bus="east", to_bus="west")
    run = simulate(hour([backward], interfaces=interface({"a": 1}, **limits)))
    assert run.values("da_schedule", "mw", participant="cheap") == approx([cheap])


def test_each_line_and_interface_may_have_its_own_overload_price():
    """Together the overloads cost $12, less than the $20 that they save."""
    limits = interface({"a": 1}, max_mw=120, overload_usd_per_mwh=5)
    run = simulate(hour([line("a", 100, overload_usd_per_mwh=7)], interfaces=limits))
    assert by(run, "da_shortfalls", "participant", "usd") == approx({"a": 50 * 7, "path": 30 * 5})
    assert prices(run) == approx({"west": 10, "east": 22})


def test_surplus_is_dumped_at_the_unit_that_makes_it():
    stuck = unit("stuck", 220, 10, pmin_mw=200, bus="west", must_run=True, initial_mw=200)
    run = simulate(hour([line("tie", 120)], [stuck, DEAR]))
    assert by(run, "da_dumped", "bus", "mw") == approx({"west": 80})
    assert run.values("rt_dumped", "mw", bus="west") == approx([80] * 4)
    assert run.total("da_solves", "objective_usd") == approx(200 * 10 + 30 * 30 + 80 * 250)
    assert prices(run) == approx({"west": -250, "east": 30})
    assert paid(run, "da", "energy")["surplus"] == approx(80 * 250)


def test_a_unit_that_is_off_dumps_nothing():
    """A withdrawal at a would let the unit at c serve b, which is worth far more than $250."""
    idle = unit("idle", 100, 500, pmin_mw=50, bus="a", initial_mw=0)
    far = unit("far", 200, 20, bus="c", initial_mw=0)
    run = simulate(triangle([idle, far], {"b": 60}, 10, lost_load_price=1000))
    assert run.table("da_dumped").empty
    assert run.total("da_solves", "objective_usd") == approx(30 * 20 + 30 * 1000)
    assert prices(run) == approx({"a": 20 - 980, "b": 1000, "c": 20})


def test_no_price_passes_the_value_of_lost_load():
    """A MW served at b would displace two at c, but a further MW of its load is simply shed."""
    run = simulate(
        triangle([unit("g", 200, 30, bus="a")], {"b": 4, "c": 80}, 15, lost_load_price=900)
    )
    assert by(run, "da_shed", "bus", "mw") == approx({"b": 4, "c": 35})
    assert prices(run) == approx({"a": 30, "b": 900, "c": 900})


def test_what_cannot_be_shed_makes_no_power():
    """The unit at b stands for a bid that is not served. Shedding that bid too would export."""
    units = [unit("g", 200, 30, bus="a"), unit("unserved", 25, 40, bus="b")]
    bid = {"mw": -25, "bus": "b", "sheddable": False}
    run = simulate(triangle(units, {"c": 80}, 15, bid, lost_load_price=900))
    assert by(run, "da_shed", "bus", "mw") == approx({"c": 35})


def test_nor_does_lost_load_serve_it_on_a_copper_plate():
    mw = {"town": 10.0, "bid": -25.0}
    case = make_case(
        units=pd.DataFrame([unit("g", 100, 1200, initial_mw=25)]),
        resources=pd.DataFrame(
            {"resource": list(mw), "kind": ["load", "fixed"], "sheddable": [True, False]}
        ),
        forecast=pd.DataFrame({"time": START, "percentile": [0, 100], **mw}),
        actuals=pd.DataFrame({"time": pd.date_range(START, periods=4, freq="15min"), **mw}),
        lost_load_price=900,
    )
    run = simulate(case)
    assert run.total("da_solves", "objective_usd") == approx(25 * 1200 + 10 * 900)
    assert run.values("rt_dispatch", "mw", participant="lost_load") == approx([10] * 4)
    assert run.values("da_prices", "price", service="energy") == approx([900])


def test_a_transfer_that_its_zone_cannot_make_is_refused():
    with pytest.raises(InputError, match=r"out of balance.*min_mw and max_mw in `links`"):
        simulate(hour([], links=[link(most=400, min_mw=350)]))
