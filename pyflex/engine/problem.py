"""The contract, inward: the tables of one scheduling problem, for any stage and product.

Power is in MW, energy in MWh, and every price in $ per MW and hour. All numbers are finite. A
table is empty where one of its axes is: no services, no tiers, no buyers, no storage, no
limits. A participant's `bus` is its column of `Factors`, and is the same in every period.

A column's type, such as `Summed`, is what it declares to the search: see structure.py.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np

from pyflex.engine.structure import (
    SEPARABLE,
    AnyFlags,
    Averaged,
    AveragedFlags,
    AveragedInts,
    CoreTable,
    Curve,
    DeclaredTable,
    ParticipantTable,
    Rule,
    Structure,
    Summed,
    Typical,
    rules,
    structure_of,
)
from pyflex.engine.tables import Bundle, Flags, Floats, Ints, Table


@dataclass(frozen=True)
class Options(CoreTable):
    """The market's constants."""

    period_hours: float
    lost_load_price: float
    surplus_price: float
    standby: bool = False  # an offline award needs the binary u_RT of its tier, as under FO
    volume_penalty: float = 0.0  # M
    self_up_price: float = 0.0  # VC-up
    self_down_price: float = 0.0  # VC-down
    award_hours: float = 1.0  # how long real time may call on a period's flexibility
    award_periods: int = 1  # how many consecutive periods' flexibility it must back together
    drain_price: float = 0.0  # for each MWh that storage lacks of its floor or room, each hour


@dataclass(frozen=True)
class Periods(CoreTable):
    axes = ("period",)
    demand_mw: Summed  # what is certain: load less fixed injections


@dataclass(frozen=True)
class Units(CoreTable):
    axes = ("unit",)
    bus: AveragedInts
    pmin_mw: Summed
    pmax_mw: Summed
    ramp_up_mw_per_h: Summed
    ramp_down_mw_per_h: Summed
    startup_mw: Summed  # the most in the first period on, from pmin_mw to pmax_mw
    shutdown_mw: Summed  # the most in the last
    min_up: AveragedInts  # periods, at least 1. What the initial state forces is in `Commitment`
    min_down: AveragedInts
    offline_mw: Summed  # the most that it can sell while it is off
    offline_rest: AveragedInts  # for so many periods after a stop, it can sell nothing while off
    standby_usd: Summed  # the start-up cost that u_RT stands for, beside its fuel
    bid_up: Averaged  # for options, and for reserves that are released
    bid_down: Averaged
    status_known: AveragedFlags  # if not, the first period has no start or stop
    initial_on: AveragedFlags
    initial_periods_off: Averaged  # read only if it is known to be off
    output_known: AveragedFlags  # if not, the first period has no ramp limit
    initial_high_mw: Summed  # output above Pmin plus upward flexibility, before the first period
    initial_low_mw: Summed  # output above Pmin less downward flexibility


@dataclass(frozen=True)
class Commitment(CoreTable):
    axes = ("unit", "period")
    on_min: AveragedFlags
    on_max: AnyFlags
    cap_mw: Summed  # a further limit on output, from pmin_mw to pmax_mw
    pmin_usd_per_h: Summed  # the cost of an hour at Pmin, no-load included
    start_share: Averaged  # the share of a start's cost that counts: 0 where it is sunk
    start_fuel_usd: Summed  # what a start costs beside `Startups`, at least 0
    strike_up: Typical
    strike_down: Typical
    # An outage: on_max is 0 and nothing is sold. Neither the limits of a stop nor minimum times
    # reach into or past it.
    out: AveragedFlags
    # What is lost of pmax_mw, down to pmin_mw at most, and 0 where it is out. Output may fall by
    # its growth, beyond the ramp. The initial output is within what the first period has left.
    derate_mw: Summed


@dataclass(frozen=True)
class Offers(CoreTable):
    """Blocks above Pmin, at rising prices. Blocks of 0 MW pad the shorter curves."""

    axes = ("unit", "period", "block")
    mw: Curve
    price: Curve


@dataclass(frozen=True)
class Startups(CoreTable):
    """Rising costs by time off. The first holds for any time off; the last is repeated as pad."""

    axes = ("unit", "category")
    periods_off: AveragedInts
    usd: Summed


@dataclass(frozen=True)
class Budgets(DeclaredTable):
    """Limits on a unit's energy over some periods. Each MWh beyond one costs its `over_price`."""

    axes = ("unit", "budget")
    structure = SEPARABLE
    mwh: Summed
    over_price: Averaged  # $ per MWh; 0 where the unit has no such limit

    def binds(self) -> Flags:
        return np.asarray((self.over_price > 0).any(axis=1))


@dataclass(frozen=True)
class BudgetPeriods(DeclaredTable):
    axes = ("budget", "period")
    structure = SEPARABLE
    counts: AveragedFlags

    def binds(self) -> np.bool_:
        return np.False_


@dataclass(frozen=True)
class Services(CoreTable):
    """The reserve table: ancillary services, imbalance reserves and users' own products.

    Real time either holds a reserve, as it does spinning reserve, or releases it to be dispatched
    as energy. Released reserves and FO's options together are a seller's flexibility.
    """

    axes = ("service",)
    upward: AveragedFlags
    released: AveragedFlags
    ramp_share: Averaged  # the MW of an hour's ramp that a MW takes
    swing_share: Averaged  # the part of a released MW that can be dispatched within the hour
    backed_hours: Averaged  # how long storage must be able to sustain an award
    may_exceed: AveragedFlags  # more may be awarded than is required
    deliverable: AveragedFlags  # its awards flow in the limits that have a `deployed` share
    from_supplies: AveragedFlags  # wind and solar may sell it, if it is downward
    supply_bid: Averaged
    # Physical energy counts toward it. Its requirement is stated beyond the demand for energy, so
    # virtual supply adds to it, and virtual demand takes from it.
    counts_energy: AveragedFlags


@dataclass(frozen=True)
class Nesting(CoreTable):
    """Whether awards of the service `member` count toward `service`. Each counts toward itself."""

    axes = ("service", "member")
    counts: AveragedFlags


@dataclass(frozen=True)
class Requirements(CoreTable):
    axes = ("service", "period")
    mw: Summed
    wanted: AveragedFlags  # if not, nobody may be awarded it
    cost: Averaged  # what every seller adds to its bid, such as an option's expected close-out


@dataclass(frozen=True)
class Steps(CoreTable):
    """Each requirement's demand curve, dearest step first. Steps of 0 MW pad the shorter curves.

    A shortfall fills the cheapest steps first. The first step takes whatever the others do not,
    so its price is the scarcity price, and a single step is a single penalty.
    """

    axes = ("service", "period", "step")
    mw: Summed
    price: Averaged

    @property
    def scarcity_price(self) -> Floats:
        """By [service, period]."""
        return self.price.max(axis=2, initial=0.0)

    def unmet(self, short_mw: Floats) -> Floats:
        """A shortfall by [service, period], as the MW of each step that it leaves unmet."""
        cheaper = np.cumsum(self.mw[..., ::-1], axis=2)[..., ::-1] - self.mw
        most = np.where(np.arange(self.shape[2]) == 0, np.inf, self.mw)
        return np.clip(short_mw[..., None] - cheaper, 0, most)


@dataclass(frozen=True)
class ReserveOffers(CoreTable):
    axes = ("unit", "service")
    online_mw: Summed
    offline_mw: Summed


@dataclass(frozen=True)
class Tiers(CoreTable):
    """FO's tiers. No other product has any."""

    axes = ("period", "tier")
    up_probability: Averaged
    down_probability: Averaged


@dataclass(frozen=True)
class FlexOffers(CoreTable):
    """The tiers in which a unit may sell: up or down while on, or up while off."""

    axes = ("unit", "period", "tier")
    up: AveragedFlags
    down: AveragedFlags
    offline: AveragedFlags
    standby_min: AveragedFlags  # u_RT is fixed at 1


@dataclass(frozen=True)
class Supplies(ParticipantTable):
    """Wind and solar that can be scheduled from 0 to `mw`."""

    axes = ("supply", "period")
    bus: AveragedInts
    mw: Summed
    price: Averaged


@dataclass(frozen=True)
class Buyers(ParticipantTable):
    """FO's buyers. Their variable cost only adds a constant to the objective, and is left out."""

    axes = ("buyer", "period")
    bus: AveragedInts
    lowest_mw: Summed  # P_1, an injection
    spill_max_mw: Summed


@dataclass(frozen=True)
class Widths(ParticipantTable):
    axes = ("buyer", "period", "tier")
    mw: Summed  # P_(r+1) - P_r


@dataclass(frozen=True)
class Stores(ParticipantTable):
    axes = ("store",)
    bus: AveragedInts
    power_mw: Summed
    energy_mwh: Summed
    efficiency: Averaged  # all of the loss falls on charging
    initial_mwh: Summed
    final_mwh: Summed  # the least at the end
    bid_up: Averaged
    bid_down: Averaged


@dataclass(frozen=True)
class StorePlans(ParticipantTable):
    """Net output above `planned_mw` costs `up_price`, and below it saves `down_price`."""

    axes = ("store", "period")
    planned_mw: Summed
    up_price: Averaged
    down_price: Averaged
    floor_mwh: Summed  # the energy to keep in store
    room_mwh: Summed  # the room to keep empty
    charging_min: AveragedFlags  # bounds on the binary that is 1 to charge and 0 to discharge
    charging_max: AveragedFlags
    strike_up: Averaged
    strike_down: Averaged
    derate_mw: Summed  # what is lost of power_mw


@dataclass(frozen=True)
class StoreServices(ParticipantTable):
    axes = ("store", "service")
    barred: AveragedFlags


@dataclass(frozen=True)
class Limits(CoreTable):
    """Each holds one flow back in one direction."""

    axes = ("limit", "period")
    enforced: AveragedFlags
    room_mw: Summed  # the limit, less the flow that certain injections drive
    # The share of upward awards that flows too, or if negative, of downward ones.
    deployed: Averaged
    withdrawal_factor: Averaged  # the factor of where deliverable reserves are withdrawn
    overload_price: Averaged
    group: AveragedInts  # the limit whose overload is this one's too, and else itself


@dataclass(frozen=True)
class Factors(CoreTable):
    """The flow that a MW drives, from a bus to where the balance has its price."""

    axes = ("limit", "bus")
    factor: Averaged


@dataclass(frozen=True)
class Links(ParticipantTable):
    """Controlled transfers. Their `bus` has the factors of a MW moved, and they inject nothing."""

    axes = ("link", "period")
    bus: AveragedInts
    low_mw: Summed
    high_mw: Summed


@dataclass(frozen=True)
class Bids(ParticipantTable):
    """Blocks of energy at a price: supply up to a positive `mw`, or demand down to a negative one.

    Load that can be shed at a bus is supply, and surplus that can be dumped there is demand.
    """

    axes = ("bid", "period")
    bus: AveragedInts
    mw: Summed
    price: Averaged
    slack: AveragedFlags  # it is such load or surplus, and not a participant's bid
    virtual: AveragedFlags  # it is not physical energy, so it counts toward no reserve


@cache
def copper_plate(periods: int) -> dict[str, Any]:
    """The tables of the network where there is none."""
    grids: dict[str, type[Table]] = {"limits": Limits, "links": Links, "bids": Bids}
    empty: dict[str, Any] = {name: grid.filled((0, periods)) for name, grid in grids.items()}
    return empty | {"factors": Factors.filled((0, 0))}


@cache
def no_budgets(units: int, periods: int) -> dict[str, Any]:
    """The tables of energy budgets where there are none."""
    return {
        "budgets": Budgets.filled((units, 0)),
        "budget_periods": BudgetPeriods.filled((0, periods)),
    }


@dataclass(frozen=True)
class Problem(Bundle):
    options: Options
    periods: Periods
    units: Units
    commitment: Commitment
    offers: Offers
    startups: Startups
    budgets: Budgets
    budget_periods: BudgetPeriods
    services: Services
    nesting: Nesting
    requirements: Requirements
    steps: Steps
    reserve_offers: ReserveOffers
    tiers: Tiers
    flex_offers: FlexOffers
    supplies: Supplies
    buyers: Buyers
    widths: Widths
    stores: Stores
    store_plans: StorePlans
    store_services: StoreServices
    limits: Limits
    factors: Factors
    links: Links
    bids: Bids

    @property
    def top_mw(self) -> Floats:
        """By [unit, period], the most while on."""
        return self.units.pmax_mw[:, None] - self.commitment.derate_mw

    @property
    def start_cut_mw(self) -> Floats:
        """By [unit, period], how much less a unit can give in its first period on."""
        return np.maximum(self.top_mw - self.units.startup_mw[:, None], 0)

    @property
    def stop_cut_mw(self) -> Floats:
        """The same in its last period on."""
        return np.maximum(self.top_mw - self.units.shutdown_mw[:, None], 0)

    @property
    def offline_mw(self) -> Floats:
        """By [unit, period], the most that it can sell while off."""
        most = np.minimum(self.units.offline_mw[:, None], self.top_mw) * ~self.commitment.out
        if self.units.offline_rest.any():
            most *= ~self._surely_resting()
        return most

    def _surely_resting(self) -> Flags:
        """Where the initial state or the bounds on status leave no time for `offline_rest`."""
        units = self.units
        period = np.arange(self.periods.shape[0])
        off_before = np.where(units.initial_on, 0.0, units.initial_periods_off)
        off_before = np.where(units.status_known, off_before, np.inf)
        stopped = np.where(self.commitment.on_min, period + 1, -off_before[:, None])
        periods_off = period - np.maximum.accumulate(stopped, axis=1)
        resting = periods_off + 1e-9 < units.offline_rest[:, None]
        return resting & ~self.commitment.on_min

    @property
    def standby_usd(self) -> Floats:
        """By [unit, period], the cost of the start that u_RT stands for."""
        return self.units.standby_usd[:, None] + self.commitment.start_fuel_usd

    @property
    def deploys(self) -> bool:
        """Whether it has awards that a network must be able to deliver."""
        return bool(self.tiers.shape[1] or self.services.deliverable.any())

    @property
    def structure(self) -> Structure:
        """What holds for every table that has rows."""
        found = SEPARABLE
        for table in self._side_tables():
            found &= structure_of(type(table))
        return found

    @property
    def side_constrained(self) -> Flags:
        """By unit, whether a table that the search does not model may constrain it."""
        found = np.full(self.units.shape, not self.structure.by_unit)
        for table in self._side_tables():
            if isinstance(table, DeclaredTable):
                found |= table.binds()
        return found

    def _side_tables(self) -> list[Table]:
        tables = [getattr(self, name) for name in self._side_names()]
        return [table for table in tables if all(table.shape)]

    @classmethod
    @cache
    def _side_names(cls) -> list[str]:
        """Those of the tables that the search does not model."""
        return [
            name
            for name, table in cls.tables().items()
            if not (issubclass(table, CoreTable) and structure_of(table) == SEPARABLE)
        ]

    def with_units(self, rows: Ints) -> Self:
        """The same problem with only some of its units."""
        taken = {name: getattr(self, name).take(rows) for name in self.by_unit()}
        return type(self)(**vars(self) | taken)

    def with_share(self, share: float) -> Self:
        """The problem with that share of every MW and MWh that is not a unit's."""
        tables = dict(vars(self))
        for name, table in vars(self).items():
            summed = [column for column, rule in rules(type(table)).items() if rule is Rule.SUM]
            if summed and name not in self.by_unit():
                scaled = {column: getattr(table, column) * share for column in summed}
                tables[name] = type(table)(**vars(table) | scaled)
        return type(self)(**tables)

    def units_alone(self) -> Self:
        """The problem with nothing to serve, and no participant but its units."""
        nobody: dict[str, Any] = {
            name: table.take(np.arange(0))
            for name, table in vars(self).items()
            if isinstance(table, ParticipantTable)
        }
        return type(self)(**vars(self) | nobody).with_share(0.0)

    def with_limits(self, limits: Limits, factors: Factors) -> Self:
        """The same problem on a network whose limits have kept their places."""
        return replace(self, limits=limits, factors=factors)

    def edit(self, table: str, **columns: object) -> Self:
        """The same problem with some columns of one table replaced."""
        grid = getattr(self, table)
        return type(self)(**vars(self) | {table: type(grid)(**vars(grid) | columns)})
