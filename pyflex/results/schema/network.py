"""The further tables of a run on a network."""

from pyflex.results.schema.declaration import (
    DIRECTION,
    PARTICIPANT,
    PRICE_UNIT,
    TIER,
    number,
    table,
    text,
)

_PRESENT = "on a network"
_BUS = text("bus", "Its name in the case")

TABLES = (
    table(
        "da_bus_prices",
        "Day-ahead LMPs, and the prices of flexibility at each bus.",
        _PRESENT,
        _BUS,
        text("service", "`energy`, `flex_up`, `flex_down` or a deliverable reserve"),
        TIER,
        number("price", PRICE_UNIT, "The price at the bus"),
    ),
    table(
        "rt_bus_prices",
        "Real-time LMPs, at the stage `market.rt.settlement_price`.",
        _PRESENT,
        _BUS,
        number("price", "$/MWh", "Of energy"),
    ),
    table(
        "da_flows rt_flows",
        "A row for each limit of a line or an interface that was enforced. Every link has a row "
        "for each state in which it has its own transfer. Real time's are the dispatch's.",
        _PRESENT,
        text("line", "The line, link or interface"),
        text("state", "The base case, a deployment of flexibility, or an outage"),
        number("mw", "MW", "The flow, positive from `from_bus`"),
        number("limit_mw", "MW", "The size of the nearer limit"),
        number("shadow_price", "$/MWh", "With the sign of the flow that it holds back"),
    ),
    table(
        "da_shed rt_shed",
        "Where load was shed. The schedule's `lost_load` is their sum.",
        _PRESENT,
        _BUS,
        number("mw", "MW", "The load shed"),
    ),
    table(
        "da_dumped rt_dumped",
        "Where surplus was dumped. The schedule's `surplus` is minus their sum.",
        _PRESENT,
        _BUS,
        number("mw", "MW", "The surplus"),
    ),
    table(
        "da_islands rt_islands",
        "The dual of each island's balance. With the shadow prices it gives every LMP.",
        _PRESENT,
        text("bus", "The island's first bus by name"),
        number("price", "$/MWh", "The dual, before any cap"),
    ),
    table(
        "da_withdrawals",
        "Where deployed reserves are taken to be withdrawn.",
        _PRESENT,
        PARTICIPANT,
        DIRECTION,
        number("share", "", "The resource's share of the deployment"),
    ),
    table(
        "da_delivery",
        "What could not be deployed in full within `limit_mw`, whatever the deployment factor. "
        "Sellers are called as far as lines, links and interfaces allow, and withdrawals shrink in "
        "proportion.",
        _PRESENT,
        DIRECTION,
        number("awarded_mw", "MW", "All awards"),
        number("undelivered_mw", "MW", "The part that cannot be delivered"),
    ),
    table(
        "basis_risk",
        "What an FO buyer's options would have paid at its own price, less what they paid.",
        _PRESENT,
        PARTICIPANT,
        DIRECTION,
        number("usd", "$", "The difference"),
    ),
)
