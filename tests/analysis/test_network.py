"""The folder written by hand, put on three buses. Its days weigh 1 and 3."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pyflex import Results, analyse, draw
from tests.analysis.by_hand import paid, write_results, write_tables


def energy(*prices):
    rows = [(bus, "energy", 0, price) for bus, price in zip("cab", prices, strict=True)]
    return [*rows, ("a", "flex_up", 0, 999.0)]


def quarters(*prices):
    return [(15 * i, bus, row[n]) for i, row in enumerate(prices) for n, bus in enumerate("abc")]


SHARED = {
    "da_bus_prices": [energy(40.0, 10.0, 20.0), energy(20.0, 30.0, 20.0)],
    "rt_bus_prices": [quarters((10.0, 10, 10), (10.0, 30, 90)), quarters(*[(20.0, 20, 20)] * 2)],
    "da_flows": [
        [
            ("ab", "base", 50.0, 50.0, 4.0),
            ("bc", "up", -32.0, 30.0, -5000.0),
            ("dc", "base", -25.0, 10.0, -2.0),
        ],
        [("ab", "base", -50.0, 50.0, -8.0), ("bc", "base", 12.0, 30.0, 0.0)],
    ],
    "rt_flows": [[(m, "ab", "out:bc", 60.0, 60.0, usd) for m, usd in ((0, 0.0), (15, 20.0))], []],
}
IR = {
    "da_delivery": [[("up", 9.0, 6.0), ("down", 9.0, 0.0)], [("up", 9.0, 1.0), ("down", 0.0, 0.0)]],
    # The operator buys for $100 what its seller is paid $90 for, and recovers $30.
    "ledger": [
        [
            ("operator", "da", "flex_up", -100.0),
            ("jet", "da", "flex_up", 90.0),
            ("town", "da", "energy", -200.0),
            ("operator", "da", "congestion", 210.0),
            *paid("town", "operator", "rt", "flex_up", 30.0),
        ],
        [("jet", "rt", "energy", 5.0), ("operator", "rt", "congestion", -5.0)],
    ],
}
FO = {
    "da_delivery": [[("up", 6.0, 0.0)], [("up", 9.0, 0.0), ("down", 9.0, 0.0)]],
    "ledger": [
        [
            ("town", "da", "flex_up", -107.0),
            ("coal", "da", "flex_up", 100.0),
            ("operator", "da", "congestion", 7.0),
            *paid("coal", "town", "rt", "flex_up", 40.0),
        ],
        paid("town", "coal", "da", "flex_down", 20.0),
    ],
    "basis_risk": [[("town", "up", 20.0), ("town", "down", -4.0)], [("farm", "up", -2.0)]],
}


def on_network(folder, latitude):
    write_results(folder)
    write_tables(folder, "ir", SHARED | IR)
    write_tables(folder, "fo", SHARED | FO)
    tables = {
        "buses": {"bus": list("abc"), "latitude": latitude, "longitude": [0.0, 1.0, 1.0]},
        "lines": {"line": ["ab", "bc"], "from_bus": list("ab"), "to_bus": list("bc")},
        "links": {"line": ["dc"], "from_bus": ["c"], "to_bus": ["a"]},
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_parquet(folder / "case" / f"{name}.parquet")
    summary = json.loads((folder / "summary.json").read_text())
    summary |= {"network": {"limits": "n-1", "shared_overloads": False}, "synthetic": True}
    (folder / "summary.json").write_text(json.dumps(summary))
    return Results(folder)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return on_network(tmp_path_factory.mktemp("network"), [60.0, 60.0, 60.0])


def of(results, name, product, *index):
    table = analyse(results, name)
    return table[table["product"] == product].set_index(list(index or ["product"]))


def test_a_bus_price_is_the_weighted_mean_of_energy_alone(results):
    prices = of(results, "bus_prices", "ir", "bus")
    assert dict(prices.da_energy_usd_per_mwh) == {"a": 25, "b": 20, "c": 25}
    assert dict(prices.rt_energy_usd_per_mwh) == {"a": 17.5, "b": 20, "c": (50 + 3 * 20) / 4}


def test_the_spread_is_taken_in_each_interval_before_the_days_are_averaged(results):
    ahead = of(results, "da_price_spread", "ir", "hour").loc[0]
    assert (ahead.lowest_usd_per_mwh, ahead.highest_usd_per_mwh) == (17.5, 32.5)
    assert dict(of(results, "rt_price_spread", "fo", "hour").median_usd_per_mwh) == {
        0: 17.5,
        0.25: 22.5,
    }


def test_limits_are_ranked_by_rent_in_either_direction_of_flow(results):
    limits = of(results, "da_limits", "ir", "line", "state")
    assert list(limits.index) == [("bc", "up"), ("ab", "base"), ("dc", "base")]
    assert list(limits.rent_usd) == [32 * 5000, 50 * 4 + 3 * 50 * 8, 50]
    assert list(limits.binding_h) == [1, 4, 1]
    assert list(limits.shadow_usd_per_mwh) == [5000, 7, 2]
    assert list(limits.overload_mwh) == [2, 0, 0]


def test_real_time_limits_count_quarter_hours(results):
    (row,) = of(results, "rt_limits", "fo").itertuples()
    assert (row.state, row.binding_h, row.rent_usd) == ("out:bc", 0.25, 60 * 20 / 4)


def test_rent_by_stage(results):
    assert list(of(results, "congestion_rent", "ir").loc["ir"]) == [210, 10, -15, 195]
    pays = analyse(results, "who_pays").set_index("amount")
    assert list(pays.loc["Congestion rent, which the operator collects"][:2]) == approx([195, 7])
    assert pays.ir_usd["What the operator must raise elsewhere"] == approx(70)


def test_settlements_add_up_with_the_rent_and_recovery_is_of_what_the_operator_paid(results):
    table = analyse(results, "settlements").set_index("product")
    assert list(table.filter(like="_usd").sum(axis=1)) == approx([0, 0])
    assert list(table.flex_rent_usd) == [10, 7]
    assert list(table.recovered_pct) == approx([30, 100])


def test_the_undelivered_share_is_of_all_that_was_awarded(results):
    table = of(results, "undelivered", "ir", "direction").drop(columns="product")
    assert list(table.loc["up"]) == [36, 9, 25, 4]
    assert list(table.loc["down"]) == [9, 0, 0, 0]


def test_basis_risk_counts_a_day_without_a_row_as_zero(results):
    table = analyse(results, "basis_risk").set_index("participant").filter(like="_usd")
    assert list(table.loc["town"]) == approx([10, 4, 16 * 3**0.5 / 4, 16])
    assert list(table.loc["farm"]) == approx([0, -1.5, 2 * 3**0.5 / 4, 0])


def test_the_map_joins_buses_at_one_place_and_keeps_distances(results):
    figure = draw(results, "bus_prices")
    buses, congested = figure.data[1], figure.data[3]
    assert (buses.text, buses.marker.color) == (("a", "b and 1 more"), (25, 22.5))
    assert dict(zip(congested.text, congested.x, strict=True))["bc: a rent of &#36;160,000"] == 1
    assert figure.layout.yaxis.scaleratio == approx(2)


def test_without_coordinates_the_buses_are_bars(tmp_path):
    bars = draw(on_network(tmp_path, np.nan), "bus_prices").data[0]
    assert (bars.type, bars.x, bars.y) == ("bar", ("a", "b", "c"), (25, 20, 25))


def test_a_copper_plate_has_none_of_this(by_hand):
    for name in ("bus_prices", "da_limits", "rt_price_spread", "undelivered", "basis_risk"):
        assert by_hand(name).empty
