"""What a day-ahead result would cost in each scenario, by models that are faster than real time."""

from pyflex.results.schema.declaration import integer, number, table, text

_OUT_OF_SAMPLE = "with `study.out_of_sample.enabled`"
_SCENARIO = integer("scenario", "From 0")
_TOTALS = (
    number("total_usd", "$", "The whole real-time cost, at `shortfall_price`"),
    number("total_alt_usd", "$", "The same when dispatched again at `alt_shortfall_price`"),
)

TABLES = (
    table(
        "foreseen",
        "The [merit-order estimate](evidence.md#replays) of real time in each scenario.",
        "in a run with replays",
        integer("place", "From 0, the lowest net load. Under `perfect`, -1 is the actual day"),
        number("rt_cost_usd", "$", "The estimated change in cost"),
        number("rt_penalty_usd", "$", "The estimated penalties"),
    ),
    table(
        "oos_costs",
        "The [out-of-sample model](out-of-sample.md) in each scenario.",
        _OUT_OF_SAMPLE,
        _SCENARIO,
        number("cost_usd", "$", "Of deployment, no-load and starts"),
        number("shortfall_mwh", "MWh", "The upward imbalance that is left, at `shortfall_price`"),
        number("surplus_mwh", "MWh", "The downward imbalance that is left"),
        *_TOTALS,
    ),
    table(
        "oos_ties",
        "The day's mean totals with IR's awards under the other rules for ties.",
        _OUT_OF_SAMPLE,
        text("rule", "`cheapest` or `dearest`"),
        *_TOTALS,
    ),
    table(
        "oos_check",
        "A random sample of the scenarios, held against the exact MILP.",
        _OUT_OF_SAMPLE,
        _SCENARIO,
        number("fast_usd", "$", "Its `total_usd`"),
        number("exact_usd", "$", "The cheapest dispatch known after the MILP"),
        number("bound_usd", "$", "The MILP's proven bound"),
    ),
)
