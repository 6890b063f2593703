"""The plain markets on a network: bus angles for every state, and every limit written out."""

import math
from collections import defaultdict

from tests.properties.reference import ONE, ZERO, Clearing
from tests.properties.reference_outages import ThroughTime
from tests.properties.reference_real_time import RealTime

SIGN = {"up": 1, "down": -1}


def survivable(network):
    """The lines without which every bus can still be reached."""

    def connected(lines):
        reached = {network.buses.index[0]}
        for _ in network.buses.index:
            touched = lines[lines.from_bus.isin(reached) | lines.to_bus.isin(reached)]
            reached |= {*touched.from_bus, *touched.to_bus}
        return len(reached) == len(network.buses)

    return [name for name in network.lines.index if connected(network.lines.drop(name))]


class InAngles:
    """`gifts` are free MW, by a key of `supply` and then a bus."""

    def __init__(self, case, *rest, gifts=()):
        self.network, self.gifts = case.network, dict(gifts)
        self.outages = survivable(case.network)
        self.at_bus = defaultdict(ZERO.copy)  # as `supply`, with the bus last
        super().__init__(case, *rest)

    def buses_of(self, name):
        rows = self.network.shares
        return rows[rows.participant == name][["bus", "share"]].itertuples(index=False)

    def place(self, add, row, *rest):
        everyone, self.supply = self.supply, defaultdict(ZERO.copy)
        add(row, *rest)
        buses = list(self.buses_of(row.Index))
        for key, mw in self.supply.items():
            everyone[key] += mw
            for bus, share in buses:
                self.at_bus[*key, bus] += share * mw
        self.supply = everyone

    def add_unit(self, unit):
        self.place(super().add_unit, unit)

    def add_storage(self, store):
        self.place(super().add_storage, store)

    def add_resource(self, resource, t):
        self.place(super().add_resource, resource, t)

    def spread(self, mw_of):
        mw = dict.fromkeys(self.network.buses.index, 0.0)
        for name, amount in mw_of.items():
            for bus, share in self.buses_of(name):
                mw[bus] += share * amount
        return mw

    def weights(self, mw_of):
        mw = self.spread(mw_of)
        total = sum(mw.values())
        return {bus: amount / total if total else 1 / len(mw) for bus, amount in mw.items()}

    def add_energy(self, t):
        """Net injection by bus. The angles make it add up to zero."""
        kinds = self.case.resources.kind
        least_load = self.market.fo.percentiles[-1] if self.product == "fo" else 50
        drawn = {
            name: max(-self.injection(name, least_load if kind == "load" else 50, t), 0)
            for name, kind in kinds.items()
        }
        loads = {name: -self.injection(name, 50, t) for name in kinds.index[kinds == "load"]}
        surplus, weights, net = (
            self.variable(price=self.market.surplus_price),
            self.weights(loads),
            {},
        )
        for bus, most in self.spread(drawn).items():
            shed = self.variable(most, self.market.lost_load_price)
            net[bus] = self.at_bus["energy", t, bus] + shed - weights[bus] * surplus
        for link in self.network.links.itertuples():
            mw = self.variable(link.max_mw, least=link.min_mw)
            net[link.from_bus] -= mw
            net[link.to_bus] += mw
        return net

    def deployed(self, direction, t):
        """By bus, what is sold less what is bought."""
        tiers, kinds = range(len(self.tiers)), self.case.resources.kind
        mw = {
            bus: sum(self.at_bus[direction, tier, t, bus] for tier in tiers)
            for bus in self.network.buses.index
        }
        if self.product == "fo":
            return mw
        outer = 100 - getattr(self.market.ir, f"{direction}_percentiles")[-1]
        widths = {
            name: abs(self.injection(name, outer, t) - self.injection(name, 50, t))
            for name in kinds.index[kinds != "fixed"]
        }
        return {
            bus: mw[bus] - share * sum(mw.values()) for bus, share in self.weights(widths).items()
        }

    def add_energy_balance(self, t):
        for (*key, bus), mw in self.gifts.items():
            if key[-1] == t:
                self.supply[*key] += mw * ONE
                self.at_bus[*key, bus] += mw * ONE
        lines, net, worst = self.network.lines, self.add_energy(t), {}
        self.add_state(net, lines, "limit_mw", worst)
        for lost in self.outages if self.market.network == "n-1" else ():
            self.add_state(net, lines.drop(lost), "emergency_limit_mw", worst)
        factor = self.market.deployment_factor
        for direction, sign in SIGN.items() if self.tiers and factor else ():
            moved = self.deployed(direction, t)
            after = {bus: net[bus] + sign * factor * moved[bus] for bus in net}
            self.add_state(after, lines, "limit_mw", worst)

    def add_state(self, net, lines, column, worst):
        """Angles are in hundredths of a radian."""
        angle = {bus: self.variable(least=-math.inf) for bus in list(net)[:-1]} | {
            list(net)[-1]: ZERO
        }
        left = {bus: mw.copy() for bus, mw in net.items()}
        for line in lines.itertuples():
            shift = 100 * math.radians(line.phase_shift_deg) * ONE
            flow = (angle[line.from_bus] - angle[line.to_bus] - shift) / line.reactance_pu
            left[line.from_bus] -= flow
            left[line.to_bus] += flow
            if (limit := getattr(line, column)) < math.inf:
                if line.Index not in worst or not self.network.shared_overloads:
                    worst[line.Index] = self.variable(price=self.market.overload_price)
                self.at_most(flow, limit * ONE + worst[line.Index])
                self.at_most(-flow, limit * ONE + worst[line.Index])
        for mw in left.values():
            self.equal(mw, ZERO)


class NodalClearing(InAngles, Clearing):
    pass


class NodalThroughTime(InAngles, ThroughTime):
    pass


class NodalRealTime(InAngles, RealTime):
    pass
