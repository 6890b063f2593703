"""The day-ahead market as a plain MILP, written from the paper with no thought for speed.

It shares nothing with the engines: one binary a unit and hour, start-up costs by look-back, and
each FO buyer alone under the paper's equations 5 to 9, unreduced. An expression is a vector of
coefficients whose last entry is its constant.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

MOST_VARIABLES = 2000
NO_LIMIT = 1e4
ONE = np.eye(1, MOST_VARIABLES + 1, MOST_VARIABLES)[0]
ZERO = 0 * ONE


def true_optimum(case, market, product):
    """The least objective for a case with a quantile forecast and a known initial state."""
    return Clearing(case, market, product).solve()


def is_fast(unit):
    return unit.start_time_h <= 1 and max(unit.min_up_h, unit.min_down_h) <= 3


class Model:
    def __init__(self):
        self.columns, self.rows, self.cost = [], [], ZERO.copy()

    def variable(self, most=np.inf, price=0.0, least=0.0, whole=False):
        x = np.eye(1, MOST_VARIABLES + 1, len(self.columns))[0]
        self.columns.append((least, most, whole))
        self.cost += price * x
        return x

    def at_most(self, left, right):
        self.rows.append((left - right, -np.inf))

    def equal(self, left, right):
        self.rows.append((left - right, 0.0))

    def solve(self):
        assert len(self.columns) <= MOST_VARIABLES
        least, most, whole = np.array(self.columns, dtype=float).T
        rows, lower = (np.array(part) for part in zip(*self.rows, strict=True))
        matrix = sparse.csr_array(rows[:, : len(least)])
        solved = milp(
            self.cost[: len(least)],
            constraints=LinearConstraint(matrix, lower - rows[:, -1], -rows[:, -1]),
            bounds=Bounds(least, most),
            integrality=whole,
            options={"mip_rel_gap": 0},
        )
        assert solved.success, solved.message
        return solved.fun + self.cost[-1]


class Sold(NamedTuple):
    """A seller's awards of a defined product's reserves, in one direction and hour."""

    held: np.ndarray = ZERO
    released: np.ndarray = ZERO
    within_the_hour: np.ndarray = ZERO  # of those released
    ramp: np.ndarray = ZERO
    mwh: np.ndarray = ZERO


class Clearing(Model):
    """Costs are per hour, and an interval lasts `h` hours.

    `defined` are reserves as a user writes them, added to the product `none`. `closeouts` has the
    expected close-out by hour of each one with a strike, which is an input of the market.
    """

    h = 1

    def __init__(self, case, market, product, defined=(), closeouts=None):
        super().__init__()
        self.defined = defined
        self.closeouts = closeouts or {}
        self.case, self.market, self.product = case, market, product
        self.hours = range(round(len(case.forecast.hours) / self.h))
        q = np.array(market.fo.percentiles) / 100
        chance = (q[:-1] + q[1:]) / 2 if market.fo.probability == "midpoint" else q[:-1]
        # Each tier's chances of exercise, up and down.
        self.tiers = {"fo": [(p, 1 - p) for p in chance], "ir": [(0, 0)], "none": []}[product]
        self.supply = defaultdict(ZERO.copy)  # by what is supplied and the hour
        for unit in case.units.itertuples():
            self.add_unit(unit)
        for store in case.storage.itertuples():
            self.add_storage(store)
        for t in self.hours:
            for resource in case.resources.itertuples():
                self.add_resource(resource, t)
            self.add_balances(t)

    def injection(self, name, percentile, t):
        frame, time = self.case.forecast.frame, self.case.forecast.hours[t]
        if self.case.resources.kind[name] == "load":
            return -frame.loc[(time, 100 - percentile), name]
        return frame.loc[(time, percentile), name]

    def net_load(self, percentile, t):
        return -sum(self.injection(name, 100 - percentile, t) for name in self.case.resources.index)

    def sell(self, seller, direction, tier, t):
        up, down = self.tiers[tier]
        if direction == "up":
            price = seller.flex_bid_up_usd_per_mw + up * seller.strike_up_usd_per_mwh
        else:
            price = seller.flex_bid_down_usd_per_mw - down * seller.strike_down_usd_per_mwh
        award = self.variable(price=price)
        self.supply[direction, tier, t] += award
        return award

    def flexibility(self, seller, direction, t):
        return sum((self.sell(seller, direction, r, t) for r in range(len(self.tiers))), ZERO)

    def reserves(self, direction, t, limit):
        """The awards in one direction, and the ramp that they take."""
        held = share = ZERO
        for service in self.case.services.itertuples():
            if service.direction == direction:
                award = self.variable(limit(service))
                self.supply[service.Index, t] += award
                held, share = held + award, share + service.ramp_share * award
        return held, share

    def award(self, reserve, t, bid, most=np.inf):
        closeout = self.closeouts[reserve.name][t] if reserve.strike is not None else 0
        award = self.variable(most, closeout + (0 if reserve.held else bid))
        self.supply[reserve.name, t] += award
        return award

    def sell_defined(self, seller, direction, t, limit):
        sold = Sold()
        bid = getattr(seller, f"flex_bid_{direction}_usd_per_mw")
        for reserve in (each for each in self.defined if each.direction == direction):
            award = self.award(reserve, t, bid, limit(reserve))
            hourly = min(1, 60 / reserve.response_min)
            share = hourly if reserve.ramp_share is None else reserve.ramp_share
            usual = self.market.storage.award_hours
            hours = usual if reserve.duration_h is None else reserve.duration_h
            released = not reserve.held
            weights = (reserve.held, released, released * hourly, share, hours)
            sold = Sold(*(mw + weight * award for mw, weight in zip(sold, weights, strict=True)))
        return sold

    def add_unit(self, unit):
        on = self.commit(unit)
        pmin, pmax = unit.pmin_mw, unit.pmax_mw
        ramp = {"up": unit.ramp_up_mw_per_h, "down": unit.ramp_down_mw_per_h}
        ramp = {direction: min(rate, NO_LIMIT) for direction, rate in ramp.items()}
        first, last = (
            np.clip(max(self.h * mw, mw - (1 - self.h) * ramp[way]), pmin, NO_LIMIT)
            for mw, way in ((unit.startup_limit_mw, "up"), (unit.shutdown_limit_mw, "down"))
        )
        top = min(unit.initial_mw, max(self.in_force(unit, 0).pmax_mw, pmin)) * ONE
        high = low = top - pmin * on[-1]

        def limit(service):
            return unit.sells_reserves * ramp[service.direction] * service.response_min / 60

        def own_limit(reserve):
            sells = unit.sells_reserves or not reserve.held
            return sells * ramp[reserve.direction] * reserve.response_min / 60

        for t in self.hours:
            now, waived = self.in_force(unit, t), NO_LIMIT * self.is_out(unit, t) * ONE
            derated = max(self.in_force(unit, max(t - 1, 0)).pmax_mw - now.pmax_mw, 0) * on[t]
            mw = self.output(unit, on[t], t)
            self.supply["energy", t] += mw
            self.supply["made", t] += mw
            up, down = self.flexibility(now, "up", t), self.flexibility(now, "down", t)
            held_up, share_up = self.reserves("up", t, limit)
            held_down, share_down = self.reserves("down", t, limit)
            own_up = self.sell_defined(now, "up", t, own_limit)
            own_down = self.sell_defined(now, "down", t, own_limit)
            held_up = held_up + own_up.held
            held_down = held_down + own_down.held
            self.at_most(up + share_up + own_up.ramp, ramp["up"] * on[t])  # equation 10
            self.at_most(down + share_down + own_down.ramp, ramp["down"] * on[t])
            self.at_most(top, last * ONE + pmax * on[t] + waived)
            top = mw + up + held_up + own_up.released
            self.at_most(top, now.pmax_mw * on[t])  # 11
            self.at_most(pmin * on[t], mw - down - held_down - own_down.released)  # 12
            above = mw - pmin * on[t]
            up = up + own_up.within_the_hour
            down = down + own_down.within_the_hour
            self.at_most(top, first * ONE + pmax * on[t - 1])
            rise = above + up + self.h * held_up - low
            self.at_most(rise, self.h * ramp["up"] * ONE + pmax * (ONE - on[t - 1]))
            fall = high - (above - down - self.h * held_down)
            self.at_most(
                fall, self.h * ramp["down"] * ONE + derated + waived + pmax * (ONE - on[t])
            )
            high, low = above + up, above - down
            if is_fast(unit):
                self.add_offline(now, ONE - on[t], t)

    def in_force(self, unit, t):
        return unit

    def is_out(self, unit, t):
        return False

    def output(self, unit, on, t):
        blocks = self.case.offers[self.case.offers.unit == unit.Index]
        return sum(map(self.variable, np.diff([0, *blocks.up_to_mw]), blocks.price_usd_per_mwh))

    def pays_for_a_start(self, unit, t):
        return True

    def commit(self, unit):
        """Status by interval, those before the day included."""
        was_on, lasted = unit.initial_hours > 0, abs(unit.initial_hours) / self.h
        on = {-n: ONE * (was_on if n <= lasted else not was_on) for n in range(1, 30)}
        for t in self.hours:
            on[t] = self.variable(1, unit.no_load_usd_per_h, least=unit.must_run, whole=True)
            for n in range(1, math.ceil(unit.min_up_h / self.h)):
                self.at_most(on[t - n] - on[t - n - 1], on[t])
            for n in range(1, math.ceil(unit.min_down_h / self.h)):
                self.at_most(on[t - n - 1] - on[t - n], ONE - on[t])
            paid = self.variable(price=self.pays_for_a_start(unit, t) / self.h)
            for k, start in enumerate(self.starts(unit).itertuples()):
                back = math.ceil(start.after_hours_off / self.h) if k else 1
                recent = sum(on[t - n] for n in range(1, back + 1))
                self.at_most(start.startup_usd * (on[t] - recent), paid)
        return on

    def starts(self, unit):
        return self.case.startups[self.case.startups.unit == unit.Index]

    def add_offline(self, unit, off, t):
        ramp = min(unit.ramp_up_mw_per_h, NO_LIMIT)

        def reach(minutes):
            left = minutes / 60 - unit.start_time_h
            return min(unit.pmax_mw, unit.pmin_mw + ramp * left) * (left >= 0)

        def limit(service):
            return reach(service.response_min) * (service.offline and unit.sells_reserves)

        def own_limit(reserve):
            start_min = math.inf if reserve.offline_start_min is None else reserve.offline_start_min
            sells = reserve.offline and (unit.sells_reserves or not reserve.held)
            return reach(reserve.response_min) * (sells and 60 * unit.start_time_h <= start_min)

        own = self.sell_defined(unit, "up", t, own_limit)
        held = self.reserves("up", t, limit)[0] + own.held + own.released
        chosen = ZERO
        for tier, (chance, _) in enumerate(self.tiers):
            start = self.starts(unit).startup_usd.max() + getattr(unit, "start_fuel_usd", 0)
            standby = self.variable(1, chance * start, whole=True)
            award = self.sell(unit, "up", tier, t)
            self.at_most(award, reach(60) * standby)
            held, chosen = held + award, chosen + standby
        self.at_most(chosen, off)
        # All its awards together have an hour, or the longer time of a reserve that it may sell.
        most = max([reach(60), *(own_limit(r) for r in self.defined if r.direction == "up")])
        self.at_most(held, most * off)

    def add_storage(self, store):
        rules, power, efficiency = self.market.storage, store.power_mw, store.round_trip_efficiency
        stored = store.initial_mwh * ONE
        released = {"up": [], "down": []}
        for t in self.hours:
            charge = self.variable(price=getattr(store, "charge_cost_usd_per_mwh", 0))
            discharge = self.variable(price=getattr(store, "discharge_cost_usd_per_mwh", 0))
            mode = self.variable(1, whole=True)
            self.at_most(charge, power * mode)
            self.at_most(discharge, power * (ONE - mode))
            self.supply["energy", t] += discharge - charge
            stored = stored + efficiency * charge - discharge
            room = (store.energy_mwh * ONE - stored) / efficiency
            for way, mw, mwh in (
                ("up", discharge - charge, stored),
                ("down", charge - discharge, room),
            ):
                flexibility = self.flexibility(store, way, t)
                held = self.reserves(way, t, lambda _: np.inf)[0]
                own = self.sell_defined(store, way, t, lambda _: np.inf)
                self.at_most(mw + flexibility + held + own.held + own.released, power * ONE)
                earlier = sum(released[way][max(t + 1 - rules.consecutive_hours, 0) :], ZERO)
                self.at_most(rules.award_hours * (held + flexibility + earlier) + own.mwh, mwh)
                released[way].append(flexibility + own.released)
        if rules.refill_daily:
            self.at_most(getattr(store, "final_mwh", store.initial_mwh) * ONE, stored)

    def add_resource(self, resource, t):
        median, price = self.injection(resource.Index, 50, t), resource.cost_usd_per_mwh
        renewable = resource.kind in ("wind", "solar")
        if self.product == "fo" and resource.kind != "fixed":
            mw = self.variable(price=price, least=0 if renewable else -np.inf)
            self.add_buyer(resource, mw, renewable, t)
        else:
            mw = self.variable(median, price, least=0 if renewable else median)
        if self.product == "ir" and renewable:
            award = self.variable(price=self.market.ir.renewable_down_price)
            self.at_most(award, mw)
            self.supply["down", 0, t] += award
        if renewable and self.defined:
            offered = [each for each in self.defined if each.renewable_price is not None]
            self.at_most(sum((self.award(r, t, r.renewable_price) for r in offered), ZERO), mw)
        self.supply["energy", t] += mw

    def add_buyer(self, resource, mw, renewable, t):
        rules, price = self.market.fo, resource.cost_usd_per_mwh
        levels = [self.injection(resource.Index, q, t) for q in rules.percentiles]
        ups, downs = [], []
        for tier, (up, down) in enumerate(self.tiers):
            bought_up, bought_down = (
                self.variable(price=-up * price),
                self.variable(price=down * price),
            )
            self.supply["up", tier, t] -= bought_up
            self.supply["down", tier, t] -= bought_down
            ups.append(bought_up + self.variable(price=up * (rules.scarcity_up - price)))
            downs.append(bought_down + self.variable(price=down * (price - rules.scarcity_down)))
            self.at_most(downs[-1], (levels[tier + 1] - levels[tier]) * ONE)  # equation 5
        spill = self.variable(levels[0] if renewable else 0, price - rules.scarcity_down)
        for s, level in enumerate(levels):
            below, above = sum(downs[:s], spill), sum(ups[s:], ZERO)
            volume = self.variable(price=rules.volume_penalty)
            self.equal(mw + below - above, level * ONE)  # 6
            self.at_most(below + above, volume)  # 7
            self.at_most(mw - level * ONE, volume)  # 8
            self.at_most(level * ONE - mw, volume)  # 9

    def add_energy_balance(self, t):
        lost = self.variable(price=self.market.lost_load_price)
        self.equal(self.supply["energy", t] + lost, self.variable(price=self.market.surplus_price))

    def steps(self, reserve, t):
        if reserve.mw:
            return list(reserve.mw)
        levels = [self.net_load(percentile, t) for percentile in reserve.percentiles]
        if reserve.counts_energy:  # energy meets the median, and the reserve the rest
            levels[0] = self.net_load(50, t)
        return list(np.abs(np.diff(levels)))

    def add_demand_curve(self, reserve, t):
        """No more is bought than the curve asks for, unless other things count with it."""
        widths = self.steps(reserve, t)
        short = sum(map(self.variable, widths, reserve.prices))
        met = sum((self.supply[name, t] for name in (reserve.name, *reserve.includes)), short)
        included = any(reserve.name in other.includes for other in self.defined)
        if reserve.held or reserve.includes or included or reserve.counts_energy:
            self.at_most(sum(widths) * ONE, met)
        else:
            self.equal(sum(widths) * ONE, met)

    def deploys(self):
        return bool(self.tiers)

    def add_balances(self, t):
        market, supply = self.market, self.supply
        self.add_energy_balance(t)
        for service in self.case.services.itertuples():
            members = [service.Index, *filter(None, service.includes.split("+"))]
            short = self.variable(price=service.scarcity_usd_per_mw)
            self.at_most(service.requirement_mw * ONE, sum((supply[m, t] for m in members), short))
        for reserve in self.defined:
            self.add_demand_curve(reserve, t)
        if self.product == "ir":
            for direction in ("up", "down"):
                edges = pairwise(getattr(market.ir, f"{direction}_percentiles"))
                for (a, b), price in zip(
                    edges, getattr(market.ir, f"{direction}_prices"), strict=True
                ):
                    width = abs(self.net_load(b, t) - self.net_load(a, t))
                    supply[direction, 0, t] += self.variable(width, price) - width * ONE
        for tier in range(len(self.tiers)):
            for direction in ("up", "down"):
                self.equal(supply[direction, tier, t], ZERO)  # equation 4
