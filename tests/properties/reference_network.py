"""The plain markets on a network: bus angles for every state, and every limit written out."""

import math
from collections import defaultdict

from tests.properties.reference import ONE, ZERO, Clearing
from tests.properties.reference_outages import ThroughTime
from tests.properties.reference_real_time import RealTime

SIGN = {"up": 1, "down": -1}


def islands(network, lines):
    """By bus, the first bus that these lines join it to."""
    first = {bus: bus for bus in network.buses.index}
    for _ in network.buses.index:
        for ends in zip(lines.from_bus, lines.to_bus, strict=True):
            first |= dict.fromkeys(ends, min(first[end] for end in ends))
    return first


def survivable(network):
    """The lines whose loss splits no island."""
    whole = islands(network, network.lines)
    return [n for n in network.lines.index if islands(network, network.lines.drop(n)) == whole]


class InAngles:
    """`gifts` are free MW, by a key of `supply` and then a bus."""

    def __init__(self, case, *rest, gifts=()):
        self.network, self.gifts = case.network, dict(gifts)
        self.outages = survivable(case.network)
        self.island = islands(case.network, case.network.lines)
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
        """Net injection by bus, before the links."""
        kinds = self.case.resources.kind
        least_load = self.market.fo.percentiles[-1] if self.product == "fo" else 50
        drawn = {
            name: max(-self.injection(name, least_load if kind == "load" else 50, t), 0)
            for name, kind in kinds.items()
        }
        given = {
            name: max(self.injection(name, 50, t), 0) for name in kinds.index[kinds == "fixed"]
        }
        must_take, net = self.spread(given), {}
        for bus, most in self.spread(drawn).items():
            shed = self.variable(most, self.market.lost_load_price)
            dumped = self.variable(price=self.market.surplus_price)
            self.at_most(dumped, self.at_bus["made", t, bus] + must_take[bus] * ONE)
            net[bus] = self.at_bus["energy", t, bus] + shed - dumped
        return net

    def transfers(self, kept=None):
        """By link. Only those that join two islands may differ from the transfers `kept`."""
        return {
            link.Index: kept[link.Index]
            if kept and self.island[link.from_bus] == self.island[link.to_bus]
            else self.variable(link.max_mw, least=link.min_mw)
            for link in self.network.links.itertuples()
        }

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
        sent = self.transfers()
        self.add_state(net, sent, lines, "limit_mw", worst)
        for lost in self.outages if self.market.network == "n-1" else ():
            self.add_state(net, sent, lines.drop(lost), "emergency_limit_mw", worst)
        factor = self.market.deployment_factor
        for direction, sign in SIGN.items() if self.deploys() and factor else ():
            moved = self.deployed(direction, t)
            after = {bus: net[bus] + sign * factor * moved[bus] for bus in net}
            self.add_state(after, self.transfers(sent), lines, "limit_mw", worst)

    def add_state(self, net, sent, lines, column, worst):
        """Angles are in hundredths of a radian."""
        angle = {
            bus: ZERO if self.island[bus] == bus else self.variable(least=-math.inf) for bus in net
        }
        flows = dict(sent)
        for line in lines.itertuples():
            shift = 100 * math.radians(line.phase_shift_deg) * ONE
            flow = (angle[line.from_bus] - angle[line.to_bus] - shift) / line.reactance_pu
            flows[line.Index] = flow
            self.hold(line.Index, line, flow, -getattr(line, column), getattr(line, column), worst)
        left = {bus: mw.copy() for bus, mw in net.items()}
        for branch in (*lines.itertuples(), *self.network.links.itertuples()):
            left[branch.from_bus] -= flows[branch.Index]
            left[branch.to_bus] += flows[branch.Index]
        for mw in left.values():
            self.equal(mw, ZERO)
        if column == "limit_mw" and self.network.interfaces is not None:
            for name, rows in self.network.interfaces.groupby("interface"):
                flow = sum(row.weight * flows[row.line] for row in rows.itertuples())
                first = rows.iloc[0]
                self.hold(name, first, flow, first.min_mw, first.max_mw, worst)

    def hold(self, name, row, flow, least, most, worst):
        price = getattr(row, "overload_usd_per_mwh", math.nan)
        if name not in worst or not self.network.shared_overloads:
            usual = self.market.overload_price
            worst[name] = self.variable(price=usual if math.isnan(price) else price)
        if most < math.inf:
            self.at_most(flow, most * ONE + worst[name])
        if least > -math.inf:
            self.at_most(least * ONE, flow + worst[name])


class NodalClearing(InAngles, Clearing):
    pass


class NodalThroughTime(InAngles, ThroughTime):
    pass


class NodalRealTime(InAngles, RealTime):
    pass
