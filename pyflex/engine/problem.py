"""The contract, inward: the tables of one scheduling problem, for any stage and product.

Power is in MW, energy in MWh, and every price in $ per MW and hour. All numbers are finite. A
table is empty where one of its axes is: no services, no tiers, no buyers, no storage, no
limits. A participant's `bus` is its column of `Factors`, and is the same in every period.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np

from pyflex.engine.tables import Bundle, Flags, Floats, Ints, Table


@dataclass(frozen=True)
class Options(Table):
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
class Periods(Table):
    axes = ("period",)
    demand_mw: Floats  # what is certain: load less fixed injections


@dataclass(frozen=True)
class Units(Table):
    axes = ("unit",)
    bus: Ints
    pmin_mw: Floats
    pmax_mw: Floats
    ramp_up_mw_per_h: Floats
    ramp_down_mw_per_h: Floats
    startup_mw: Floats  # the most in the first period on, from pmin_mw to pmax_mw
    shutdown_mw: Floats  # the most in the last
    min_up: Ints  # periods, at least 1. What the initial state forces is in `Commitment`
    min_down: Ints
    offline_mw: Floats  # the most that it can sell while it is off
    offline_rest: Ints  # for so many periods after a stop, it can sell nothing while off
    standby_usd: Floats  # the start-up cost that u_RT stands for, beside its fuel
    bid_up: Floats  # for options, and for reserves that are released
    bid_down: Floats
    status_known: Flags  # if not, the first period has no start or stop
    initial_on: Flags
    initial_periods_off: Floats  # read only if it is known to be off
    output_known: Flags  # if not, the first period has no ramp limit
    initial_high_mw: Floats  # output above Pmin plus upward flexibility, before the first period
    initial_low_mw: Floats  # output above Pmin less downward flexibility


@dataclass(frozen=True)
class Commitment(Table):
    axes = ("unit", "period")
    on_min: Flags
    on_max: Flags
    cap_mw: Floats  # a further limit on output, from pmin_mw to pmax_mw
    pmin_usd_per_h: Floats  # the cost of an hour at Pmin, no-load included
    start_share: Floats  # the share of a start's cost that counts: 0 where it is sunk
    start_fuel_usd: Floats  # what a start costs beside `Startups`, at least 0
    strike_up: Floats
    strike_down: Floats
    # An outage: on_max is 0 and nothing is sold. Neither the limits of a stop nor minimum times
    # reach into or past it.
    out: Flags
    # What is lost of pmax_mw, down to pmin_mw at most, and 0 where it is out. Output may fall by
    # its growth, beyond the ramp. The initial output is within what the first period has left.
    derate_mw: Floats


@dataclass(frozen=True)
class Offers(Table):
    """Blocks above Pmin, at rising prices. Blocks of 0 MW pad the shorter curves."""

    axes = ("unit", "period", "block")
    mw: Floats
    price: Floats


@dataclass(frozen=True)
class Startups(Table):
    """Rising costs by time off. The first holds for any time off; the last is repeated as pad."""

    axes = ("unit", "category")
    periods_off: Ints
    usd: Floats


@dataclass(frozen=True)
class Budgets(Table):
    """Limits on a unit's energy over some periods. Each MWh beyond one costs its `over_price`."""

    axes = ("unit", "budget")
    mwh: Floats
    over_price: Floats  # $ per MWh; 0 where the unit has no such limit


@dataclass(frozen=True)
class BudgetPeriods(Table):
    axes = ("budget", "period")
    counts: Flags


@dataclass(frozen=True)
class Services(Table):
    """The reserve table: ancillary services, imbalance reserves and users' own products.

    Real time either holds a reserve, as it does spinning reserve, or releases it to be dispatched
    as energy. Released reserves and FO's options together are a seller's flexibility.
    """

    axes = ("service",)
    upward: Flags
    released: Flags
    ramp_share: Floats  # the MW of an hour's ramp that a MW takes
    swing_share: Floats  # the part of a released MW that can be dispatched within the hour
    backed_hours: Floats  # how long storage must be able to sustain an award
    may_exceed: Flags  # more may be awarded than is required
    deliverable: Flags  # its awards flow in the limits that have a `deployed` share
    from_supplies: Flags  # wind and solar may sell it, if it is downward
    supply_bid: Floats
    # Physical energy counts toward it. Its requirement is stated beyond the demand for energy, so
    # virtual supply adds to it, and virtual demand takes from it.
    counts_energy: Flags


@dataclass(frozen=True)
class Nesting(Table):
    """Whether awards of the service `member` count toward `service`. Each counts toward itself."""

    axes = ("service", "member")
    counts: Flags


@dataclass(frozen=True)
class Requirements(Table):
    axes = ("service", "period")
    mw: Floats
    wanted: Flags  # if not, nobody may be awarded it
    cost: Floats  # what every seller adds to its bid, such as an option's expected close-out


@dataclass(frozen=True)
class Steps(Table):
    """Each requirement's demand curve, dearest step first. Steps of 0 MW pad the shorter curves.

    A shortfall fills the cheapest steps first. The first step takes whatever the others do not,
    so its price is the scarcity price, and a single step is a single penalty.
    """

    axes = ("service", "period", "step")
    mw: Floats
    price: Floats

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
class ReserveOffers(Table):
    axes = ("unit", "service")
    online_mw: Floats
    offline_mw: Floats


@dataclass(frozen=True)
class Tiers(Table):
    """FO's tiers. No other product has any."""

    axes = ("period", "tier")
    up_probability: Floats
    down_probability: Floats


@dataclass(frozen=True)
class FlexOffers(Table):
    """The tiers in which a unit may sell: up or down while on, or up while off."""

    axes = ("unit", "period", "tier")
    up: Flags
    down: Flags
    offline: Flags
    standby_min: Flags  # u_RT is fixed at 1


@dataclass(frozen=True)
class Supplies(Table):
    """Wind and solar that can be scheduled from 0 to `mw`."""

    axes = ("supply", "period")
    bus: Ints
    mw: Floats
    price: Floats


@dataclass(frozen=True)
class Buyers(Table):
    """FO's buyers. Their variable cost only adds a constant to the objective, and is left out."""

    axes = ("buyer", "period")
    bus: Ints
    lowest_mw: Floats  # P_1, an injection
    spill_max_mw: Floats


@dataclass(frozen=True)
class Widths(Table):
    axes = ("buyer", "period", "tier")
    mw: Floats  # P_(r+1) - P_r


@dataclass(frozen=True)
class Stores(Table):
    axes = ("store",)
    bus: Ints
    power_mw: Floats
    energy_mwh: Floats
    efficiency: Floats  # all of the loss falls on charging
    initial_mwh: Floats
    final_mwh: Floats  # the least at the end
    bid_up: Floats
    bid_down: Floats


@dataclass(frozen=True)
class StorePlans(Table):
    """Net output above `planned_mw` costs `up_price`, and below it saves `down_price`."""

    axes = ("store", "period")
    planned_mw: Floats
    up_price: Floats
    down_price: Floats
    floor_mwh: Floats  # the energy to keep in store
    room_mwh: Floats  # the room to keep empty
    charging_min: Flags  # bounds on the binary that is 1 to charge and 0 to discharge
    charging_max: Flags
    strike_up: Floats
    strike_down: Floats
    derate_mw: Floats  # what is lost of power_mw


@dataclass(frozen=True)
class StoreServices(Table):
    axes = ("store", "service")
    barred: Flags


@dataclass(frozen=True)
class Limits(Table):
    """Each holds one flow back in one direction."""

    axes = ("limit", "period")
    enforced: Flags
    room_mw: Floats  # the limit, less the flow that certain injections drive
    deployed: Floats  # the share of upward awards that flows too, or if negative, of downward ones
    withdrawal_factor: Floats  # the factor of where deliverable reserves are withdrawn
    overload_price: Floats
    group: Ints  # the limit whose overload is this one's too, and else itself


@dataclass(frozen=True)
class Factors(Table):
    """The flow that a MW drives, from a bus to where the balance has its price."""

    axes = ("limit", "bus")
    factor: Floats


@dataclass(frozen=True)
class Links(Table):
    """Controlled transfers. Their `bus` has the factors of a MW moved, and they inject nothing."""

    axes = ("link", "period")
    bus: Ints
    low_mw: Floats
    high_mw: Floats


@dataclass(frozen=True)
class Bids(Table):
    """Blocks of energy at a price: supply up to a positive `mw`, or demand down to a negative one.

    Load that can be shed at a bus is supply, and surplus that can be dumped there is demand.
    """

    axes = ("bid", "period")
    bus: Ints
    mw: Floats
    price: Floats
    slack: Flags  # it is such load or surplus, and not a participant's bid
    virtual: Flags  # it is not physical energy, so it counts toward no reserve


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
    def budgeted(self) -> Flags:
        """By unit, whether it has an energy budget."""
        return np.asarray((self.budgets.over_price > 0).any(axis=1))

    @property
    def standby_usd(self) -> Floats:
        """By [unit, period], the cost of the start that u_RT stands for."""
        return self.units.standby_usd[:, None] + self.commitment.start_fuel_usd

    @property
    def deploys(self) -> bool:
        """Whether it has awards that a network must be able to deliver."""
        return bool(self.tiers.shape[1] or self.services.deliverable.any())

    def with_units(self, rows: Ints) -> Self:
        """The same problem with only some of its units."""
        by_unit = [name for name, grid in self.tables().items() if grid.axes[:1] == ("unit",)]
        return replace(self, **{name: getattr(self, name).take(rows) for name in by_unit})

    def with_limits(self, limits: Limits, factors: Factors) -> Self:
        """The same problem on a network whose limits have kept their places."""
        return replace(self, limits=limits, factors=factors)

    def edit(self, table: str, **columns: object) -> Self:
        """The same problem with some columns of one table replaced."""
        grid = getattr(self, table)
        return type(self)(**vars(self) | {table: type(grid)(**vars(grid) | columns)})
