"""The tables under `study/`: which days were simulated, how they were chosen, and their replays."""

from dataclasses import replace

from pyflex.results.schema.declaration import (
    ALWAYS,
    DRAW,
    PRODUCT,
    TIME,
    Column,
    flag,
    integer,
    number,
    table,
    text,
)

_WEEKS = "with `study.weeks`"
_RESOLVE = "with `study=resolve`"
_SURVEYED = "with `study.weeks` or `study=resolve`"
_DAY = Column("day", "time", "Its midnight")
_STRATUM = integer("stratum", "From 0, the most stressed")
_ESTIMATE = number("foreseen_usd", "$", "Day-ahead cost plus the mean merit-order estimate")
_REPLAY = (
    PRODUCT,
    _DAY,
    DRAW,
    number("rank", "", "The draw's place among the scenarios by net load, from 0 to 1"),
    number("share", "", "Its weight in its day"),
    number("system_cost_usd", "$", "The sum of the next three"),
    number("da_cost_usd", "$", "The cost of the day-ahead schedule"),
    number("rt_cost_usd", "$", "The change in cost in real time"),
    number("rt_penalty_usd", "$", "Real time's penalties"),
    number("rt_lost_load_mwh", "MWh", "Unserved energy"),
    number("uplift_usd", "$", "Make-whole payments needed"),
    number("operator_balance_usd", "$", "What the operator receives from the product"),
    number("sellers_da_usd", "$", "What the product's sellers receive day-ahead"),
    number("sellers_revenue_usd", "$", "Theirs from the product and from real-time energy"),
    number("sellers_margin_usd", "$", "The same less their real-time cost"),
    number("buyers_payment_usd", "$", "What load, wind and solar pay for those two"),
    number("load_bill_usd", "$", "All that loads pay"),
    number("up_count", "", "The intervals with an upward forecast error x"),
    number("up_x", "MW", "The sum of x over them"),
    number("up_y", "$/h", "The sum of their real-time cost y"),
    number("up_xx", "MW²", "The sum of x²"),
    number("up_xy", "MW·$/h", "The sum of xy"),
    _ESTIMATE,
    number("luck_usd", "$", "The [control variate](evidence.md#replays) of system cost"),
    number("luck_penalty_usd", "$", "The part of it that is penalties"),
)

TABLES = (
    table(
        "study/days",
        "The simulated days. Only a random sample, or a run of all the days, has the two columns "
        "of strata.",
        ALWAYS,
        _DAY,
        integer("block", "Its run of consecutive days, from 0"),
        number("weight", "", "How many like it the day stands for"),
        flag("own_state", "Whether its block starts from the case's own initial state"),
        replace(_STRATUM, optional=True),
        replace(integer("stratum_days", "The days in that stratum"), optional=True),
    ),
    table("study/replays", "Each replay's totals.", "in a run with replays", *_REPLAY),
    table(
        "study/screened",
        "The days of the [day-ahead-only sample](evidence.md#studyresolve).",
        "where `study=resolve` has such days",
        PRODUCT,
        _DAY,
        _STRATUM,
        _ESTIMATE,
        number("da_gap_usd", "$", "The objective less its proven bound"),
    ),
    table(
        "study/screened_replays",
        "The replays of the day-ahead-only sample.",
        "where `study=resolve` has such replays",
        *_REPLAY,
        _STRATUM,
    ),
    table(
        "study/strata",
        "Every day that could be drawn.",
        _RESOLVE,
        _DAY,
        number("spare_mw", "MW", "The least capacity to spare in it"),
        _STRATUM,
        integer("turn", "Its random place in that stratum, from 0"),
    ),
    table(
        "study/weeks",
        "Every week, with the four features by which characteristic weeks are chosen.",
        _WEEKS,
        Column("start", "time", "Its first midnight"),
        number("da_mean_mw", "MW", "The average of the hourly mean of forecast net load"),
        number("da_std_mw", "MW", "The average of its hourly standard deviation"),
        number("error_mean", "", "The mean forecast error, in standard deviations"),
        number("error_std", "", "The standard deviation of that error"),
        Column("represented_by", "time", "The start of the chosen week that stands for it"),
        integer("weight", "The size of its cluster if it is chosen, and else 0"),
    ),
    table(
        "study/week_fit",
        "How well the chosen weeks reproduce each feature, in that feature's unit.",
        _WEEKS,
        text("feature", "A column of `study/weeks`"),
        number("year_mean", "", "Its mean over all weeks"),
        number("weighted_mean", "", "Its mean over the weighted chosen weeks"),
        number("year_std", "", "Its standard deviation over all weeks"),
        number("weighted_std", "", "That over the weighted chosen weeks"),
    ),
    table(
        "study/forecast_hours",
        "The forecast of net load in every hour that could be chosen.",
        _SURVEYED,
        TIME,
        number("mean_mw", "MW", "The scenarios' mean"),
        number("std_mw", "MW", "Their standard deviation"),
        number("low_mw", "MW", "The 5th percentile"),
        number("median_mw", "MW", "The median"),
        number("high_mw", "MW", "The 95th percentile"),
        number("actual_mw", "MW", "What happened"),
        number("width_share", "", "(`high_mw` - `low_mw`) / `median_mw`"),
    ),
    table(
        "study/calibration",
        "How often actual net load lay below each percentile of its forecast.",
        _SURVEYED,
        number("percentile", "%", "From 1 to 99"),
        number("observed", "%", "Of hours, with percentiles paired across load, wind and solar"),
        number("observed_scenarios", "%", "The same with those of the scenarios' own net load"),
    ),
)
