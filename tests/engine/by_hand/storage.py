"""Storage, worked by hand."""

from collections.abc import Iterator

from pyflex.engine.doctor.known import OBJECTIVE, Known, small

_HELD_TO_PLAN = {"up_price": 100, "down_price": -100}


def problems() -> Iterator[Known]:
    store = {"power_mw": 20, "energy_mwh": 100, "efficiency": 0.8, "initial_mwh": 5}
    fleet = [(100, 20), (100, 50)]
    yield Known(
        "storage moves energy at a loss",
        small([60, 130], fleet, {"store": 1}, stores={**store, "final_mwh": 5}),
        {
            OBJECTIVE: 180 * 20 + 14 * 50,
            "store_results.charge_mw": [20, 0],
            "store_results.discharge_mw": [0, 16],
            "store_results.stored_mwh": [21, 5],
        },
    )
    yield Known(
        "a final charge that is out of reach has no solution",
        small([60, 130], fleet, {"store": 1}, stores={**store, "final_mwh": 40}),
        {"outcome.found": False, "schedule.on": 0, "schedule.mw": 0, "balance.price": 0},
    )
    yield Known(
        "full storage cannot burn a surplus by charging and discharging at once",
        small(
            [40],
            [(100, 20)],
            {"store": 1},
            solver_options={"relax": False},
            units={"pmin_mw": 50},
            stores={**store, "initial_mwh": 100},
        ),
        {OBJECTIVE: 10 * 250, "store_results.charge_mw": 0, "balance.surplus_mw": 10},
    )
    yield Known(
        "one store stops at its floor, and another charges toward it",
        small(
            [50],
            [(100, 50)],
            {"store": 2},
            options={"period_hours": 0.25, "drain_price": 400.0},
            stores={"power_mw": 20, "energy_mwh": 100, "initial_mwh": [10, 0]},
            store_plans={"up_price": 30, "down_price": 10, "floor_mwh": [[8], [10]]},
        ),
        {
            OBJECTIVE: (62 * 50 + 8 * 30 - 20 * 10 + 5 * 400) / 4,
            "store_results.stored_mwh": [8, 5],
        },
    )
    yield Known(
        "one store keeps its room, and another discharges toward it",
        small(
            [50],
            [(100, 5)],
            {"store": 2},
            options={"period_hours": 0.25, "drain_price": 400.0},
            stores={"power_mw": 20, "energy_mwh": 100, "initial_mwh": [90, 100]},
            store_plans={"up_price": 30, "down_price": 10, "room_mwh": [[8], [10]]},
        ),
        {
            OBJECTIVE: (38 * 5 - 8 * 10 + 20 * 30 + 5 * 400) / 4,
            "store_results.stored_mwh": [92, 95],
        },
    )
    yield Known(
        "storage holds no service from which it is barred",
        small(
            [50],
            [(100, 20)],
            {"store": 1, "service": 2},
            steps={"price": [[[50]], [[10]]]},
            requirements={"mw": [[10], [30]]},
            stores={"power_mw": 20, "energy_mwh": 1000, "initial_mwh": 500},
            store_plans=_HELD_TO_PLAN,
            store_services={"barred": [True, False]},
        ),
        {OBJECTIVE: 50 * 20 + 10 * 50 + 10 * 10, "store_reserves.mw": [0, 20]},
    )
    yield Known(
        "storage's reserves fit within its power",
        small(
            [50],
            [(100, 20)],
            {"store": 1, "service": 2},
            services={"upward": [True, False]},
            steps={"price": [[[50]], [[10]]]},
            requirements={"mw": [[10], [50]]},
            stores={"power_mw": 20, "energy_mwh": 1000, "initial_mwh": 500},
            store_plans={"planned_mw": 15, **_HELD_TO_PLAN},
        ),
        {OBJECTIVE: 35 * 20 + 5 * 50 + 15 * 10, "store_reserves.mw": [20 - 15, 20 + 15]},
    )
    yield Known(
        "storage backs two consecutive awards for two hours each",
        small(
            [50, 50],
            [(100, 20)],
            {"store": 1, "service": 2},
            options={"award_hours": 2.0, "award_periods": 2},
            services={"upward": [True, False], "released": True, "backed_hours": 2},
            requirements={"mw": 10},
            steps={"price": [[[5], [4]], [[3], [2]]]},
            stores={"power_mw": 20, "energy_mwh": 24, "efficiency": 0.75, "initial_mwh": 12},
            store_plans=_HELD_TO_PLAN,
        ),
        {
            OBJECTIVE: 100 * 20 + 4 * 5 + 2 * 3 + 10 * 4 + 10 * 2,
            "store_reserves.mw": [[12 / 2, (24 - 12) / 0.75 / 2], [0, 0]],
        },
    )
    yield Known(
        "storage backs this hour's award for its four hours, and the last hour's for one",
        small(
            [50, 50],
            [(100, 20)],
            {"store": 1, "service": 1},
            options={"award_periods": 2},
            services={"released": True, "backed_hours": 4},
            requirements={"mw": 10},
            steps={"price": 5},
            stores={"power_mw": 20, "energy_mwh": 24, "initial_mwh": 16},
            store_plans=_HELD_TO_PLAN,
        ),
        {OBJECTIVE: 100 * 20 + (6 + 7) * 5, "store_reserves.mw": [16 / 4, (16 - 4) / 4]},
    )
