"""What the markets schedule, award and price."""

import numpy as np

from pyflex.results.schema.declaration import (
    ALWAYS,
    BOTH_MARKETS,
    DIRECTION,
    PARTICIPANT,
    PRICE_UNIT,
    REAL_TIME,
    SERVICE,
    TIER,
    Column,
    flag,
    integer,
    number,
    table,
    text,
)


def _unknown_at_first(column: Column) -> Column:
    return column.since_added(lambda rows, settings: np.nan)


_SOLVE = (
    number("cost_usd", "$", "Energy, no-load and start-up cost"),
    number("objective_usd", "$", "What was minimised"),
    number("bound_usd", "$", "Its proven lower bound"),
    number("gap", "", "The MIP gap: (objective - bound) / cost"),
    flag("gap_met", "Whether the asked gap was proven"),
)
_STEP = (
    integer("step", "From 1, the dearest first"),
    number("mw", "MW", "The step's width"),
    number("price", "$/MW an hour", "What a MW of it is worth"),
)
_PRICED = text("service", "`energy`, `flex_up`, `flex_down`, an ancillary service or a reserve")

TABLES = (
    table(
        "da_schedule rt_dispatch",
        "Injections, so load is negative. `lost_load` and `surplus` are participants too, and each "
        "`time` sums to 0.",
        BOTH_MARKETS,
        PARTICIPANT,
        flag("on", "Whether a unit is committed. It is true of all others"),
        number("mw", "MW", "The injection"),
    ),
    table(
        "flex_awards",
        "FO's options, and the reserves that real time releases.",
        ALWAYS,
        PARTICIPANT,
        text("side", "`sell`, `buy`, or `self` for what an FO buyer hedges itself"),
        DIRECTION,
        TIER,
        number("mw", "MW", "The award"),
        text("service", "The reserve's name. IR and FO have `flex_up` and `flex_down`").since_added(
            lambda rows, settings: "flex_" + rows.direction
        ),
    ),
    table(
        "da_reserves rt_reserves",
        "Awards of the ancillary services, and of the product's reserves that real time holds.",
        BOTH_MARKETS,
        PARTICIPANT,
        SERVICE,
        number("mw", "MW", "The award"),
    ),
    table(
        "da_prices",
        "Day-ahead prices.",
        ALWAYS,
        _PRICED,
        TIER,
        number("price", PRICE_UNIT, "The clearing price"),
    ),
    table(
        "rt_prices",
        "Real-time prices.",
        REAL_TIME,
        text("stage", "`rtc` (commitment) or `rtd` (dispatch)"),
        text("service", "`energy`, or a service that real time holds"),
        number("price", PRICE_UNIT, "The clearing price"),
    ),
    table(
        "da_costs rt_costs",
        "Production costs. Those of real time are changes against the day-ahead schedule, so they "
        "can be negative.",
        BOTH_MARKETS,
        PARTICIPANT,
        number("energy_usd", "$", "Of energy"),
        number("no_load_usd", "$", "Of being on"),
        number("startup_usd", "$", "Of starts"),
    ),
    table(
        "da_shortfalls rt_shortfalls",
        "Slacks and their penalties.",
        BOTH_MARKETS,
        text("item", "`lost_load`, `surplus`, `ramp`, `overload` or a service, for example"),
        text("participant", "The unit, store, line or interface, if the slack is its own"),
        number("mwh", "MWh", "The slack"),
        number("usd", "$", "Its penalty"),
    ),
    table(
        "da_storage rt_storage",
        "The state of charge.",
        BOTH_MARKETS,
        PARTICIPANT,
        number("stored_mwh", "MWh", "At the end of the interval"),
    ),
    table(
        "da_solves",
        "A row for each day-ahead unit commitment. Release 0.1.0 stored no range of prices and no "
        "pricing objective, so they are empty in its folders.",
        ALWAYS,
        *_SOLVE,
        number("penalty_usd", "$", "The part of the objective that is penalties"),
        number("flex_usd", "$", "The part that is the flexibility product's"),
        number("volume_usd", "$", "The part that is FO's volume penalty"),
        _unknown_at_first(
            number("mean_price_low", "$/MWh", "The lowest mean price seen within the gap")
        ),
        _unknown_at_first(number("mean_price_high", "$/MWh", "The highest")),
        number("gap_asked", "", "The MIP gap that was asked").since_added(
            lambda rows, settings: settings.solver.gap
        ),
        _unknown_at_first(number("pricing_objective_usd", "$", "The objective of the pricing run")),
        flag("ties_broken", "Whether the rule for ties decided the awards").since_added(
            lambda rows, settings: False
        ),
        number("virtual_usd", "$", "The part of the objective that is virtual bids").since_added(
            lambda rows, settings: 0.0
        ),
    ),
    table(
        "ruc_schedule",
        "The unit-hours that the reliability unit commitment added.",
        REAL_TIME,
        PARTICIPANT,
        flag("on", "Always true"),
    ),
    table(
        "ruc_costs",
        "What the reliability unit commitment added to each day's costs, as offered.",
        REAL_TIME,
        number("startup_usd", "$", "Of starts, less those that it made needless"),
        number("minimum_load_usd", "$", "Of no-load, and of energy up to Pmin"),
    ),
    table(
        "da_bids",
        "Every block that a bidder or a trader had in force.",
        ALWAYS,
        PARTICIPANT,
        integer("block", "From 1, among its owner's"),
        number("mw", "MW", "Its size: positive for supply, and negative for demand"),
        number("price", "$/MWh", "Its price"),
        number("accepted_mw", "MW", "What cleared, as an injection"),
    ),
    table(
        "da_energy_values",
        "The dual of each unit's daily energy limit, in every hour of that day.",
        ALWAYS,
        PARTICIPANT,
        number("price", "$/MWh", "What a MWh more would save"),
    ),
    table(
        "rt_starts",
        "The starts that real time chose.",
        REAL_TIME,
        PARTICIPANT,
        Column("ordered", "time", "When the start was ordered"),
    ),
    table(
        "rt_solves",
        "A row for each real-time unit commitment, those that a trip sets off included.",
        REAL_TIME,
        *_SOLVE,
    ),
    table(
        "requirements rt_requirements",
        "Of the services that real time holds. Real time's are less what a trip has deployed.",
        BOTH_MARKETS,
        SERVICE,
        number("mw", "MW", "The requirement"),
    ),
    table(
        "reserve_curves",
        "The demand curve of every ancillary service, and of each of the product's reserves.",
        ALWAYS,
        SERVICE,
        *_STEP,
    ),
    table(
        "option_terms",
        "The terms of the product's reserves that have a strike.",
        ALWAYS,
        text("service", "The reserve's name"),
        number("expected_price", "$/MWh", "The expected real-time price"),
        number("strike", "$/MWh", "The strike"),
        number("expected_closeout", "$/MWh", "What a seller expects to pay back, and so bids"),
    ),
    table(
        "ir_demand",
        "IR's demand curves. Every product has them, for comparison.",
        ALWAYS,
        DIRECTION,
        *_STEP,
    ),
    table(
        "da_levels",
        "The levels that bound each FO buyer's tiers. Every product has them, for comparison.",
        ALWAYS,
        PARTICIPANT,
        integer("level", "From 1"),
        number("percentile", "%", "Of the forecast"),
        number("mw", "MW", "The injection at that percentile"),
    ),
    table(
        "da_spill",
        "What an FO buyer schedules below its lowest level.",
        ALWAYS,
        PARTICIPANT,
        number("mw", "MW", "The spill"),
    ),
    table(
        "tie_awards",
        "IR's awards under the other [rules for ties](pricing.md#ties).",
        ALWAYS,
        text("rule", "`cheapest` or `dearest`"),
        PARTICIPANT,
        DIRECTION,
        number("mw", "MW", "The award"),
    ),
    table(
        "da_forecast rt_actuals",
        "Each resource's median forecast, and what happened.",
        BOTH_MARKETS,
        PARTICIPANT,
        number("mw", "MW", "As an injection"),
    ),
    table(
        "net_load_forecast",
        "The forecast on which the day-ahead market cleared.",
        ALWAYS,
        integer("percentile", "From 1 to 99"),
        number("mw", "MW", "Net load"),
    ),
    table(
        "initial_state rt_initial_state",
        "The state before each block of days, and that from which each day's real time starts: the "
        "end of the day before, or of a [spin-up](assumptions.md#spin-up). What the case leaves "
        "unknown comes from a [warm-up](#warm-up).",
        BOTH_MARKETS,
        PARTICIPANT,
        number("on", "", "1 if the unit is on, 0 if it is off, and empty if that is unknown"),
        number("hours", "h", "Its time in that status"),
        number("mw", "MW", "Its output"),
        number("up_mw", "MW", "Its upward awards, which limit its next ramp"),
        number("down_mw", "MW", "Its downward awards"),
        number("reserve_up_mw", "MW", "Its upward ancillary awards"),
        number("stored_mwh", "MWh", "A store's state of charge"),
    ),
)
