"""Who pays whom, and what the prices leave uncovered."""

from pyflex.results.schema.declaration import ALWAYS, DIRECTION, PARTICIPANT, number, table, text

TABLES = (
    table(
        "ledger",
        "Every payment of [settlement](settlement.md).",
        ALWAYS,
        text("participant", "Its name in the case, or `operator`"),
        text("stage", "`da` or `rt`"),
        text("item", "What is paid for, such as `energy` or a service"),
        number("usd", "$", "Received is positive"),
    ),
    table(
        "uplift",
        "The [make-whole payment](risk.md#make-whole-payments) that a unit needs for the day.",
        ALWAYS,
        PARTICIPANT,
        number("usd", "$", "The payment"),
    ),
    table(
        "lost_opportunity",
        "What a seller [would gain](pricing.md#lost-opportunity) by its own day-ahead schedule.",
        ALWAYS,
        PARTICIPANT,
        number("usd", "$", "The gain that was found"),
        number("bound_usd", "$", "Its proven upper bound"),
    ),
    table(
        "exposure",
        "Exercised options that [dispatch did not cover](risk.md).",
        ALWAYS,
        PARTICIPANT,
        DIRECTION,
        number("mwh", "MWh", "What was not covered"),
        number("usd", "$", "What that cost the seller"),
    ),
)
