"""Imbalance Reserves and Flexibility Options, published or worked by hand."""

from collections.abc import Iterator
from math import nan

import numpy as np

from pyflex.engine.doctor.known import OBJECTIVE, Known, small


def problems() -> Iterator[Known]:
    yield Known(
        "IR buys the steps that are worth their cost",
        small(
            [100],
            [(100, 20), (100, 50)],
            {"tier": 1, "step": 3},
            units={"bid_up": 2, "bid_down": 3},
            steps={"upward": [True, True, False], "mw": 10, "price": [80, 25, 15]},
            flex_offers={"up": [[[True]], [[False]]], "down": [[[True]], [[False]]]},
        ),
        {
            OBJECTIVE: 90 * 20 + 10 * 50 + 10 * (2 + 3) + 10 * 25,
            "flex_awards.up_mw": [10, 0],
            "flex_awards.down_mw": [10, 0],
            "step_results.short_mw": [0, 10, 0],
            "tier_results.up_price": 50 - 20 + 2,
            "tier_results.down_price": 3,
        },
    )
    yield Known(
        "a full swing between two hours limits IR",  # 60 + up - (50 - 10) <= 30
        small(
            [50, 60],
            [(100, 20)],
            {"tier": 1, "step": 2},
            units={"ramp_up_mw_per_h": 30, "ramp_down_mw_per_h": 30},
            steps={"upward": [True, False], "mw": [25, 10], "price": [40, 100]},
            flex_offers={"up": True, "down": True},
        ),
        {
            OBJECTIVE: 110 * 20 + 15 * 40,
            "flex_awards.up_mw": [25, 10],
            "flex_awards.down_mw": [10, 10],
        },
    )
    yield Known(
        "wind sells as much IR down as it is scheduled for",
        small(
            [30],
            [(100, 20)],
            {"supply": 1, "tier": 1, "step": 1},
            supplies={"mw": 40, "sells_down": True, "down_price": 0.5},
            steps={"mw": 35, "price": 15},
        ),
        {
            OBJECTIVE: 30 * 0.5 + 5 * 15,
            "supply_results.down_mw": 30,
            "balance.price": 0.5 - 15,
            "tier_results.down_price": 15,
        },
    )
    yield from _five_units()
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


def _five_units() -> Iterator[Known]:
    """Spyrou et al., "Flexibility Options: A Proposed Product for Managing Imbalance Risk",
    doi:10.1109/TEMPR.2025.3529689. Its costs leave out the volume term, which is added here:
    0.01 x (10 + 2 x up + 3 x down in the second tier + 2 x 10 + 7)."""
    prices = [20, 35, 50, 60, 70]
    up_probability = np.array([0.2, 0.4, 0.6, 0.8])
    for fleet, ramps, cost, schedule, energy_price, down_price in (
        (1, [50, 10, 10, 10, 10], 1055 + 0.65, [45, 0, 0, 0, 0], 29, -12),
        (2, [6, 8, 10, 10, 10], 1107 + 0.66, [44, 2, 0, 0, 0], 21, -4),
    ):
        yield Known(
            f"FO's published five-unit example, fleet {fleet}",
            small(
                [200],
                list(zip([50, 10, 10, 10, 10], prices, strict=True)),
                {"buyer": 1, "tier": 4},
                options={"volume_penalty": 0.01, "self_up_price": 2000.0},
                units={
                    **dict.fromkeys(("ramp_up_mw_per_h", "ramp_down_mw_per_h"), ramps),
                },
                commitment=dict.fromkeys(("strike_up", "strike_down"), np.c_[prices]),
                tiers={"up_probability": up_probability, "down_probability": 1 - up_probability},
                flex_offers={"up": True, "down": True},
                buyers={"lowest_mw": 131},
                widths={"mw": np.diff([131, 141, 155, 165, 172])},
            ),
            {
                OBJECTIVE: cost,
                "schedule.mw": schedule,
                "balance.price": energy_price,
                "tier_results.up_price": [nan, 17, nan, nan],
                "tier_results.down_price": [nan, down_price, nan, nan],
            },
            tolerance=0.1,
        )


def _standby() -> Iterator[Known]:
    """Each MW that the off unit backs saves 20 of energy, and costs the tier's probability x 25.
    Standing by costs the probability x 200, so the two tiers gain 150 - 40 and 100 - 80."""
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
        "an off unit stands by in one tier only", problem.edit("options", relax=False), first_tier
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
