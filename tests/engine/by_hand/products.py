"""Imbalance Reserves and Flexibility Options, published or worked by hand."""

from collections.abc import Iterator

import numpy as np

from pyflex.engine.doctor.known import OBJECTIVE, Known, small

_UP_AND_DOWN = {"upward": [True, False], "released": True, "may_exceed": False}


def problems() -> Iterator[Known]:
    yield Known(
        "IR buys the steps that are worth their cost",
        small(
            [100],
            [(100, 20), (100, 50)],
            {"service": 2, "step": 2},
            units={"bid_up": 2, "bid_down": 3},
            services=_UP_AND_DOWN,
            requirements={"mw": [[20], [10]]},
            steps={"mw": [[[10, 10]], [[10, 0]]], "price": [[[80, 25]], [[15, 15]]]},
            reserve_offers={"online_mw": [[100], [0]]},
        ),
        {
            OBJECTIVE: 90 * 20 + 10 * 50 + 10 * (2 + 3) + 10 * 25,
            "reserve_awards.mw": [[10, 10], [0, 0]],
            "service_results.short_mw": [10, 0],
            "service_results.price": [50 - 20 + 2, 3],
        },
    )
    swing = small(
        [50, 60],
        [(100, 20)],
        {"service": 2},
        units={"ramp_up_mw_per_h": 30, "ramp_down_mw_per_h": 30},
        services=_UP_AND_DOWN,
        requirements={"mw": [[25], [10]]},
        steps={"price": [[[40]], [[100]]]},
        reserve_offers={"online_mw": 100},
    )
    yield Known(
        "a full swing between two hours limits IR",  # 60 + up - (50 - 10) <= 30
        swing,
        {OBJECTIVE: 110 * 20 + 15 * 40, "reserve_awards.mw": [[25, 10], [10, 10]]},
    )
    yield Known(
        "a reserve with two hours to respond swings by half",  # 60 + up / 2 - (50 - 10) <= 30
        swing.edit("services", swing_share=np.array([0.5, 1.0])),
        {OBJECTIVE: 110 * 20 + 5 * 40, "reserve_awards.mw": [[25, 10], [20, 10]]},
    )
    yield Known(
        "an option is bought only where it is wanted and is worth its expected close-out",
        small(
            [50, 50, 50],
            [(100, 20)],
            {"service": 1},
            services={"released": True},
            requirements={"mw": 10, "cost": [4, 12, 4], "wanted": [True, True, False]},
            steps={"price": 9},
            reserve_offers={"online_mw": 100},
        ),
        {
            OBJECTIVE: 150 * 20 + 10 * 4 + 20 * 9,
            "reserve_awards.mw": [10, 0, 0],
            "service_results.price": [4, 9, 9],
        },
    )
    yield Known(
        "virtual supply must be backed by a reserve that counts energy",
        small(
            [50],
            [(100, 20)],
            {"service": 1, "bid": 2},
            units={"bid_up": 3},
            services={"released": True, "counts_energy": True},
            requirements={"mw": 10},
            steps={"price": 100},
            reserve_offers={"online_mw": 100},
            bids={"mw": 5, "price": [[15], [18]], "virtual": True},
        ),
        {OBJECTIVE: 45 * 20 + 5 * 15 + 15 * 3, "bid_results.mw": [5, 0], "reserve_awards.mw": 15},
    )
    yield Known(
        "wind sells as much IR down as it is scheduled for",
        small(
            [30],
            [(100, 20)],
            {"supply": 1, "service": 1},
            supplies={"mw": 40},
            services={"upward": False, "released": True, "from_supplies": True, "supply_bid": 0.5},
            requirements={"mw": 35},
            steps={"price": 15},
        ),
        {
            OBJECTIVE: 30 * 0.5 + 5 * 15,
            "supply_reserves.mw": 30,
            "balance.price": 0.5 - 15,
            "service_results.price": 15,
        },
    )
    yield from _standby()
    yield Known(
        "an FO buyer spills in one hour and self-hedges upward in the next",
        small(
            [50, 100],
            [(100, 20)],
            {"buyer": 1, "tier": 1},
            options={"volume_penalty": 1.0, "self_up_price": 225.0, "self_down_price": 3.0},
            tiers={"up_probability": 0.05, "down_probability": 0.95},
            buyers={"lowest_mw": 60, "spill_max_mw": 60},
            widths={"mw": 10},
        ),
        {
            OBJECTIVE: (10 + 2 * 10 - 3 * (0.95 * 10 + 10)) + (30 * 20 + 10 + 0.05 * 225 * 10),
            "buyer_results.spill_mw": [10, 0],
            "hedges.self_up_mw": [0, 10],
            "hedges.self_down_mw": [10, 0],
            "balance.price": [3 - 2, 20],
        },
    )


def _standby() -> Iterator[Known]:
    """Each MW that the off unit backs saves 20 of energy, and costs the tier's probability x 25.
    Progress by costs the probability x 200, so the two tiers gain 150 - 40 and 100 - 80."""
    problem = small(
        [50],
        [(100, 20), (50, 25)],
        {"buyer": 1, "tier": 2},
        options={"standby": True, "self_up_price": 1000.0},
        units={"offline_mw": [0, 20], "standby_usd": 150},
        commitment={
            "strike_up": 25,
            "start_fuel_usd": 50,
            "on_min": [[True], [False]],
            "on_max": [[True], [False]],
        },
        tiers={"up_probability": [0.2, 0.4], "down_probability": [0.8, 0.6]},
        flex_offers={"offline": True},
        widths={"mw": 10},
    )
    first_tier = {
        OBJECTIVE: 50 * 20 - (150 - 40),
        "flex_awards.standby": [[0, 0], [1, 0]],
        "hedges.buy_up_mw": [10, 0],
        "hedges.buy_down_mw": [0, 0],
    }
    yield Known(
        "an off unit stands by in one tier only",
        problem.edit("solver_options", relax=False),
        first_tier,
    )
    fixed = np.array([[[False, False]], [[True, False]]])
    yield Known(
        "standby fixed for pricing", problem.edit("flex_offers", standby_min=fixed), first_tier
    )
    yield Known(
        "relaxed standby",
        problem,
        {
            OBJECTIVE: 50 * 20 - (150 - 40 / 2) - (100 - 80 / 2),
            "flex_awards.standby": [[0, 0], [0.5, 0.5]],
        },
    )
