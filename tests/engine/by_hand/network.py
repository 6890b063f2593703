"""Limits on flows, worked by hand. Bus 1 is behind a line that carries all that it injects."""

from collections.abc import Iterator

from pyflex.engine.doctor.known import OBJECTIVE, Known, small

_LINE = {"limit": 1, "bus": 2}
_BEHIND = {"factor": [[0, 1]]}
_HELD = {"enforced": True, "overload_price": 500.0}


def problems() -> Iterator[Known]:
    yield Known(
        "a limit holds the cheap unit back where it is enforced, and a link goes round it",
        small(
            [100, 100],
            [(100, 20), (100, 50)],
            {"limit": 1, "bus": 3, "link": 1},
            units={"bus": [1, 0]},
            limits={**_HELD, "enforced": [[True, False]], "room_mw": 60},
            factors={"factor": [[0, 1, -1]]},
            links={"bus": 2, "high_mw": [[10, 0]]},
        ),
        {
            OBJECTIVE: 70 * 20 + 30 * 50 + 100 * 20,
            "link_results.mw": [10, 0],
            "limit_results.price": [50 - 20, 0],
        },
    )
    yield Known(
        "load is shed at its bus, and then two limits share one overload",
        small(
            [100],
            [(200, 20)],
            {"limit": 2, "bus": 2, "bid": 1},
            limits={**_HELD, "room_mw": [[70 - 100], [80 - 100]], "group": 0},
            factors={"factor": [[0, -1], [0, -1]]},
            bids={"bus": 1, "mw": 5, "price": 300},
        ),
        {
            OBJECTIVE: 95 * 20 + 5 * 300 + 25 * 500,
            "bid_results.mw": 5,
            "limit_results.overload_mw": [25, 0],
            "limit_results.price": [500, 0],
        },
    )
    yield Known(
        "surplus is dumped behind a full line",
        small(
            [50],
            [(120, 10)],
            {**_LINE, "bid": 1},
            units={"bus": 1, "pmin_mw": 100},
            limits={**_HELD, "room_mw": 60},
            factors=_BEHIND,
            bids={"bus": 1, "mw": -120, "price": -200},
        ),
        {OBJECTIVE: 50 * 200, "bid_results.mw": -50, "balance.price": -200},
    )
    yield Known(
        "IR behind a full line is bought elsewhere",  # 50 + up / 2 <= 55
        small(
            [50],
            [(100, 20), (100, 50)],
            {**_LINE, "service": 1},
            units={"bus": [1, 0], "bid_up": [1, 4]},
            services={"released": True, "deliverable": True, "may_exceed": False},
            requirements={"mw": 30},
            steps={"price": 80},
            reserve_offers={"online_mw": 100},
            limits={**_HELD, "room_mw": 55, "deployed": 0.5},
            factors=_BEHIND,
        ),
        {
            OBJECTIVE: 50 * 20 + 10 * 1 + 20 * 4,
            "reserve_awards.mw": [10, 20],
            "service_results.price": 4,
            "limit_results.price": (4 - 1) / 0.5,
        },
    )
