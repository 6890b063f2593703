"""Ancillary services, worked by hand."""

from collections.abc import Iterator

from pyflex.engine.doctor.known import OBJECTIVE, Known, small


def problems() -> Iterator[Known]:
    yield Known(
        "reserve priced at its opportunity cost",
        small(
            [110],
            [(100, 20), (100, 50)],
            {"service": 1},
            steps={"price": 500},
            requirements={"mw": 30},
            reserve_offers={"online_mw": [[100], [10]]},
        ),
        {
            OBJECTIVE: 80 * 20 + 30 * 50,
            "reserve_awards.mw": [20, 10],
            "balance.price": 50,
            "service_results.price": 50 - 20,
        },
    )
    yield Known(
        "nested and downward services that fall short",
        small(
            [85],
            [(100, 20)],
            {"service": 3},
            services={"upward": [True, True, False]},
            steps={"price": [[[300]], [[100]], [[40]]]},
            nesting={"counts": [[1, 0, 0], [1, 1, 0], [0, 0, 1]]},
            requirements={"mw": [[10], [25], [90]]},
            reserve_offers={"online_mw": [6, 100, 100]},
        ),
        {
            OBJECTIVE: 85 * 20 + 4 * 300 + 10 * 100 + 5 * 40,
            "reserve_awards.mw": [6, 9, 85],
            "service_results.short_mw": [4, 10, 5],
            "service_results.price": [300, 100, 40],
            "balance.price": 20 + 100 - 40,
        },
    )
    yield Known(
        "reserve limited by its share of the ramp",
        small(
            [50],
            [(100, 20)],
            {"service": 1},
            units={"ramp_up_mw_per_h": 10},
            services={"ramp_share": 0.5},
            steps={"price": 100},
            requirements={"mw": 30},
            reserve_offers={"online_mw": 100},
        ),
        {OBJECTIVE: 50 * 20 + 10 * 100, "reserve_awards.mw": 20, "service_results.price": 100},
    )
    yield Known(
        "an off unit shares its reach between reserve and IR",
        small(
            [100],
            [(100, 20), (50, 90)],
            {"service": 2},
            units={"offline_mw": [0, 15]},
            commitment={"on_min": [[True], [False]], "on_max": [[True], [False]]},
            services={"released": [False, True]},
            requirements={"mw": [[10], [20]]},
            steps={"price": [[[300]], [[100]]]},
            reserve_offers={"offline_mw": [[0, 0], [12, 15]]},
        ),
        {
            OBJECTIVE: 100 * 20 + 15 * 100,
            "reserve_awards.mw": [[0, 0], [10, 5]],
            "service_results.price": [100, 100],
        },
    )
    yield Known(
        "a unit that is half on holds half of its reserve, and half of its offline reserve",
        small(
            [10],
            [(100, 20)],
            {"service": 2},
            units={"offline_mw": 40},
            commitment={"on_min": False, "pmin_usd_per_h": 100},
            steps={"price": [[[500]], [[30]]]},
            requirements={"mw": 10},
            reserve_offers={"online_mw": [20, 0], "offline_mw": [0, 10]},
        ),
        {OBJECTIVE: 10 * 20 + 100 / 2 + 5 * 30, "schedule.on": 0.5, "reserve_awards.mw": [10, 5]},
    )
    for min_down in (1, 2):
        yield Known(
            # The second unit stops after the peak. The third had been off for one period.
            f"a unit rests before it sells from off, with a minimum down time of {min_down}",
            small(
                [130, 80, 80, 80, 80],
                [(100, 20), (50, 30), (50, 90)],
                {"service": 1},
                solver_options={"relax": False},
                units={
                    "offline_mw": [0, 10, 4],
                    "offline_rest": [0, 2, 3],
                    "min_down": min_down,
                    "status_known": [False, False, True],
                    "initial_periods_off": 1,
                },
                commitment={
                    "on_min": [[True], [False], [False]],
                    "on_max": [[True], [True], [False]],
                    "pmin_usd_per_h": [[0], [100], [0]],
                },
                requirements={"mw": 20},
                steps={"price": 7},
                reserve_offers={"offline_mw": [[0], [10], [4]]},
            ),
            {
                OBJECTIVE: 420 * 20 + 30 * 30 + 100 + (100 - 2 * 10 - 3 * 4) * 7,
                "reserve_awards.mw": [[0] * 5, [0, 0, 0, 10, 10], [0, 0, 4, 4, 4]],
            },
        )
