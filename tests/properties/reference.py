"""The day-ahead market as a plain MILP, written from the paper with no thought for speed.

It shares nothing with the engines: one binary a unit and hour, start-up costs by look-back, and
each FO buyer alone under the paper's equations 5 to 9, unreduced. An expression is a vector of
coefficients whose last entry is its constant.
"""

import math
from collections import defaultdict
from itertools import pairwise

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


class Clearing(Model):
    """Costs are per hour, and an interval lasts `h` hours."""

    h = 1

    def __init__(self, case, market, product):
        super().__init__()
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

        for t in self.hours:
            now, waived = self.in_force(unit, t), NO_LIMIT * self.is_out(unit, t) * ONE
            derated = max(self.in_force(unit, max(t - 1, 0)).pmax_mw - now.pmax_mw, 0) * on[t]
            mw = self.output(unit, on[t], t)
            self.supply["energy", t] += mw
            self.supply["made", t] += mw
            up, down = self.flexibility(now, "up", t), self.flexibility(now, "down", t)
            held_up, share_up = self.reserves("up", t, limit)
            held_down, share_down = self.reserves("down", t, limit)
            self.at_most(up + share_up, ramp["up"] * on[t])  # equation 10
            self.at_most(down + share_down, ramp["down"] * on[t])
            self.at_most(mw + up + held_up, now.pmax_mw * on[t])  # 11
            self.at_most(pmin * on[t], mw - down - held_down)  # 12
            self.at_most(top, last * ONE + pmax * on[t] + waived)
            top, above = mw + up + held_up, mw - pmin * on[t]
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

        held, chosen = self.reserves("up", t, limit)[0], ZERO
        for tier, (chance, _) in enumerate(self.tiers):
            start = self.starts(unit).startup_usd.max() + getattr(unit, "start_fuel_usd", 0)
            standby = self.variable(1, chance * start, whole=True)
            award = self.sell(unit, "up", tier, t)
            self.at_most(award, reach(60) * standby)
            held, chosen = held + award, chosen + standby
        self.at_most(chosen, off)
        self.at_most(held, reach(60) * off)

    def add_storage(self, store):
        rules, power, efficiency = self.market.storage, store.power_mw, store.round_trip_efficiency
        stored, ups, downs = store.initial_mwh * ONE, [], []
        for t in self.hours:
            charge = self.variable(price=getattr(store, "charge_cost_usd_per_mwh", 0))
            discharge = self.variable(price=getattr(store, "discharge_cost_usd_per_mwh", 0))
            mode = self.variable(1, whole=True)
            self.at_most(charge, power * mode)
            self.at_most(discharge, power * (ONE - mode))
            self.supply["energy", t] += discharge - charge
            stored = stored + efficiency * charge - discharge
            ups.append(self.flexibility(store, "up", t))
            downs.append(self.flexibility(store, "down", t))
            held_up, held_down = (self.reserves(d, t, lambda _: np.inf)[0] for d in ("up", "down"))
            self.at_most(discharge - charge + ups[-1] + held_up, power * ONE)
            self.at_most(charge - discharge + downs[-1] + held_down, power * ONE)
            recent = slice(-rules.consecutive_hours, None)
            self.at_most(rules.award_hours * (held_up + sum(ups[recent])), stored)
            absorbed = efficiency * rules.award_hours * (held_down + sum(downs[recent]))
            self.at_most(stored + absorbed, store.energy_mwh * ONE)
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

    def add_balances(self, t):
        market, supply = self.market, self.supply
        self.add_energy_balance(t)
        for service in self.case.services.itertuples():
            members = [service.Index, *filter(None, service.includes.split("+"))]
            short = self.variable(price=service.scarcity_usd_per_mw)
            self.at_most(service.requirement_mw * ONE, sum((supply[m, t] for m in members), short))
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
