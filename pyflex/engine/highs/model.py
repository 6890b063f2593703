"""The variables of the scheduling problem, which the constraint families share."""

import numpy as np

from pyflex.engine.highs.linear import Linear
from pyflex.engine.highs.program import Program
from pyflex.engine.problem import Services
from pyflex.engine.request import Request
from pyflex.engine.tables import Flags, Floats, Ints

UNIT = "unit period"
STORE = "store period"
LIMIT = "limit period"
BUDGET = "unit budget"


class Awards:
    """What running units hold in one direction, by [unit, period].

    Attributes:
        options: FO's awards, over all tiers.
        total: those and every reserve.
        swing: what real time may dispatch within the hour, of options and released reserves.
        held: the reserves that real time does not release.
    """

    def __init__(self, options: Linear, reserve: Linear, services: Services, these: Flags) -> None:
        self.options = options
        self.held = (reserve * (these & ~services.released)).sum_last()
        self.total = options + self.held
        self.swing = options
        released = these & services.released
        if released.any():
            self.total += (reserve * released).sum_last()
            self.swing += (reserve * (services.swing_share * released)).sum_last()


class Model:
    """Variables carry their simple bounds. Every other limit, and every cost, is in a family."""

    def __init__(self, problem: Request, program: Program) -> None:
        self.problem = problem
        self.program = program
        self.hours = problem.options.period_hours
        self.span = (problem.units.pmax_mw - problem.units.pmin_mw)[:, None]
        self.top = problem.top_mw
        self.offline_mw = problem.offline_mw
        self.interrupted = problem.commitment.out.any(axis=1)
        # The fewest periods that any run lasts.
        self.shortest_run = np.where(self.interrupted, 1, problem.units.min_up)
        self.production_cost = program.zeros(UNIT)
        self.markets: dict[str, Ints] = {}
        self._status()
        self._output()
        self._demand()
        self._storage()
        self._slacks()

    @property
    def market_rows(self) -> Ints:
        rows = np.concatenate([[-1], *(rows.ravel() for rows in self.markets.values())])
        return rows[rows >= 0]

    def pay(self, cost: Linear) -> None:
        """Add energy, no-load or start-up cost, by unit and period."""
        self.production_cost = self.production_cost + cost
        self.program.charge(cost)

    def clear(self, name: str, axes: str, excess: Linear, guess: Floats) -> None:
        """Supply less demand is zero, and the dual is a price.

        Charging the guessed price for the excess changes no solution while the row is there, and
        starts the dual simplex near the end. Without the row it is a Lagrangian relaxation.
        """
        self.program.charge(excess * (-self.hours * guess))
        enforced = not self.problem.solver_options.priced
        self.markets[name] = self.program.equal(name, axes, excess, 0.0, where=enforced)

    def _status(self) -> None:
        units = self.problem.units
        bounds = self.problem.commitment
        new = self.program.variables
        low = bounds.on_min
        high = bounds.on_max
        known = units.status_known[:, None]
        was_low = np.hstack([units.initial_on[:, None] & known, low[:, :-1]])
        was_high = np.hstack([units.initial_on[:, None] | ~known, high[:, :-1]])
        self.linked = known | (np.arange(low.shape[1]) > 0)
        self.on = new("on", UNIT, high, low, integer=True)
        # Whole statuses make these whole. Saying so helps HiGHS only to find a first schedule.
        whole = not self.problem.solver_options.has_guess
        self.start = new("start", UNIT, high & ~was_low & self.linked, low & ~was_high, whole)
        self.stop = new("stop", UNIT, ~low & was_high & self.linked, ~high & was_low, whole)
        self.was_on = self.on.lag(first=units.initial_on[:, None])
        self.stops_next = (self.stop * ~bounds.out).lag(-1)  # by choice, and so within its limits

    def _output(self) -> None:
        problem = self.problem
        new = self.program.variables
        offers = problem.offers
        flex = problem.flex_offers
        reserve = problem.reserve_offers
        may_run = problem.commitment.on_max[..., None]
        may_idle = ~problem.commitment.on_min[..., None]
        span = self.span[..., None]
        offline_mw = self.offline_mw[..., None]
        services = problem.services
        wanted = problem.requirements.wanted.T

        self.blocks = new("blocks", UNIT + " block", offers.mw * may_run)
        self.above_min = self.blocks.sum_last()
        self.output = self.above_min + self.on * problem.units.pmin_mw[:, None]

        online = np.minimum(reserve.online_mw[:, None], span) * (may_run & wanted)
        offline = reserve.offline_mw[:, None] * (may_idle & wanted)
        self.reserve = new("reserve", UNIT + " service", online)
        self.offline_reserve = new("offline reserve", UNIT + " service", offline)

        self.sell_up = new("sell up", UNIT + " tier", span * (flex.up & may_run))
        self.sell_down = new("sell down", UNIT + " tier", span * (flex.down & may_run))
        self.may_stand_by = flex.offline & may_idle & (offline_mw > 0)
        self.sell_offline = new("sell offline", UNIT + " tier", offline_mw * self.may_stand_by)
        self.standby = self.program.zeros(UNIT + " tier")
        self.up = Awards(self.sell_up.sum_last(), self.reserve, services, services.upward)
        self.down = Awards(self.sell_down.sum_last(), self.reserve, services, ~services.upward)

    def _demand(self) -> None:
        problem = self.problem
        new = self.program.variables
        supplies = problem.supplies
        widths = problem.widths.mw
        self.supply = new("supply", "supply period", supplies.mw)
        services = problem.services
        offered = problem.requirements.wanted.T & services.from_supplies & ~services.upward
        self.supply_reserve = new(
            "supply reserve", "supply period service", supplies.mw[..., None] * offered
        )
        self.buy_up = new("buy up", "buyer period tier", widths)
        self.buy_down = new("buy down", "buyer period tier", widths)
        self.self_up = new("self up", "buyer period tier", widths)
        self.self_down = new("self down", "buyer period tier", widths)
        self.spill = new("spill", "buyer period", problem.buyers.spill_max_mw)
        # A buyer injects its lowest level, plus all that it hedges upward, less what it spills.
        hedged = (self.buy_up + self.self_up).sum_last()
        self.buyer_output = hedged - self.spill + problem.buyers.lowest_mw
        bid_mw = problem.bids.mw
        self.accepted = new("accepted", "bid period", bid_mw.clip(min=0), bid_mw.clip(max=0))
        self.transfer = new("transfer", "link period", problem.links.high_mw, problem.links.low_mw)

    def _storage(self) -> None:
        stores = self.problem.stores
        new = self.program.variables
        power = stores.power_mw[:, None]
        last = np.arange(len(self.problem.periods.demand_mw))[::-1] == 0
        self.charge = new("charge", STORE, power)
        self.discharge = new("discharge", STORE, power)
        self.stored = new(
            "stored", STORE, stores.energy_mwh[:, None], stores.final_mwh[:, None] * last
        )
        self.store_output = self.discharge - self.charge
        offered = 2 * power * ~self.problem.store_services.barred
        offered = offered[:, None] * self.problem.requirements.wanted.T
        self.store_reserve = new("store reserve", STORE + " service", offered)
        self.store_up = new("store up", STORE + " tier", 2 * power[..., None])
        self.store_down = new("store down", STORE + " tier", 2 * power[..., None])

    def _slacks(self) -> None:
        problem = self.problem
        new = self.program.variables
        # More than all supply and demand together: a bound that can never bind.
        self.plenty = 1.0 + float(
            np.abs(problem.periods.demand_mw).max()
            + problem.units.pmax_mw.sum()
            + 4 * problem.stores.power_mw.sum()
            + problem.supplies.mw.sum(axis=0).max()
            + (np.abs(problem.buyers.lowest_mw) + problem.widths.mw.sum(axis=2)).sum(axis=0).max()
            + (np.abs(problem.bids.mw).sum(axis=0) + problem.links.high_mw.sum(axis=0)).max()
        )
        self.lost_load = new("lost load", "period", self.plenty)
        self.over_budget = self.program.zeros(BUDGET)
        self.budget_rows = np.full(problem.budgets.shape, -1)
        self.overload = self.program.zeros(LIMIT)
        self.surplus = new("surplus", "period", self.plenty)
        # With a MW to spare on the first step, no price can be above that step's.
        steps = problem.steps
        first = np.arange(steps.shape[2]) == 0
        virtual_mw = (problem.bids.mw * problem.bids.virtual).clip(min=0).sum(axis=0)
        required = problem.requirements.mw + problem.services.counts_energy[:, None] * virtual_mw
        most = np.where(first, required[..., None] + 1, steps.mw)
        self.step_short = new("step short", "service period step", most)
        # By [period, service], what must be met.
        self.required = self.program.zeros("period service") + problem.requirements.mw.T
        if problem.services.counts_energy.any():
            virtual = (self.accepted * problem.bids.virtual).sum_first()
            self.required += virtual.spread(steps.shape[0]) * problem.services.counts_energy
        self.service_short = self.step_short.sum_last().transposed()
