from pytest import approx

from pyflex.settings import Market
from tests.presets import preset
from tests.settlement.given import START, case_of, received, settle, tables_of

# The peaker costs 2 x (400 + 50) + 300 + 2 x 5 x 3 = $1,230, and earns 10 x (30 + 60) + 40 = $940.
DAY_AHEAD = {
    "da_schedule": {"base": 90, "peaker": 10, "town": -75, "mill": -25},
    "da_prices": [("energy", 0, [30, 60]), ("flex_up", 0, 4)],
    "flex_awards": [("peaker", "sell", "up", 0, 5)],
    "da_costs": [("base", 1800, 0, 0), ("peaker", 400, 50, [300, 0])],
}


def settled(make_whole, **real_time):
    case = case_of(
        {"base": 20, "peaker": 40},
        {"town": "load", "mill": "load"},
        units={"flex_bid_up_usd_per_mw": [0.0, 3.0]},
    )
    tables = tables_of(hours=2, **DAY_AHEAD, **real_time)
    return settle(case, preset("ir", Market(make_whole=make_whole)), tables)


def test_uplift_stands_beside_the_ledger_and_nets_the_whole_day():
    result = settled(False)
    assert result["uplift"].to_numpy().tolist() == [[START, "peaker", approx(290)]]
    assert "make_whole" not in set(result["ledger"]["item"])


def test_uplift_in_the_ledger_is_charged_to_load():
    result = settled(True)
    expected = {"peaker": 290, "town": -217.5, "mill": -72.5}
    assert received(result, "da", "make_whole") == approx(expected)
    assert result["uplift"].usd.tolist() == approx([290])


def test_real_time_profit_lowers_the_uplift():
    # 5 MW more for two hours, at $49 against a strike of $40, earns $90.
    result = settled(
        True,
        rt_dispatch={"base": 90, "peaker": 15, "town": -52.5, "mill": -52.5},
        rt_actuals={"town": -52.5, "mill": -52.5},
        rt_prices=[("rtc", "energy", 49)],
        rt_costs=[("peaker", 50, 0, 0)],
    )
    expected = {"peaker": 200, "town": -100, "mill": -100}
    assert received(result, "rt", "make_whole") == approx(expected)
    assert received(result, "da", "make_whole") == {}
