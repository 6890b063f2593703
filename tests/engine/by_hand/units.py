"""Energy and commitment, worked by hand."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pyflex.engine.doctor.known import OBJECTIVE, Known, small
from pyflex.engine.request import Request

_TWO_UNITS = [(100, 20), (50, 50)]


def _with_peaker(
    demand_mw: Sequence[float], start_usd: Sequence[float], peaker: Mapping[str, Any]
) -> Request:
    """A MILP: 100 MW at 20 that must run, and a peaker of 10 to 50 MW at 30 with no-load of 100.

    An hour of 80 MW costs 1,600, or 1,800 with the peaker on. An hour of 130 MW costs 3,000.
    A second start-up cost holds after three hours off.
    """
    return small(
        demand_mw,
        [(100, 20), (50, 30)],
        {"category": len(start_usd)},
        solver_options={"relax": False},
        units={"pmin_mw": [0, 10], "status_known": [False, True], **peaker},
        commitment={"on_min": [[True], [False]], "pmin_usd_per_h": [[0], [400]]},
        startups={"usd": start_usd, "periods_off": [1, 3][: len(start_usd)]},
    )


def problems() -> Iterator[Known]:
    yield Known(
        "quarter hours, offer blocks and surplus at Pmin",
        small(
            [30, 60, 90],
            [(100, 0)],
            {"block": 2},
            options={"period_hours": 0.25},
            units={"pmin_mw": 40},
            commitment={"pmin_usd_per_h": 800},
            offers={"mw": [35, 25], "price": [20, 30]},
        ),
        {
            OBJECTIVE: (3 * 800 + 10 * 250 + 55 * 20 + 15 * 30) / 4,
            "schedule.cost_usd": [800 / 4, (800 + 20 * 20) / 4, (800 + 35 * 20 + 15 * 30) / 4],
            "balance.price": [-250, 20, 30],
            "balance.surplus_mw": [10, 0, 0],
        },
    )
    yield Known(
        "a guessed price in place of the balance",
        small([120], _TWO_UNITS, solver_options={"priced": True}, energy_guess={"price": 30}),
        {OBJECTIVE: 100 * (20 - 30) + 120 * 30, "schedule.mw": [100, 0], "balance.price": 30},
    )
    yield Known(
        "an energy budget is kept for the dearest hours, and is worth the offer that it displaces",
        small(
            [50, 120, 120],
            [(100, 20), (50, 50), (30, 2)],
            {"budget": 1},
            options={"period_hours": 0.5},
            budgets={"mwh": 25, "over_price": [[0], [0], [900]]},
            budget_periods={"counts": True},
        ),
        {
            OBJECTIVE: (240 * 20 + 50 * 2) / 2,
            "budget_results.price": [0, 0, 20 - 2],
            "budget_results.over_mwh": 0,
            "balance.price": 20,
        },
    )
    yield Known(
        "a cheap budget is exceeded up to a dear one, and only in the periods that count",
        small(
            [60, 60],
            [(100, 50), (40, 2)],
            {"budget": 2},
            units={"pmin_mw": [0, 5]},
            commitment={"pmin_usd_per_h": [[0], [10]]},
            budgets={"mwh": [10, 25], "over_price": [[0, 0], [30, 900]]},
            budget_periods={"counts": [True, False]},
        ),
        {
            OBJECTIVE: 55 * 50 + 65 * 2 + 15 * 30,
            "schedule.mw": [[35, 20], [25, 40]],
            "budget_results.price": [[0, 0], [30, 50 - 2 - 30]],
            "budget_results.over_mwh": [[0, 0], [15, 0]],
        },
    )
    one_peak = _with_peaker([80, 130, 80], [500], {})
    yield Known(
        "a start for one hour",
        one_peak,
        {
            OBJECTIVE: 2 * 1600 + 3000 + 500,
            "schedule.on": [[1, 1, 1], [0, 1, 0]],
            "schedule.cost_usd": [[1600, 2000, 1600], [0, 1500, 0]],
            "balance.price": [0, 0, 0],
        },
    )
    yield Known(
        "a start that is sunk, from a guessed schedule",
        one_peak.edit("solver_options", has_guess=True)
        .edit(
            "commitment",
            start_share=one_peak.commitment.start_share * [1, 0, 1],
        )
        .edit("commitment_guess", on=one_peak.commitment.on_max),
        {OBJECTIVE: 2 * 1600 + 3000, "schedule.on": [[1, 1, 1], [0, 1, 0]]},
    )
    yield Known(
        "a start that is found without branching",
        one_peak.edit("solver_options", root_only=True),
        {OBJECTIVE: 2 * 1600 + 3000 + 500},
    )
    yield Known(
        "a relaxed start",  # at full output the peaker costs (100 + 500) / 50 + 30 = 42 a MWh
        _with_peaker([130], [500], {}).edit("solver_options", relax=True),
        {OBJECTIVE: 100 * 20 + 30 * 42, "schedule.on": [1, 0.6], "balance.price": 42},
    )
    yield Known(
        "a relaxed unit needs to be fully on for all of its cheap block",
        small(
            [50],
            [(100, 0)],
            {"block": 2},
            commitment={"on_min": False, "pmin_usd_per_h": 1000},
            offers={"mw": 50, "price": [10, 40]},
        ),
        {OBJECTIVE: 1000 + 50 * 10, "schedule.on": 1},  # half on: 500 + 25 x 10 + 25 x 40
    )
    yield Known(
        "minimum down time",
        _with_peaker([130, 80, 130], [0], {"min_down": 2, "initial_on": True}),
        {OBJECTIVE: 3000 + 1800 + 3000, "schedule.on": [[1, 1, 1], [1, 1, 1]]},
    )
    yield Known(
        "a hot start and a cold one",
        _with_peaker([130, 80, 130, 80, 80, 80, 130], [100, 250], {"initial_on": True}),
        {
            OBJECTIVE: 3 * 3000 + 4 * 1600 + 100 + 250,
            "schedule.on": [[1] * 7, [1, 0, 1, 0, 0, 0, 1]],
        },
    )
    yield Known(
        "a start an hour early, before the unit goes cold",
        _with_peaker([80, 130], [100, 400], {"initial_periods_off": 2}),
        {OBJECTIVE: 100 + 1800 + 3000, "schedule.on": [[1, 1], [1, 1]]},
    )
    on = [[1] * 6, [1, 1, 1, 0, 1, 0]]
    yield Known(
        "start-up, shut-down and capped output",
        small(
            [80] * 6,
            [(100, 20), (50, 5)],
            units={
                "pmin_mw": [0, 10],
                "startup_mw": [100, 30],
                "shutdown_mw": [100, 20],
                "status_known": [False, True],
            },
            commitment={
                "on_min": on,
                "on_max": on,
                "cap_mw": [[100] * 6, [50, 40, 50, 50, 50, 50]],
                "pmin_usd_per_h": [[0], [50]],
            },
        ),
        {
            OBJECTIVE: 370 * 20 + 110 * 5,
            "schedule.mw": [[50, 40, 60, 80, 60, 80], [30, 40, 20, 0, 20, 0]],
        },
    )
    yield Known(
        # The share that stops after hour 2 makes 0 MW then and 25 MW in hour 1: 85 = 80 + 0.2 x 25.
        "a relaxed stop is preceded by a descent",
        small(
            [85, 60, 100],
            [(100, 10), (100, 50)],
            units={"ramp_down_mw_per_h": [25, 1e4], "shutdown_mw": [0, 100], "min_up": [2, 1]},
            commitment={
                "on_min": [[1, 1, 0], [1, 1, 1]],
                "pmin_usd_per_h": [[0, 0, 1000], [0, 0, 0]],
            },
            offers={"price": [[[10], [10], [10]], [[50], [50], [10]]]},
        ),
        {OBJECTIVE: 245 * 10 + 0.8 * 1000, "schedule.on": [[1, 1, 0.8], [1, 1, 1]]},
    )
    yield Known(
        "ramps up from the initial output, and down ahead of a trough",
        small(
            [100, 100, 20],
            [(100, 20), (200, 50)],
            options={"period_hours": 0.5},
            units={
                "ramp_up_mw_per_h": [40, 1e4],
                "ramp_down_mw_per_h": [60, 1e4],
                **dict.fromkeys(("status_known", "initial_on", "output_known"), True),
                **dict.fromkeys(("initial_high_mw", "initial_low_mw"), 40),
            },
        ),
        {
            OBJECTIVE: (130 * 20 + 90 * 50) / 2,
            "schedule.mw": [[60, 50, 20], [40, 50, 0]],
            "balance.price": [50, 50, 20 - (50 - 20)],
        },
    )
    running = dict.fromkeys(("status_known", "initial_on", "output_known"), True)
    yield Known(
        # A cold start for one hour, and a hot one after the outage: 300 + 100 + 2 x 40 of fuel.
        "an outage overrides minimum times and the limits of a stop, but not those of a start",
        small(
            [100] * 4,
            [(100, 20), (100, 50)],
            {"category": 2},
            solver_options={"relax": False},
            units={
                "startup_mw": [60, 100],
                "shutdown_mw": [10, 100],
                "ramp_down_mw_per_h": [10, 1e4],
                **dict.fromkeys(("min_up", "min_down"), (4, 1)),
                "status_known": [True, False],
                "initial_periods_off": 9,
            },
            commitment={
                "on_min": [[False], [True]],
                "on_max": [[1, 0, 1, 1], [1] * 4],
                "out": [[0, 1, 0, 0], [0] * 4],
                "start_fuel_usd": 40,
            },
            startups={"periods_off": [1, 3], "usd": [100, 300]},
        ),
        {OBJECTIVE: 220 * 20 + 180 * 50 + 480, "schedule.mw": [[60, 0, 60, 100], [40, 100, 40, 0]]},
    )
    yield Known(
        "a derate overrides the ramp down, but not the ramp back up",
        small(
            [100] * 3,
            [(100, 20), (100, 50)],
            units={
                **dict.fromkeys(("ramp_up_mw_per_h", "ramp_down_mw_per_h"), (10, 1e4)),
                **dict.fromkeys(("initial_high_mw", "initial_low_mw"), (100, 0)),
                **running,
            },
            commitment={"derate_mw": [[0, 60, 0], [0] * 3]},
        ),
        {OBJECTIVE: 190 * 20 + 110 * 50, "schedule.mw": [[100, 40, 50], [0, 60, 50]]},
    )
    yield Known(
        "outages and derates limit reserves, on and off, and storage",
        small(
            [0],
            [(50, 20)] * 3,
            {"service": 1, "store": 1},
            units={"offline_mw": 40},
            commitment={
                **dict.fromkeys(("on_min", "on_max"), ((True,), (False,), (False,))),
                "derate_mw": [[35], [30], [0]],
                "out": [[False], [False], [True]],
            },
            reserve_offers={"online_mw": 50, "offline_mw": 40},
            steps={"price": 7},
            requirements={"mw": 100},
            stores={"power_mw": 20, "energy_mwh": 100, "initial_mwh": 50},
            store_plans={"derate_mw": 12},
        ),
        {OBJECTIVE: (100 - 15 - 20 - 8) * 7, "reserve_awards.mw": [15, 20, 0]},
    )
