"""One product's stored day, as dense arrays with time last."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pyflex.audit.findings import PRICE, Checks, Flags, Floats
from pyflex.audit.stored.buses import Buses
from pyflex.audit.stored.grid import Grid
from pyflex.audit.stored.offers import Offers
from pyflex.audit.stored.outages import Capacity, hours_out
from pyflex.audit.stored.sheets import Sheets
from pyflex.audit.stored.system import DIRECTIONS, DOWN, OPERATOR, UP, System

SIDES = pd.Index(["sell", "buy", "self"], name="side")
RT_STAGES = pd.Index(["rtc", "rtd"], name="stage")
PRODUCT_ITEMS = ["flex_up", "flex_down"]

SLIVER = 1e-5  # MW over a limit that are more than a solver's rounding

NetLoad = dict[float, Floats]  # MW by hour, at each percentile


@dataclass(frozen=True)
class Past:
    """The interval before a day: columns by unit (or by storage), NaN where unknown."""

    on: Floats
    hours: Floats
    mw: Floats
    up_mw: Floats
    down_mw: Floats
    reserve_up_mw: Floats
    stored_mwh: Floats

    @classmethod
    def from_frame(cls, system: System, state: pd.DataFrame) -> "Past":
        rows = state.drop_duplicates("participant").set_index("participant").reindex(system.names)

        def column(name: str, who: slice = system.units) -> Floats:
            return rows[name].to_numpy(dtype=float)[who, None]

        up, down, held = (np.nan_to_num(column(n)) for n in ("up_mw", "down_mw", "reserve_up_mw"))
        stored = column("stored_mwh", system.storage)
        return cls(column("on"), column("hours"), column("mw"), up, down, held, stored)

    def after_outages(self, system: System, time: pd.Timestamp) -> "Past":
        """A unit that was out just before `time` is off, whatever was planned or given."""
        hours = hours_out(system, time)
        off = (hours > 0) & (self.on != 0)
        on, mw, up, down, held = (
            np.where(off, 0.0, each)
            for each in (self.on, self.mw, self.up_mw, self.down_mw, self.reserve_up_mw)
        )
        return Past(on, np.where(off, hours, self.hours), mw, up, down, held, self.stored_mwh)


class Stage:
    """A day-ahead schedule or a real-time dispatch.

    Attributes:
        mw: [participant, time] injections.
        on, was_on: [unit, time] status in each interval, and in the one before it.
        status_hours: [unit, time] how long `was_on` had lasted; infinite if not known.
        reserves: [participant, service, time].
        flex: [participant, direction, time] flexibility sold; none in real time.
        left: what the outages that the stage knows of leave, and `out` and `pmax` that of units.
    """

    def __init__(
        self, sheets: Sheets, system: System, name: str, times: pd.Index, past: Past, flex: Floats
    ) -> None:
        past = past.after_outages(system, times[0])
        self.name, self.times, self.past, self.flex = name, times, past, flex
        self.table = "da_schedule" if name == "da" else "rt_dispatch"
        self.hours = 1.0 if name == "da" else 0.25
        self.left = Capacity(system, times, self.hours, day_ahead=name == "da")
        self.out, self.pmax = self.left.out[system.units], self.left.mw[system.units]
        self.axes = (system.names, times)
        self.unit_axes = (system.names[system.units], times)
        self.storage_axes = (system.names[system.storage], times)

        self.mw = sheets.grid(self.table, "mw", self.axes, ~system.of_kind("operator")[:, None])
        status = sheets.grid(self.table, "on", self.axes) > 0
        rest = slice(system.units.stop, OPERATOR)
        sheets.check.never(
            self.table, "only a unit can be off", ~status[rest], (system.names[rest], times)
        )
        self.on = status[system.units]
        axes = (system.names, system.services, times)
        self.reserves = sheets.grid(f"{name}_reserves", "mw", axes)
        self.reserve_up = self.reserves[:, system.upward].sum(axis=1)
        self.reserve_down = self.reserves[:, ~system.upward].sum(axis=1)
        self.stored = sheets.grid(f"{name}_storage", "stored_mwh", self.storage_axes, True)

        self.was_on = before(np.where(np.isnan(past.on), self.on[:, :1], past.on), self.on) > 0
        lasted = np.where(np.isnan(past.hours), np.inf, past.hours)[:, 0]
        self.status_hours = np.empty(self.on.shape)
        for t in range(len(times)):
            self.status_hours[:, t] = lasted
            lasted = np.where(self.on[:, t] == self.was_on[:, t], lasted, 0.0) + self.hours
        self.starts, self.stops = self.on & ~self.was_on, self.was_on & ~self.on

        held = [flex[:, UP], flex[:, DOWN], self.reserve_up]
        self.online_up, self.online_down, self.online_reserve_up = (
            np.where(self.on, award[system.units], 0.0) for award in held
        )
        self.end = Past(
            self.on[:, -1:].astype(float),
            lasted[:, None],
            self.mw[system.units, -1:],
            self.online_up[:, -1:],
            self.online_down[:, -1:],
            self.online_reserve_up[:, -1:],
            self.stored[:, -1:],
        )


class Day:
    """Everything stored for one clearing, and for its real time if that was run.

    Its methods are the rules with no product. Each product's subclass has its own arithmetic.

    Attributes:
        sold, bought, hedged: [participant, direction, tier, hour].
        energy_price, service_price, flex_price: day-ahead, the last by [direction, tier, hour].
        rt_price: [stage, energy and then each service, time]. `settling` is one of its stages.
        energy_price_at, flex_price_at, rt_price_at: each participant's own, on one more axis in
            front. The last is the price of energy that settles real time.
        energy_dual_at: `energy_price_at` before the cap at the value of lost load. The schedule is
            each participant's best at these.
        buses: by the name of a stage. It is empty on a copper plate.
        flex_bus_prices: [bus, direction, tier, hour], on a network.
    """

    product = "none"
    table = ""  # that of the product's terms, which is stored with every product's day
    trades = False
    has_standby = False
    resources_sell = False  # wind and solar may sell downward
    resources_buy = False  # load, wind and solar buy for themselves, and choose their schedule

    def __init__(
        self,
        check: Checks,
        system: System,
        hours: pd.DatetimeIndex,
        tables: Mapping[str, pd.DataFrame],
        past: tuple[Past, Past | None],
    ) -> None:
        """`past` is what came before in each stage, with None if there is no real time."""
        self.check, self.system, self.tables = check, system, tables
        self.hours = hours = hours.rename("time")
        self.sheets = sheets = Sheets(check, tables)
        self.offers = Offers(system, hours)
        names = system.names
        self.tiers = self.tiers_of(system)
        awards = sheets.grid("flex_awards", "mw", (SIDES, names, DIRECTIONS, self.tiers, hours))
        self.sold, self.bought, self.hedged = awards
        self.da = Stage(sheets, system, "da", hours, past[0], self.sold.sum(axis=2))
        self.spill = sheets.grid("da_spill", "mw", (names, hours))
        self.uncertain = system.of_kind("load", "wind", "solar")
        resources = (self.uncertain | system.of_kind("fixed"))[:, None]
        self.forecast = sheets.grid("da_forecast", "mw", (names, hours), resources)
        self.required = sheets.grid("requirements", "mw", (system.services, hours), True)
        self.priced = pd.Index(["energy", *system.services], name="service")
        self._read_prices()
        self.buses: dict[str, Buses] = {}
        self.energy_price_at = self._energy_at(self.da, self.forecast, self.energy_price)
        self.energy_dual_at = self.energy_price_at
        self.flex_price_at = np.broadcast_to(self.flex_price, self.sold.shape)
        if system.grid is not None:
            self._read_flex_at_buses(system.grid)

        self.rt: Stage | None = None
        if past[1] is not None:
            times = pd.date_range(hours[0], periods=4 * len(hours), freq="15min", name="time")
            released = np.zeros((len(names), 2, len(times)))
            self.rt = Stage(sheets, system, "rt", times, past[1], released)
            # A slow unit is out for the whole hours that the day-ahead market gave its outage.
            self.rt.out = self.rt.out | (np.repeat(self.da.out, 4, axis=1) & ~system.fast)
            self.actuals = sheets.grid("rt_actuals", "mw", (names, times), resources)
            self.rt_price = sheets.grid("rt_prices", "price", (RT_STAGES, self.priced, times), True)
            self.settling = self.rt_price[list(RT_STAGES).index(system.market.rt.settlement_price)]
            self.rt_price_at = self._energy_at(self.rt, self.actuals, self.settling[0])

    @property
    def stages(self) -> list[Stage]:
        return [self.da] if self.rt is None else [self.da, self.rt]

    @cached_property
    def own_prices(self) -> bool:
        """Whether the day-ahead prices must be duals of the schedule's own LP."""
        market, short = self.system.market, self.tables["da_shortfalls"].mwh
        if (grid := self.system.grid) is not None:
            flows = self.tables["da_flows"]
            flows = flows[flows.line.isin(grid.gates)]
            gate = grid.gates.get_indexer(pd.Index(flows.line))
            outside = np.maximum(flows.mw - grid.most[gate, 0], grid.least[gate, 0] - flows.mw)
            over = (flows.mw.abs() - flows.limit_mw).where(gate < len(grid.lines), outside)
            slivers = over[over > SLIVER]
            slacks = [self.tables[name].mw for name in ("da_shed", "da_dumped")]
            short = pd.concat([short, *slacks, slivers])
        unrelaxed = ("fixed",) if self.has_standby else ("fixed", "commitment")
        tolerated = (short < market.forgiven_mw).any()
        return market.pricing in unrelaxed and not tolerated and not self.hides_duals(self.da)

    def hides_duals(self, stage: Stage) -> bool:
        """Whether a copper plate's price may have been capped, as it served what is never shed."""
        system = self.system
        price = self.energy_price if stage.name == "da" else self.rt_price[1, 0]
        at_cap = (price > system.lost_load_price - PRICE).any()
        return bool(system.grid is None and system.unsheddable.any() and at_cap)

    def sheddable(self, stage: Stage) -> Floats:
        """MW by [participant, time]."""
        mw = self._certain(stage, self.highest())
        return np.maximum(-mw, 0) * ~self.system.unsheddable

    def dumpable(self, stage: Stage) -> Floats:
        """The same: units' output, and what resources inject that cannot be curtailed."""
        made = stage.mw * self.system.of_kind("unit")[:, None]
        return made + np.maximum(self._certain(stage, self.lowest()), 0)

    def _certain(self, stage: Stage, planned_load: Floats) -> Floats:
        """The injections of loads and fixed profiles."""
        load, fixed = (planned_load, self.forecast) if stage.name == "da" else [self.actuals] * 2
        of_kind = self.system.of_kind
        return load * of_kind("load")[:, None] + fixed * of_kind("fixed")[:, None]

    def check_knowledge(self) -> None:
        """What the day-ahead market knew."""

    @staticmethod
    def tiers_of(system: System) -> pd.Index:
        return pd.Index([0], name="tier")

    @staticmethod
    def check_terms(day: "Day", net_load: NetLoad) -> None:
        """The product's `table`, as stored with any product's day."""

    def check_awards(self) -> Floats:
        """Returns what is left unbought: MW, dollars and the top price, by [direction, hour]."""
        if not self.trades:
            axes = (DIRECTIONS, self.tiers, self.hours)
            self.check.equal(
                "da_prices", "with no product, the price", self.flex_price, 0, axes, PRICE
            )
        return np.zeros((3, 2, len(self.hours)))

    def lowest(self) -> Floats:
        """The injections below which wind and solar are scheduled only down to zero."""
        return self.forecast

    def highest(self) -> Floats:
        """The injections at which load is least, and up to which it can be shed."""
        return self.forecast

    def wanted(self) -> Floats:
        """The most that can be bought, by [direction, tier, hour]."""
        return np.zeros(self.flex_price.shape)

    def tier_margins(self) -> tuple[Floats, Flags | bool]:
        """A MW's margin by [participant, direction, tier, hour], and where it can be sold."""
        return self.flex_price_at - self.system.flex_bid[..., None], self.trades

    def buyers_gain(self) -> float:
        """What buyers would save by other positions at the published prices."""
        return 0.0

    def flex_term(self) -> float:
        """What the product adds to the objective, beyond its sellers' bids and `volume_term`."""
        return 0.0

    def standby_usd(self) -> Floats:
        """By unit, the expected cost of the starts behind what it sells while off."""
        return np.zeros(self.system.units.stop)

    def volume_term(self) -> float:
        return 0.0

    def flex_payments(self) -> Floats:
        """Dollars received day-ahead, by [participant, direction, hour]."""
        return self.flex_price_at[:, :, 0] * self.da.flex

    def operators_purchase(self) -> Floats:
        """What the operator pays for flexibility itself, by [direction, hour]."""
        return np.zeros((2, len(self.hours)))

    def withdrawn(self) -> Floats:
        """On a network, who takes the awards once deployed, by [participant, direction, hour]."""
        return self.bought.sum(axis=2)

    def flex_weights(self, grid: Grid) -> Floats:
        """Each bus's part in the flexibility prices of `da_prices`, by [bus, direction, hour]."""
        return self.buses["da"].weights[:, None]

    def basis_risk(self, rt: Stage) -> Floats:
        """What buyers would have received at their own prices, less what they did."""
        return np.zeros(rt.flex.shape)

    def flex_charges(self, rt: Stage) -> Floats:
        """The same in real time, by quarter hour."""
        return np.zeros(rt.flex.shape)

    def exposure(self, rt: Stage) -> tuple[Floats, Floats]:
        """MWh and dollars on which a seller paid out, and that its dispatch did not cover."""
        return np.zeros(rt.flex.shape), np.zeros(rt.flex.shape)

    def _read_prices(self) -> None:
        rows = self.tables["da_prices"]
        is_flex = rows.service.isin(PRODUCT_ITEMS)
        axes = (self.priced, pd.Index([0], name="tier"), self.hours)
        prices = self.sheets.grid("da_prices", "price", axes, True, rows[~is_flex])[:, 0]
        self.energy_price, self.service_price = prices[0], prices[1:]
        axes = (pd.Index(PRODUCT_ITEMS, name="service"), self.tiers, self.hours)
        self.flex_price = self.sheets.grid("da_prices", "price", axes, self.trades, rows[is_flex])

    def _energy_at(self, stage: Stage, available: Floats, mean: Floats) -> Floats:
        if (grid := self.system.grid) is None:
            return np.broadcast_to(mean, stage.mw.shape)
        load = np.maximum(-available, 0) * self.system.of_kind("load")[:, None]
        buses = Buses(self.sheets, grid, stage.name, stage.times, load, mean)
        self.buses[stage.name] = buses
        return grid.paid_to_each(buses.prices, mean)

    def _read_flex_at_buses(self, grid: Grid) -> None:
        rows = self.tables["da_bus_prices"]
        rows = rows[(rows.service != "energy") | (rows.tier != 0)]
        axes = (grid.buses, pd.Index(PRODUCT_ITEMS, name="service"), self.tiers, self.hours)
        self.flex_bus_prices = self.sheets.grid("da_bus_prices", "price", axes, self.trades, rows)
        self.flex_price_at = grid.paid_to_each(self.flex_bus_prices, self.flex_price)


class PerfectDay(Day):
    product = "perfect"

    def check_knowledge(self) -> None:
        if self.rt is not None:
            tables, what = "da_forecast rt_actuals", "with perfect foresight, the forecast"
            self.check.equal(tables, what, self.forecast, by_hour(self.actuals) / 4, self.da.axes)


def before(first: Floats, values: Floats | Flags) -> Floats:
    """Each interval's predecessor, given what came before the first."""
    return np.concatenate([first, values[:, :-1]], axis=1)


def by_quarter(hourly: Floats) -> Floats:
    return np.repeat(hourly, 4, axis=-1)


def by_hour(quarters: Floats) -> Floats:
    """The sum over each hour's four intervals."""
    return quarters.reshape(*quarters.shape[:-1], quarters.shape[-1] // 4, 4).sum(axis=-1)
