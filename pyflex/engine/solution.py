"""The contract, outward: the tables that an engine returns.

Prices are duals in $ per MW and hour. They are 0 unless the problem was relaxed, and are the
guesses if it was priced. Binaries come back as numbers, since they may have been relaxed.
"""

from dataclasses import dataclass, replace

from pyflex.engine.problem import Bids
from pyflex.engine.tables import Bundle, Flags, Floats, Ints, Table, padded


@dataclass(frozen=True)
class Outcome(Table):
    """Where `found` is false (infeasible, or out of time), the other tables are all zero."""

    found: bool
    timed_out: bool
    objective_usd: float
    bound_usd: float  # proven; an LP's is its objective; minus infinity where there is none
    build_s: float
    solve_s: float


@dataclass(frozen=True)
class Schedule(Table):
    axes = ("unit", "period")
    on: Floats
    mw: Floats
    cost_usd: Floats  # energy, no-load and start-up


@dataclass(frozen=True)
class BudgetResults(Table):
    axes = ("unit", "budget")
    price: Floats  # $ per MWh, at least 0: what one more MWh of the budget would save
    over_mwh: Floats


@dataclass(frozen=True)
class ReserveAwards(Table):
    axes = ("unit", "period", "service")
    mw: Floats  # held while on or while off


@dataclass(frozen=True)
class FlexAwards(Table):
    axes = ("unit", "period", "tier")
    up_mw: Floats
    down_mw: Floats
    offline_mw: Floats
    standby: Floats


@dataclass(frozen=True)
class Balance(Table):
    axes = ("period",)
    price: Floats
    lost_load_mw: Floats
    surplus_mw: Floats


@dataclass(frozen=True)
class ServiceResults(Table):
    axes = ("service", "period")
    price: Floats  # the dual of this requirement alone, before nested prices are stacked
    short_mw: Floats


@dataclass(frozen=True)
class TierResults(Table):
    """The duals of supply - demand in each tier."""

    axes = ("period", "tier")
    up_price: Floats
    down_price: Floats


@dataclass(frozen=True)
class SupplyResults(Table):
    axes = ("supply", "period")
    mw: Floats


@dataclass(frozen=True)
class SupplyReserves(Table):
    axes = ("supply", "period", "service")
    mw: Floats


@dataclass(frozen=True)
class BuyerResults(Table):
    axes = ("buyer", "period")
    spill_mw: Floats


@dataclass(frozen=True)
class Hedges(Table):
    axes = ("buyer", "period", "tier")
    buy_up_mw: Floats
    buy_down_mw: Floats
    self_up_mw: Floats
    self_down_mw: Floats


@dataclass(frozen=True)
class StoreResults(Table):
    axes = ("store", "period")
    charge_mw: Floats
    discharge_mw: Floats
    stored_mwh: Floats  # at the end of the period


@dataclass(frozen=True)
class StoreReserves(Table):
    axes = ("store", "period", "service")
    mw: Floats


@dataclass(frozen=True)
class StoreFlex(Table):
    axes = ("store", "period", "tier")
    up_mw: Floats
    down_mw: Floats


@dataclass(frozen=True)
class LimitResults(Table):
    axes = ("limit", "period")
    price: Floats
    overload_mw: Floats  # a group's is in the row that it is named for


@dataclass(frozen=True)
class LinkResults(Table):
    axes = ("link", "period")
    mw: Floats


@dataclass(frozen=True)
class BidResults(Table):
    axes = ("bid", "period")
    mw: Floats  # an injection, and so negative for demand


@dataclass(frozen=True)
class Solution(Bundle):
    outcome: Outcome
    schedule: Schedule
    budget_results: BudgetResults
    reserve_awards: ReserveAwards
    flex_awards: FlexAwards
    balance: Balance
    service_results: ServiceResults
    tier_results: TierResults
    supply_results: SupplyResults
    supply_reserves: SupplyReserves
    buyer_results: BuyerResults
    hedges: Hedges
    store_results: StoreResults
    store_reserves: StoreReserves
    store_flex: StoreFlex
    limit_results: LimitResults
    link_results: LinkResults
    bid_results: BidResults

    def lost_load_mw(self, bids: Bids) -> Floats:
        """By period, wherever it is shed."""
        shed = (self.bid_results.mw * bids.slack).clip(min=0)
        return self.balance.lost_load_mw + shed.sum(axis=0)

    def surplus_mw(self, bids: Bids) -> Floats:
        """By period, wherever it is dumped."""
        dumped = (self.bid_results.mw * bids.slack).clip(max=0)
        return self.balance.surplus_mw - dumped.sum(axis=0)

    @property
    def charging(self) -> Flags:
        """By [store, period]."""
        return self.store_results.charge_mw > self.store_results.discharge_mw

    def with_units_of(self, part: "Solution", rows: Ints) -> "Solution":
        """This solution, with the results of the units `rows` from one that has only those."""
        tables = {}
        for name, table in self.by_unit().items():
            columns = {column: mw.copy() for column, mw in vars(getattr(self, name)).items()}
            for column, values in columns.items():
                values[rows] = getattr(getattr(part, name), column)
            tables[name] = table(**columns)
        return replace(self, **tables)

    def with_prices_of(self, other: "Solution") -> "Solution":
        """Either may be of a problem with further limits."""
        columns = other.limit_results.price, self.limit_results.overload_mw
        count = max(map(len, columns))
        return replace(
            self,
            budget_results=replace(self.budget_results, price=other.budget_results.price),
            balance=replace(self.balance, price=other.balance.price),
            service_results=replace(self.service_results, price=other.service_results.price),
            tier_results=other.tier_results,
            limit_results=LimitResults(*(padded(column, count) for column in columns)),
        )
