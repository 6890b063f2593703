"""Markets on two buses, worked by hand. Power is cheap in the west, and the load is in the east."""

import math

import pandas as pd
import pytest
from pytest import approx

from pyflex.case.build import make_case
from pyflex.settings import Market
from tests.properties.simulation import START, simulate, unit

CHEAP = unit("cheap", 300, 10, bus="west", must_run=True, initial_mw=100)
DEAR = unit("dear", 300, 30, bus="east", must_run=True, initial_mw=50)
SELLERS = [
    CHEAP | {"flex_bid_up_usd_per_mw": 1, "flex_bid_down_usd_per_mw": 3},
    DEAR | {"flex_bid_up_usd_per_mw": 25, "flex_bid_down_usd_per_mw": 20},
]
RULES = {
    "ir": {"up_percentiles": (50, 75), "up_prices": (400,)}
    | {"down_percentiles": (50, 25), "down_prices": (60,)},
    "fo": {"percentiles": (25, 75), "probability": "midpoint", "volume_penalty": 2},
}


def line(name, limit=math.inf, **columns):
    ends = {"from_bus": "west", "to_bus": "east"}
    return {"line": name, **ends, "reactance_pu": 0.1, "limit_mw": limit} | columns


def hour(lines, units=(CHEAP, DEAR), actual=150, links=None, spread=10.0, **fields):
    """The load's median is 150 MW, and its quartiles are 130 and 170 at the usual `spread`."""
    town = [150 + spread * step for step in (-3, -2, 0, 2, 3)]
    levels = {"percentile": [0, 25, 50, 75, 100], "town": town}
    quarters = pd.date_range(START, periods=4, freq="15min")
    return make_case(
        units=pd.DataFrame(units),
        resources=pd.DataFrame([{"resource": "town", "kind": "load", "bus": "east"}]),
        forecast=pd.DataFrame(levels).assign(time=START),
        actuals=pd.DataFrame({"time": quarters, "town": float(actual)}),
        lines=pd.DataFrame(lines),
        links=links and pd.DataFrame(links),
        **fields,
    )


def by(run, name, key, column, **equal):
    """Sums by `key`, without the zeros."""
    rows = run.table(name)
    for field, value in equal.items():
        rows = rows[rows[field] == value]
    sums = rows.groupby(key)[column].sum()
    return sums[sums.abs() > 1e-6].to_dict()


def prices(run, service="energy"):
    return by(run, "da_bus_prices", "bus", "price", service=service)


def paid(run, stage, item):
    return by(run, "ledger", "participant", "usd", stage=stage, item=item)


def sold(run, direction):
    return by(run, "flex_awards", "participant", "mw", side="sell", direction=direction)


def behind_a_full_line(product, factor, units=SELLERS):
    case = hour([line("tie", 100)], units, actual=170)
    return simulate(case, product, Market(**RULES, deployment_factor=factor))


def test_system_wide_reserves_are_bought_where_they_cannot_be_delivered():
    run = behind_a_full_line("ir", 0)
    assert sold(run, "up") == sold(run, "down") == approx({"cheap": 20})
    assert run.total("da_solves", "objective_usd") == approx(100 * 10 + 50 * 30 + 20 * (1 + 3))
    assert prices(run, "flex_up") == approx({"west": 1, "east": 1})
    assert by(run, "da_delivery", "direction", "awarded_mw") == approx({"up": 20, "down": 20})
    assert by(run, "da_delivery", "direction", "undelivered_mw") == approx({"up": 20})
    assert paid(run, "da", "congestion") == approx({"operator": 100 * 20})
    assert run.cost("rt") == approx(20 * 30)


def test_deliverable_reserves_keep_room_on_the_line():
    """Room costs $20 a MW, so the cheap unit's reserve costs $21 in the east, against $25."""
    run = behind_a_full_line("ir", 1)
    assert sold(run, "up") == approx({"cheap": 20})
    assert run.total("da_solves", "objective_usd") == approx(80 * 10 + 70 * 30 + 20 * (1 + 3))
    assert prices(run) == approx({"west": 10, "east": 30})
    assert prices(run, "flex_up") == approx({"west": 1, "east": 21})
    assert prices(run, "flex_down") == approx({"west": 3, "east": 3})
    assert by(run, "da_prices", "service", "price") == approx(
        {"energy": 30, "flex_up": 21, "flex_down": 3}
    )
    assert by(run, "da_flows", "state", "shadow_price") == approx({"up": 20})
    assert run.values("da_flows", "mw", state="up") == approx([100])
    assert run.total("da_delivery", "undelivered_mw") == approx(0, abs=1e-6)
    assert paid(run, "da", "energy") == approx({"cheap": 800, "dear": 2100, "town": -4500})
    assert paid(run, "da", "flex_up") == approx({"cheap": 20, "operator": -420})
    assert paid(run, "da", "congestion") == approx({"operator": 80 * 20 + 20 * 20})
    assert run.cost("rt") == approx(20 * 10)
    assert paid(run, "rt", "flex_up") == approx({"town": -420, "operator": 420})
    assert paid(run, "rt", "congestion") == approx({"operator": 20 * 20})


def test_half_the_factor_keeps_half_the_room():
    run = behind_a_full_line("ir", 0.5)
    assert run.values("da_schedule", "mw", participant="cheap") == approx([90])
    assert prices(run, "flex_up") == approx({"west": 1, "east": 11})
    assert by(run, "da_delivery", "direction", "undelivered_mw") == approx({"up": 10})


def test_a_local_reserve_wins_if_it_costs_less_than_the_room():
    run = behind_a_full_line("ir", 1, [SELLERS[0], SELLERS[1] | {"flex_bid_up_usd_per_mw": 5}])
    assert sold(run, "up") == approx({"dear": 20})
    assert paid(run, "da", "flex_up") == approx({"dear": 100, "operator": -100})
    assert paid(run, "da", "congestion") == approx({"operator": 100 * 20})


@pytest.mark.parametrize(("factor", "flow", "east"), [(0, 100, 6), (1, 60, 26)])
def test_an_option_from_behind_a_full_line_leaves_its_buyer_the_basis_risk(factor, flow, east):
    """The cheap unit's upward option costs 1 + 10 / 2, and room on the line $20 more.

    The town takes it for all 40 MW, since energy with a downward option costs 30 + 3 - 10 / 2.
    In real time it needs all 40, and the price is the strike in the west and $20 more in the east.
    """
    run = behind_a_full_line("fo", factor)
    assert (sold(run, "up"), sold(run, "down")) == (approx({"cheap": 40}), {})
    objective = flow * 10 + (130 - flow) * 30 + 40 * 6 + 40 * 2
    assert run.total("da_solves", "objective_usd") == approx(objective)
    assert prices(run, "flex_up") == approx({"west": 6, "east": east})
    assert run.total("da_delivery", "undelivered_mw") == approx(flow + 40 - 100, abs=1e-6)
    assert paid(run, "da", "flex_up") == approx({"cheap": 40, "town": -40 * (east - 5)})
    assert paid(run, "da", "congestion") == approx({"operator": 100 * 20})
    assert paid(run, "rt", "flex_up") == {}
    assert by(run, "basis_risk", "participant", "usd") == approx({"town": 40 * 20})


@pytest.mark.parametrize(("radians", "transfer"), [(0, 80), (0.02, 100), (-0.02, 60)])
def test_a_phase_shifter_moves_flow_to_the_line_beside_it(radians, transfer):
    """A radian drives 1,000 MW on each line, so the free one carries 40 + 1,000 x the shift."""
    run = simulate(hour([line("held", 40, phase_shift_deg=math.degrees(radians)), line("free")]))
    assert run.values("rt_dispatch", "mw", participant="cheap") == approx([transfer] * 4)
    assert by(run, "da_flows", "line", "mw") == approx({"held": 40})
    assert by(run, "da_flows", "line", "shadow_price") == approx({"held": 20 / 0.5})
    assert paid(run, "da", "congestion") == approx({"operator": transfer * 20})


@pytest.mark.parametrize(
    ("ends", "least", "mw", "worth"),
    [
        (("west", "east"), -5, 30, 20),
        (("east", "west"), -5, -5, -20),
        (("east", "west"), 8, 8, -20),
    ],
)
def test_a_link_carries_what_is_cheapest_within_its_limits(ends, least, mw, worth):
    link = {"line": "dc", "from_bus": ends[0], "to_bus": ends[1], "min_mw": least, "max_mw": 30}
    run = simulate(hour([line("ac", 40)], links=[link]))
    assert by(run, "da_flows", "line", "mw") == approx({"ac": 40, "dc": mw})
    assert by(run, "da_flows", "line", "shadow_price") == approx({"ac": 20, "dc": worth})
    assert run.values("rt_flows", "mw", line="dc") == approx([mw] * 4)
    assert paid(run, "da", "congestion") == approx({"operator": 40 * 20 + mw * worth})


def test_load_is_shed_at_its_bus_if_that_is_cheaper_than_an_overload():
    run = simulate(hour([line("tie", 100)], [CHEAP], actual=160, lost_load_price=1000))
    assert by(run, "da_shed", "bus", "mw") == approx({"east": 50})
    assert run.values("rt_shed", "mw", bus="east") == approx([60] * 4)
    assert prices(run) == approx({"west": 10, "east": 1000})
    assert paid(run, "da", "energy") == approx({"cheap": 1e3, "lost_load": 50e3, "town": -150e3})
    assert by(run, "rt_shortfalls", "item", "usd") == approx({"lost_load": 60e3})


def test_under_options_load_is_shed_up_to_its_lowest_level():
    """Only 130 MW can be shed. The link draws 10 more from the east, which overloads the line."""
    link = {"line": "dc", "from_bus": "east", "to_bus": "west", "min_mw": 10, "max_mw": 10}
    case = hour([line("tie", 1)], SELLERS[:1], links=[link], lost_load_price=1000)
    run = simulate(case, "fo", Market(**RULES, pricing="fixed", deployment_factor=0))
    assert by(run, "da_shed", "bus", "mw") == approx({"east": 130})
    assert by(run, "da_shortfalls", "participant", "mwh", item="overload") == approx({"tie": 9})
    assert by(run, "da_flows", "line", "shadow_price") == approx({"tie": 5000, "dc": -5000})
    assert prices(run) == approx({"west": 10, "east": 1000})


@pytest.mark.parametrize("product", ["ir", "fo"])
def test_flexibility_that_nobody_needs_has_no_price_at_any_bus(product):
    """The line is overloaded in all three states, so each has a shadow price."""
    case = hour([line("tie", 100)], SELLERS[:1], spread=0.0, lost_load_price=20_000)
    run = simulate(case, product, Market(**RULES))
    assert prices(run) == approx({"west": 10, "east": 10 + 3 * 5000})
    assert prices(run, "flex_up") == prices(run, "flex_down") == {}


def test_an_overload_is_priced_and_reported():
    run = simulate(hour([line("tie", 100, from_bus="east", to_bus="west")], [CHEAP], actual=160))
    assert prices(run) == approx({"west": 10, "east": 5010})
    assert run.table("da_flows")[["mw", "shadow_price"]].to_numpy().tolist() == [
        approx([-150, -5000])
    ]
    assert by(run, "da_shortfalls", "participant", "mwh", item="overload") == approx({"tie": 50})
    assert by(run, "rt_shortfalls", "item", "usd") == approx({"overload": 60 * 5000})


@pytest.mark.parametrize(("limits", "transfer"), [("none", 150), ("base", 140), ("n-1", 90)])
def test_the_emergency_limit_holds_after_the_loss_of_a_parallel_line(limits, transfer):
    """The loss of the spur would cut off the cheap unit, so it is skipped."""
    lines = [line(name, 70, emergency_limit_mw=90) for name in "ab"]
    lines.append(line("spur", 200, from_bus="mine", to_bus="west"))
    run = simulate(hour(lines, [CHEAP | {"bus": "mine"}, DEAR]), market=Market(network=limits))
    assert run.values("da_schedule", "mw", participant="cheap") == approx([transfer])
    assert run.values("rt_dispatch", "mw", participant="cheap") == approx([transfer] * 4)


@pytest.mark.parametrize(("shared", "mw", "slope"), [(False, 25 + 40, 1.5), (True, 40, 1)])
def test_a_line_pays_for_each_overloaded_state_or_for_its_worst(shared, mw, slope):
    """It carries 75 MW against 50 in the base state, and 150 against 110 when it is alone."""
    lines = [line("weak", 50, emergency_limit_mw=110), line("strong")]
    run = simulate(hour(lines, [CHEAP], security="n-1", shared_overloads=shared))
    assert run.total("da_solves", "objective_usd") == approx(150 * 10 + mw * 5000)
    assert run.total("rt_shortfalls", "usd") == approx(mw * 5000)
    assert prices(run) == approx({"west": 10, "east": 10 + slope * 5000})
