import pandas as pd
import pytest
from pytest import approx

from tests.presets import preset
from tests.settlement.given import case_of, fo_market, levels_of, received, settle, tables_of

FLEX = ("flex_up", "flex_down")


def fleet6(wind, price):
    """Fleet 6 of Spyrou et al., doi:10.1109/TEMPR.2025.3529689, with firm demand."""
    case = case_of({"ST1": 20, "CT2": 35, "CT3": 50}, {"demand": "load", "RE": "wind"})
    schedule = {"ST1": 30, "CT2": 9, "CT3": 8, "RE": 153, "demand": -200}
    tables = tables_of(
        da_schedule=schedule,
        da_prices=[("flex_up", 1, 34), ("flex_up", 2, 38), ("flex_down", 1, -16)],
        da_levels=levels_of(RE=[131, 141, 155, 165, 172], demand=[-200] * 5),
        flex_awards=[
            ("ST1", "sell", "up", 1, 6),
            ("ST1", "sell", "up", 2, 14),
            *[(ct, "sell", way, 1, 1) for ct in ("CT2", "CT3") for way in ("up", "down")],
            ("RE", "buy", "up", 1, 8),
            ("RE", "buy", "up", 2, 14),
            ("RE", "buy", "down", 1, 2),
            ("RE", "self", "down", 3, 10),
            ("RE", "self", "down", 4, 7),
        ],
        rt_dispatch=schedule,
        rt_actuals={"RE": wind, "demand": -200},
        rt_prices=[("rtc", "energy", price)],
    )
    return settle(case, preset("fo", fo_market(20, 40, 60, 80, 100)), tables)


def test_five_unit_premiums():
    premiums = received(fleet6(131, 170), "da", *FLEX)
    assert premiums == approx({"ST1": 600, "CT2": 39, "CT3": 48, "RE": -687})


@pytest.mark.parametrize(
    ("wind", "price", "weighted"),
    [
        (131, 170, {"ST1": -600, "CT2": -27, "CT3": -24, "RE": 651}),
        *[(wind, 20, {"CT2": -3, "CT3": -6, "RE": 9}) for wind in (141, 155, 165, 172)],
    ],
)
def test_five_unit_payoffs(wind, price, weighted):
    payoffs = received(fleet6(wind, price), "rt", *FLEX)
    assert {name: 0.2 * usd for name, usd in payoffs.items()} == approx(weighted)


def test_an_actual_outside_the_levels_is_paid_only_what_is_held():
    short = received(fleet6(0, 170), "rt", *FLEX)
    assert short == approx({"ST1": -20 * 150, "CT2": -135, "CT3": -120, "RE": 3255})
    assert received(fleet6(900, 0), "rt", *FLEX) == approx({"CT2": -35, "CT3": -50, "RE": 85})


def one_tier(wind, load, trigger="joint", held=(10, 10), price=70, moved=0):
    """A unit with a strike of $30 has sold upward options on the one tier of wind and load."""
    case = case_of({"gas": 30}, {"wind": "wind", "load": "load", "hydro": "fixed"})
    tables = tables_of(
        da_schedule={"gas": 45, "wind": 50, "load": -100, "hydro": 5},
        da_prices=[("flex_up", 1, 10)],
        da_levels=levels_of(wind=[40, 50], load=[-110, -100]),
        flex_awards=[
            ("gas", "sell", "up", 1, sum(held)),
            ("wind", "buy", "up", 1, held[0]),
            ("load", "buy", "up", 1, held[1]),
        ],
        rt_dispatch={"gas": 45 + moved, "wind": 0, "load": -load, "hydro": 5},
        rt_actuals={"wind": wind, "load": -load, "hydro": 5},
        rt_prices=[("rtc", "energy", price)],
    )
    return settle(case, preset("fo", fo_market(20, 80, trigger=trigger)), tables)


def test_the_joint_account_nets_errors_and_shares_by_holdings():
    # Wind is 8 MW short and load 2 MW light: 6 MW at $40, shared 10 to 5.
    payoffs = received(one_tier(wind=42, load=98, held=(10, 5)), "rt", *FLEX)
    assert payoffs == approx({"gas": -240, "wind": 160, "load": 80})


def test_each_buyer_alone_is_paid_for_its_own_error():
    payoffs = received(one_tier(wind=42, load=98, trigger="each"), "rt", *FLEX)
    assert payoffs == approx({"gas": -320, "wind": 320})


def test_a_buyer_that_holds_nothing_moves_the_joint_trigger_and_gets_nothing():
    joint = one_tier(wind=50, load=104, held=(10, 0))
    assert received(joint, "rt", *FLEX) == approx({"gas": -160, "wind": 160})
    assert received(one_tier(wind=50, load=104, held=(10, 0), trigger="each"), "rt", *FLEX) == {}


@pytest.mark.parametrize("trigger", ["joint", "each"])
def test_nothing_held_settles_nothing(trigger):
    settled = one_tier(wind=0, load=120, held=(0, 0), trigger=trigger)
    assert set(settled["ledger"]["item"]) == {"energy"}
    assert settled["exposure"].empty


def test_both_triggers_are_needed():
    assert received(one_tier(wind=42, load=100, price=29), "rt", *FLEX) == {}
    assert received(one_tier(wind=51, load=100, price=900), "rt", *FLEX) == {}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("trigger", ["joint", "each"])
def test_solar_at_night_has_no_rows_and_no_nan(trigger):
    schedule = {"gas": 10, "sun": 0, "load": -10}
    tables = tables_of(
        da_schedule=schedule,
        da_prices=[("energy", 0, 30), ("flex_up", 1, 0), ("flex_down", 1, 0)],
        da_levels=levels_of(sun=[0, 0], load=[-10, -10]),
        rt_dispatch=schedule,
        rt_actuals={"sun": 0, "load": -10},
        rt_prices=[("rtc", "energy", 90)],
    )
    case = case_of({"gas": 30}, {"sun": "solar", "load": "load"})
    ledger = settle(case, preset("fo", fo_market(20, 80, trigger=trigger)), tables)["ledger"]
    assert list(zip(ledger.participant, ledger.usd, strict=True)) == [("gas", 300), ("load", -300)]


@pytest.mark.parametrize(("moved", "mwh"), [(3, 5), (8, 0), (12, 0), (0, 8), (-20, 8)])
def test_exposure_is_what_was_exercised_and_not_dispatched(moved, mwh):
    exposure = one_tier(wind=42, load=100, moved=moved)["exposure"]
    assert exposure.mwh.sum() == approx(mwh)
    assert exposure.usd.sum() == approx(40 * mwh)
    assert set(exposure.participant + " " + exposure.direction) <= {"gas up"}


def test_a_marginal_seller_is_not_exposed():
    assert one_tier(wind=42, load=100, price=30 + 1e-9)["exposure"].empty


@pytest.mark.parametrize(("probability", "up", "down"), [("lower", 88, 44), ("midpoint", 16, 20)])
def test_storage_sells_at_its_own_strikes(probability, up, down):
    # Up: (34 - 60 x 0.2 or 0.5) x 4 MW. Down: (-10 + 40 x 0.8 or 0.5) x 2 MW.
    battery = {"unit": ["cell"], "power_mw": 10.0, "energy_mwh": 20.0}
    strikes = {"strike_up_usd_per_mwh": 60.0, "strike_down_usd_per_mwh": 40.0}
    case = case_of({"gas": 30}, {"load": "load"}, storage=pd.DataFrame(battery | strikes))
    tables = tables_of(
        da_schedule={"gas": 52, "cell": -2, "load": -50},
        da_prices=[("energy", 0, 30), ("flex_up", 1, 34), ("flex_down", 1, -10)],
        da_levels=levels_of(load=[-54, -48]),
        flex_awards=[
            (name, side, way, 1, mw)
            for name, side in (("cell", "sell"), ("load", "buy"))
            for way, mw in (("up", 4), ("down", 2))
        ],
        rt_dispatch={"gas": [52, 52, 50.5, 50.5], "cell": [2, 2, -2.5, -2.5], "load": -51},
        rt_actuals={"load": [-54, -54, -48, -48]},
        rt_prices=[("rtc", "energy", [100, 100, 10, 10])],
    )
    settled = settle(case, preset("fo", fo_market(20, 80, probability=probability)), tables)
    assert received(settled, "da", "flex_up") == approx({"cell": up, "load": -up})
    assert received(settled, "da", "flex_down") == approx({"cell": down, "load": -down})
    assert received(settled, "da", "energy")["cell"] == approx(-60)
    assert received(settled, "rt", "flex_up") == approx({"cell": -80, "load": 80})
    assert received(settled, "rt", "flex_down") == approx({"cell": -30, "load": 30})
    # It charged only 0.5 MW more, against 2 MW exercised, for half an hour at $30.
    exposed = settled["exposure"].groupby("direction")[["mwh", "usd"]].sum()
    assert exposed.to_dict("index") == {"down": approx({"mwh": 0.75, "usd": 22.5})}
