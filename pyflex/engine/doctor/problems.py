"""Enough problems to check an install: an LP with its prices, a MILP, and a published example."""

from collections.abc import Iterator
from math import nan

import numpy as np

from pyflex.engine.doctor.known import OBJECTIVE, Known, small


def problems() -> Iterator[Known]:
    yield Known(
        "merit order and lost load",
        small([50, 120, 200], [(100, 20), (50, 50)]),
        {
            OBJECTIVE: 250 * 20 + 70 * 50 + 50 * 1000,
            "schedule.mw": [[50, 100, 100], [0, 20, 50]],
            "balance.price": [20, 50, 1000],
            "balance.lost_load_mw": [0, 0, 50],
        },
    )
    yield Known(
        # The peaker costs 500 to start, and 400 an hour at its Pmin of 10 MW.
        "unit commitment: a peaker starts for the peak, and stays on for two hours",
        small(
            [130, 80, 80],
            [(100, 20), (50, 30)],
            solver_options={"relax": False},
            units={"pmin_mw": [0, 10], "min_up": 2, "status_known": [False, True]},
            commitment={"on_min": [[True], [False]], "pmin_usd_per_h": [[0], [400]]},
            startups={"usd": 500},
        ),
        {
            OBJECTIVE: 250 * 20 + 500 + 2 * 400 + 20 * 30,
            "schedule.on": [[1, 1, 1], [1, 1, 0]],
        },
    )
    yield from _five_units()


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
