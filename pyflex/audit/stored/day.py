"""One product's stored day, as dense arrays with time last."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyflex.audit.arrays import by_quarter
from pyflex.audit.findings import PRICE, Checks, Flags, Floats
from pyflex.audit.stored.bids import Bids
from pyflex.audit.stored.buses import Buses
from pyflex.audit.stored.offers import Offers
from pyflex.audit.stored.reserves import DemandCurves
from pyflex.audit.stored.sheets import Sheets
from pyflex.audit.stored.stage import Past, Stage
from pyflex.audit.stored.status import Status
from pyflex.audit.stored.system import DIRECTIONS, DOWN, UP, System

SIDES = pd.Index(["sell", "buy", "self"], name="side")
RT_STAGES = pd.Index(["rtc", "rtd"], name="stage")
OPTIONS = pd.Index(["flex_up", "flex_down"], name="service")

SLIVER = 1e-5  # MW over a limit that are more than a solver's rounding


class OptionTerms(NamedTuple):
    """By [service, hour]; 0 for a reserve that has no strike."""

    expected_price: Floats
    strike: Floats
    expected_closeout: Floats


class Day:
    """Everything stored for one clearing, and for its real time if that was run.

    It has ancillary services, and any reserves that the product adds. FO's subclass fills in the
    methods about its options.

    Attributes:
        sold, bought, hedged: FO's options, by [participant, direction, tier, hour].
        energy_price, reserve_price, option_price: day-ahead; the last by [direction, tier, hour].
            `energy_price` is all that a MWh earns: the published price, plus `energy_premium`.
        energy_premium: by hour, the price of a reserve toward which energy counts.
        rt_price: [stage, energy and then each service, time]. `settling` is one of its stages.
        energy_price_at, reserve_price_at, option_price_at, rt_price_at: each participant's own,
            on one more axis in front. The last is the price of energy that settles real time.
        energy_dual_at: `energy_price_at` before the cap at the value of lost load (VOLL). The
            schedule is each participant's best at these.
        ruc_on: by [unit, hour], what RUC added. `committed` has the day-ahead statuses too.
        bids: of the bidders and traders, as the day-ahead market stored them.
        buses: by the name of a stage. It is empty on a copper plate.
        reserve_bus_prices, option_bus_prices: on a network, with the bus in front.
    """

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
        self.check = check
        self.system = system
        self.tables = tables
        self.hours = hours = hours.rename("time")
        self.sheets = sheets = Sheets(check, tables)
        self.offers = Offers(system, hours, system.market.strike_markup)
        self.tiers = self.tiers_of(system)
        self.sold, self.bought, self.hedged = self._read_options()
        self.da = Stage(sheets, system, "da", hours, past[0], self.sold.sum(axis=2))
        self.ruc_on = np.zeros(self.da.on.shape, dtype=bool)
        if "ruc_schedule" in tables:
            self.ruc_on = sheets.grid("ruc_schedule", "on", self.da.unit_axes) > 0
        self.committed = Status(self.da.on | self.ruc_on, self.da.past.on, self.da.past.hours, 1.0)
        rows = tables["da_bids"].assign(hour=hours.get_indexer(pd.Index(tables["da_bids"].time)))
        self.bids = Bids.from_rows(rows, system.names[system.bidders], len(hours))
        self.spill = sheets.grid("da_spill", "mw", self.da.axes)
        self.uncertain = system.of_kind("load", "wind", "solar")
        self._resources = (self.uncertain | system.of_kind("fixed"))[:, None]
        self.forecast = sheets.grid("da_forecast", "mw", self.da.axes, self._resources)
        self.curves = self._read_curves()
        self.option_terms = self._read_option_terms()
        self.buses: dict[str, Buses] = {}
        self._read_prices()
        self.rt = None if past[1] is None else self._read_real_time(past[1])

    @property
    def stages(self) -> list[Stage]:
        return [self.da] if self.rt is None else [self.da, self.rt]

    @property
    def planned_end(self) -> Past:
        """Where the next day-ahead market starts. A unit that RUC keeps on is at Pmin."""
        end = self.da.end
        return replace(
            end,
            on=self.committed.on[:, -1:].astype(float),
            hours=self.committed.hours_at_end,
            mw=np.where(self.ruc_on[:, -1:], self.system.unit("pmin_mw"), end.mw),
        )

    def bids_in(self, stage: Stage) -> Bids:
        return self.bids if stage.name == "da" else self.bids.in_real_time(self.system)

    def curves_in(self, stage: Stage) -> DemandCurves:
        """Real time buys only the reserves that it holds."""
        if stage.name == "da":
            return self.curves
        held = self.system.reserves.held[:, None, None]
        return DemandCurves(by_quarter(self.curves.mw * held), by_quarter(self.curves.price * held))

    def counted(self, stage: Stage) -> Floats:
        """By [service, time], what counts toward each requirement.

        A deployed reserve counts as held. Virtual supply leaves a physical MW to be found.
        """
        reserves = self.system.reserves
        awards = reserves.counts @ stage.reserves.sum(axis=0)
        if stage.name == "rt":
            return awards + self.deployed
        virtual = (stage.mw * self.system.is_virtual).sum(axis=0)
        return awards - reserves.counts_energy[:, None] * virtual

    @cached_property
    def reserve_wanted(self) -> Flags:
        """By [service, hour]. A released reserve is not bought where no curve asks for it."""
        reserves = self.system.reserves
        asked = (self.curves.required > 0) | reserves.counts_energy[:, None]
        return (reserves.counts.T @ asked > 0) | reserves.held[:, None]

    @cached_property
    def reserve_bids(self) -> Floats:
        """By [participant, service, hour]: its own bid if the reserve is released, and the
        expected close-out if it is an option."""
        system = self.system
        reserves = system.reserves
        own = system.flex_bid[:, np.where(reserves.upward, UP, DOWN), 0] * reserves.released
        own[system.of_kind("wind", "solar")] = np.nan_to_num(reserves.renewable_price)
        return own[..., None] + self.option_terms.expected_closeout

    def bids_usd(self) -> Floats:
        """By participant, its awards of reserves and options at its bids."""
        options = (self.system.flex_bid * self.da.options).sum(axis=(1, 2))
        return options + (self.reserve_bids * self.da.reserves).sum(axis=(1, 2))

    @cached_property
    def own_prices(self) -> bool:
        """Whether the day-ahead prices must be duals of the schedule's own LP."""
        market = self.system.market
        short = self.tables["da_shortfalls"].mwh
        if (grid := self.system.grid) is not None:
            flows = self.tables["da_flows"]
            flows = flows[flows.line.isin(grid.gates)]
            gate = grid.gates.get_indexer(pd.Index(flows.line))
            outside = np.maximum(flows.mw - grid.most[gate, 0], grid.least[gate, 0] - flows.mw)
            over = (flows.mw.abs() - flows.limit_mw).where(gate < len(grid.lines), outside)
            slivers = over[over > SLIVER]
            slacks = [self.tables[name].mw for name in ("da_shed", "da_dumped")]
            short = pd.concat([short, *slacks, slivers])
        unrelaxed = ("fixed",) if self.system.design.is_fo else ("fixed", "commitment")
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
        load = planned_load if stage.name == "da" else self.actuals
        fixed = self.forecast if stage.name == "da" else self.actuals
        of_kind = self.system.of_kind
        return load * of_kind("load")[:, None] + fixed * of_kind("fixed")[:, None]

    @cached_property
    def withdrawal_shares(self) -> Floats:
        """On a network, who takes deployed reserves, by [participant, direction, hour]."""
        axes = (self.system.names, DIRECTIONS, self.hours)
        return self.sheets.grid("da_withdrawals", "share", axes)

    def withdrawn(self, sold: Floats) -> Floats:
        """Who takes some awards once they are deployed, by [participant, direction, hour]."""
        return self.withdrawal_shares * sold.sum(axis=0)

    # What follows is about FO, and is empty under any other product.

    @staticmethod
    def tiers_of(system: System) -> pd.Index:
        return pd.Index([], dtype=int, name="tier")

    def check_options(self) -> None:
        """The awards in each tier, and their prices."""

    def lowest(self) -> Floats:
        """The injections below which wind and solar are scheduled only down to zero."""
        return self.forecast

    def highest(self) -> Floats:
        """The injections at which load is least, and up to which it can be shed."""
        return self.forecast

    def open_tiers(self) -> Flags:
        """By [tier, hour], where options can be bought."""
        return np.zeros(self.option_price.shape[1:], dtype=bool)

    def option_margins(self) -> Floats:
        """What a MW earns, by [participant, direction, tier, hour]."""
        return self.option_price_at - self.system.flex_bid[..., None]

    def buyers_gain(self) -> float:
        """What buyers would save by other positions at the published prices."""
        return 0.0

    def expected_cost_term(self) -> float:
        """What options add to the objective, beyond their sellers' bids and `volume_term`."""
        return 0.0

    def volume_term(self) -> float:
        return 0.0

    def standby_usd(self) -> Floats:
        """By unit, the expected cost of the starts behind what it sells while off."""
        return np.zeros(self.system.units.stop)

    def option_payments(self, stage: Stage) -> dict[str, Floats]:
        """By ledger item, dollars received by [participant, time]."""
        return {}

    def basis_risk(self, rt: Stage) -> Floats:
        """What buyers would have received at their own prices, less what they did."""
        return np.zeros(rt.flex.shape)

    def exposure(self, rt: Stage) -> tuple[Floats, Floats]:
        """MWh and dollars on which a seller paid out, and that its dispatch did not cover."""
        return np.zeros(rt.flex.shape), np.zeros(rt.flex.shape)

    # What follows reads the tables.

    def _read_options(self) -> Floats:
        rows = self.tables["flex_awards"]
        rows = rows[rows.tier != 0]
        misnamed = rows.service != np.where(rows.direction == "up", *OPTIONS)
        problem = "this option's service is not that of its direction"
        self.check.never("flex_awards", problem, misnamed, (pd.Index(rows.time),))
        axes = (SIDES, self.system.names, DIRECTIONS, self.tiers, self.hours)
        return self.sheets.grid("flex_awards", "mw", axes, rows=rows)

    def _read_curves(self) -> DemandCurves:
        reserves = self.system.reserves
        steps = pd.Index(range(1, reserves.steps.max(initial=1) + 1), name="step")
        exists = (steps.to_numpy() <= reserves.steps[:, None])[..., None]
        axes = (reserves.names, steps, self.hours)
        mw = self.sheets.grid("reserve_curves", "mw", axes, exists)
        return DemandCurves(mw, self.sheets.grid("reserve_curves", "price", axes))

    def _read_option_terms(self) -> OptionTerms:
        reserves = self.system.reserves
        terms = np.zeros((len(OptionTerms._fields), len(reserves), len(self.hours)))
        axes = (reserves.names[reserves.has_strike], self.hours)
        for values, column in zip(terms, OptionTerms._fields, strict=True):
            values[reserves.has_strike] = self.sheets.grid("option_terms", column, axes, True)
        return OptionTerms(*terms)

    def _read_prices(self) -> None:
        reserves = self.system.reserves
        rows = self.tables["da_prices"]
        axes = (pd.Index(["energy", *reserves.names], name="service"), self.hours)
        prices = self.sheets.grid("da_prices", "price", axes, True, rows[rows.tier == 0])
        self.reserve_price = prices[1:]
        self.energy_premium = self.reserve_price[reserves.counts_energy].sum(axis=0)
        self.energy_price = prices[0] + self.energy_premium
        tiered = (OPTIONS, self.tiers, self.hours)
        self.option_price = self.sheets.grid(
            "da_prices", "price", tiered, True, rows[rows.tier != 0]
        )

        self.energy_price_at = self._lmps(self.da, self.forecast, prices[0], self.energy_premium)
        self.energy_dual_at = self.energy_price_at
        self.reserve_price_at = np.broadcast_to(self.reserve_price, self.da.reserves.shape)
        self.option_price_at = np.broadcast_to(self.option_price, self.sold.shape)
        if (grid := self.system.grid) is None:
            return

        rows = self.tables["da_bus_prices"]
        of_reserves = rows[(rows.service != "energy") & (rows.tier == 0)]
        by_bus = (grid.buses, reserves.names[reserves.deliverable], self.hours)
        self.reserve_bus_prices = np.tile(self.reserve_price, (len(grid.buses), 1, 1))
        self.reserve_bus_prices[:, reserves.deliverable] = self.sheets.grid(
            "da_bus_prices", "price", by_bus, True, of_reserves
        )
        self.option_bus_prices = self.sheets.grid(
            "da_bus_prices", "price", (grid.buses, *tiered), True, rows[rows.tier != 0]
        )
        self.reserve_price_at = grid.paid_to_each(self.reserve_bus_prices, self.reserve_price)
        self.option_price_at = grid.paid_to_each(self.option_bus_prices, self.option_price)

    def _read_real_time(self, past: Past) -> Stage:
        system = self.system
        times = pd.date_range(self.hours[0], periods=4 * len(self.hours), freq="15min", name="time")
        rt = Stage(self.sheets, system, "rt", times, past)
        # A slow unit is out for the whole hours that the day-ahead market gave its outage.
        rt.out = rt.out | (np.repeat(self.da.out, 4, axis=1) & ~system.fast)
        self.actuals = self.sheets.grid("rt_actuals", "mw", rt.axes, self._resources)

        held = system.reserves.held
        self.deployed = self.curves_in(rt).required
        axes = (system.services[held], times)
        self.deployed[held] -= self.sheets.grid("rt_requirements", "mw", axes, True)

        services = pd.Index(["energy", *system.services], name="service")
        priced = np.append(True, system.reserves.held)
        self.rt_price = np.zeros((len(RT_STAGES), len(services), len(times)))
        cells = (RT_STAGES, services[priced], times)
        self.rt_price[:, priced] = self.sheets.grid("rt_prices", "price", cells, True)
        self.settling = self.rt_price[list(RT_STAGES).index(system.market.rt.settlement_price)]
        self.rt_price_at = self._lmps(rt, self.actuals, self.settling[0], 0.0)
        return rt

    def _lmps(
        self, stage: Stage, available: Floats, mean: Floats, premium: Floats | float
    ) -> Floats:
        """What a MWh earns each participant: its own published price, and the `premium`."""
        if (grid := self.system.grid) is None:
            return np.broadcast_to(mean + premium, stage.mw.shape)
        load = np.maximum(-available, 0) * self.system.of_kind("load")[:, None]
        buses = Buses(self.sheets, grid, stage.name, stage.times, load, mean)
        buses.prices = buses.prices + premium
        buses.mean = mean + premium
        self.buses[stage.name] = buses
        return grid.paid_to_each(buses.prices, buses.mean)
