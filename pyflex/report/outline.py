"""A run's report: which analysis goes where, how it is drawn, and how to read it.

Captions may name the fields of `study.caption_facts`. An analysis of two products is shown for
each pair, and its drawing is given the pair too.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from pyflex.analysis.digest import Pair
from pyflex.report.figures import costs, evidence, flexibility, inputs
from pyflex.report.figures.style import Spec
from pyflex.report.products import labels_of
from pyflex.results.reader import Results


class Item(NamedTuple):
    """An analysis, by name. One with no drawing is shown as a table.

    A drawing takes the analysis, then the products' labels unless it is `of_case`, and then what
    `beside` gives.
    """

    name: str
    title: str
    caption: str
    drawing: Callable[..., Spec] | None = None
    table: bool = False
    half: bool = False
    folded: bool = False
    of_case: bool = False
    beside: Callable[[Results], tuple[Any, ...]] | None = None

    def drawn(self, results: Results, data: pd.DataFrame, pair: Pair | None) -> Spec | None:
        if self.drawing is None:
            return None
        if self.of_case:
            return self.drawing(data)
        more = self.beside(results) if self.beside else filter(None, [pair])
        return self.drawing(data, labels_of(results), *more)


EVIDENCE = [
    Item(
        "difference",
        "{first_less_second}, {period}, and how sure that is",
        "The sampling margin is half a 95% interval, for the chance of which days and weather were "
        "drawn. Only a random sample or a run of every day has one. The error bound from the MIP "
        "gap is the larger of the products' proven day-ahead gaps, and only a guide to system "
        "cost. A product is cheaper if the difference exceeds the two added. They are equivalent "
        "if all three together are within {equivalence} of the cost. The first row gives the "
        "verdict.{prices}",
        costs.difference,
        table=True,
    ),
    Item(
        "every_pair",
        "Every pair of products, {period}",
        "Below zero, the first costs less. Each pair is tested by itself, with no allowance for "
        "their number.",
    ),
    Item(
        "savings",
        "What each saves against having no product, {period}",
        "Perfect foresight clears on each hour's actuals. Beside replays, a merit order carries "
        "its cost over to their weather. Shares are given if its saving is clearly above zero.",
    ),
    Item(
        "who_pays",
        "Who pays, {first} against {second}, {period}",
        "{evidence} A difference is resolved if it has a sampling margin, and exceeds it. Payments "
        "follow prices, which the solver's gap does not bound.",
    ),
    Item(
        "imbalance_risk",
        "How a day's cash flow from imbalances varies",
        "{evidence} All sellers are one account, and so are load, wind and solar. A few days of "
        "scarcity make most of a standard deviation, so its interval is the least sure.",
        evidence.imbalance_risk,
        table=True,
        folded=True,
    ),
    Item(
        "sensitivity",
        "What moves {first} less {second}",
        "Assumptions that are pyflex's own are varied one at a time, on {varied_days}. Bars start "
        "at the study's difference. Lines are the shifts' 95% intervals, and may run off the "
        "chart. A flip is another verdict or, where there is none, another sign. A shift inside "
        "its error bound from the MIP gap may be the solver's.",
        evidence.tornado,
        table=True,
        folded=True,
    ),
    Item(
        "strata",
        "The sample",
        "Days are drawn at random within strata, from the most stressed. The day-ahead-only sample "
        "is cleared day-ahead, and a merit order estimates its real-time cost in every scenario. "
        "The replays correct that estimate's mean error, and some of that sample is replayed too."
        "{merit_order} {stopped}",
    ),
]

COSTS = [
    Item(
        "costs",
        "Costs, {period}",
        "Day-ahead cost is energy, no-load and start-up cost as offered. {real_time_costs}The "
        "proven gap is the most by which a perfect solver could lower the day-ahead objective."
        "{paired_costs}",
    ),
    Item(
        "weekly_difference",
        "{first_less_second}, {step} by {step}",
        "Above zero the cost is lower {under_second}. A mark inside the band may be the "
        "solver's doing.{prices}",
        costs.weekly_difference,
    ),
    Item(
        "out_of_sample_costs",
        "Expected costs over all scenarios, {period}",
        "The paper's Appendix A: an hourly model that meets each scenario's imbalance with the "
        "awarded capacity alone, so it is harder than the market on awards to dear units. System "
        "cost includes the price of what is left over.{prices}",
    ),
    Item(
        "out_of_sample_error",
        "The error of the fast out-of-sample model",
        "A random sample of scenario-days was solved again as the exact mixed-integer program."
        "{proxy}",
    ),
]
OPERATOR = [
    Item(
        "settlements",
        "Settlements of the product, {period}",
        "What each party receives for the product alone. A negative amount is paid.{flex_rent}",
    ),
    Item(
        "prices",
        "Mean prices and volumes",
        "Means over hours. A payment is what sellers receive day-ahead for a MW and hour."
        "{bus_means}",
    ),
    Item(
        "reserve_totals",
        "Each reserve, {period}",
        "Awards, prices and strikes are means over hours. In real time, units and storage pay an "
        "option's close-out, or settle what they hold of a reserve beyond their day-ahead award."
        "{bus_means}",
    ),
    Item(
        "shortfalls",
        "Shortfalls, {period}",
        "Load not served, surplus energy{overloads} and requirements not met. Day-ahead penalties "
        "stand outside system cost.",
    ),
    Item(
        "rt_cost_against_error",
        "Real-time cost against forecast error",
        "A dot is 15 minutes. Lines are fitted to upward and downward errors apart: the flatter, "
        "the less an error moves the cost. {sample}",
        costs.rt_cost_against_error,
    ),
    Item("rt_cost_slopes", "The fitted lines", ""),
    Item(
        "up_price_duration",
        "Duration curve of the upward price",
        "Hours with no upward sale are left out. Of several reserves, the dearest that traded "
        "counts.{bus_means}",
        flexibility.up_price_duration,
    ),
]
SELLERS = [
    Item(
        "seller_cash_flows",
        "Sellers' daily cash flows",
        "All units and storage as one account, as in the paper's Appendix B. The total is their "
        "revenue from flexibility{margin}.",
    ),
    Item(
        "up_supplier_mix",
        "Who sells upward flexibility",
        "By upward strike. A slow unit takes over an hour to start, or has long minimum times.",
        flexibility.supplier_mix,
    ),
    Item(
        "down_supplier_mix",
        "Who sells downward flexibility",
        "By downward strike: the higher, the more is saved by backing down.",
        flexibility.supplier_mix,
    ),
    Item(
        "tie_range",
        "How far that rests on ties",
        "Where a reserve's price is zero, any unit with room could take the award. These rules "
        "give it the same MW at the same cost and prices.{tie_costs}",
    ),
    Item(
        "slow_units_committed",
        "Slow units committed, {second} less {first}",
        "A dot is an hour. Above zero, more slow units are on {under_second}. {sample}",
        flexibility.slow_units_committed,
    ),
]
BUYERS = [
    Item(
        "buyer_cash_flows",
        "Buyers' daily cash flows",
        "Load, wind and solar as one account. A negative amount is paid. Day-ahead energy, which "
        "is load's payment less wind's and solar's revenue, stands beside the total and not in it.",
    ),
    Item(
        "flexibility_demand",
        "Demand for flexibility",
        "Upward and downward volume over the width of net load's forecast interval. A dot is an "
        "hour. {sample}",
        flexibility.flexibility_demand,
        half=True,
    ),
    Item(
        "schedule_percentile",
        "Where net load is scheduled",
        "The day-ahead schedule as a percentile of the forecast. Above 50, the market plans for "
        "more net load than the median.",
        flexibility.schedule_percentile,
        half=True,
    ),
]
RISK = [
    Item(
        "daily_cash_flows",
        "Cash flows from imbalances, day by day",
        "A dot is a simulated day, whatever its weight. A wider spread is a greater risk.",
        costs.daily_cash_flows,
    ),
    Item(
        "margin_change",
        "Who gains: {second} in place of {first}",
        "The change in each technology's daily margin. It gains where the mean rises, and carries "
        "less risk where the standard deviation falls and the worst 5% of days (CVaR) rises. The "
        "solver's gaps move these figures too.{few_days}",
        costs.margin_change,
    ),
    Item(
        "technology_risk",
        "Daily margin by technology",
        "The whole margin, energy included: all payments less costs as offered. The line runs from "
        "the mean to the mean of the worst 5% of days (CVaR), which up to 20 days is simply the "
        "worst. Load's margin is minus its bill, and is in the table only.{operators_rent}",
        costs.technology_risk,
        table=True,
        folded=True,
    ),
    Item(
        "participant_risk",
        "Daily margin by participant",
        "Up to {most_participants} participants whose mean margin differs most between products, "
        "or is largest. The download has them all.",
    ),
    Item(
        "exposure_totals",
        "Flexibility Options that sellers' dispatch did not cover",
        "A seller pays on an exercised option even if it is not dispatched to deliver. The amounts "
        "are part of the payoffs, not a further charge. {in_all}",
    ),
    Item(
        "uplift_totals",
        "Make-whole payments",
        "What would lift each unit's margin on each day to zero. {in_all} {make_whole}",
        costs.uplift_totals,
        table=True,
        folded=True,
    ),
    Item(
        "lost_opportunity",
        "Lost opportunity beside make-whole, a day",
        "What a seller would gain by choosing its own day-ahead schedule at the published prices. "
        "With its make-whole need, it says how far the prices are from supporting the schedule. "
        "{lost_in_all} The largest are shown, and the download has every seller.",
    ),
]
STORAGE = [
    Item("storage_awards", "What storage sells day-ahead", "Means over all hours."),
    Item(
        "storage_charge",
        "State of charge through the day",
        "All storage together, as a mean over the days.",
        flexibility.storage_charge,
    ),
]
PAPER_LEAD = (
    "The paper studies a year of its own offers and scenarios, so compare directions and not "
    "amounts. Its tables disagree on IR's real-time charges: $25.93 million a year in one, and "
    "$0.29 million a day in another."
)
PAPER = [
    Item(
        "findings",
        "IR against FO",
        "A product counts as higher only if the difference is outside its 95% interval and, for "
        "system and day-ahead cost, the error bound from the MIP gap too. A finding rests on ties "
        "if the cheapest or the dearest awards would undo it. {evidence}",
    ),
    Item("matched_findings", "Matched IR against FO", "The same, with a MW valued alike by both."),
    Item("text_results", "Figures that the paper gives in its text", "{proxy}"),
]
INPUTS = [
    Item(
        "supply_curve",
        "Supply curve",
        "Units' offers in the first hour, without wind and solar.",
        inputs.supply_curve,
        of_case=True,
    ),
    Item(
        "interval_width",
        "Sharpness of the net load forecast",
        "A dot is an hour, over {forecast_hours}. Hours with net load near zero have no "
        "percentage. {sample}",
        inputs.interval_width,
        of_case=True,
        half=True,
    ),
    Item(
        "calibration",
        "Calibration of the net load forecast",
        "Over {forecast_hours}. Percentiles by kind are the paper's: load at q less wind and solar "
        "at 100 - q, which is too wide unless their errors move together.",
        inputs.calibration,
        of_case=True,
        half=True,
    ),
    Item(
        "forecast_error",
        "Net load forecast error",
        "Over {forecast_hours}, before any curtailment.",
        inputs.forecast_error,
        of_case=True,
        half=True,
    ),
    Item(
        "tier_sizes",
        "Relative size of the tiers",
        "Boxes hold half of the simulated hours, and whiskers 90%.",
        inputs.tier_sizes,
        of_case=True,
        half=True,
    ),
    Item(
        "ir_demand_curves",
        "IR's demand curves",
        "Each step's width follows the hour's forecast.",
        inputs.demand_curves,
    ),
    Item(
        "demand_curves",
        "The reserves' demand curves",
        "A step between two percentiles has a width that follows the hour's forecast.",
        inputs.demand_curves,
    ),
    Item(
        "week_weights",
        "Characteristic weeks",
        "Each week is joined to the simulated week that stands for it. Two of the four features "
        "on which they were clustered are shown.",
        inputs.week_weights,
        of_case=True,
    ),
    Item("week_fit", "How well the weighted weeks reproduce the year", ""),
]
