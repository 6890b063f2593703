"""One day's settlement in plain loops, for holding the ledger against."""

from collections import defaultdict

import pandas as pd

QUARTERS = [pd.Timedelta(minutes=minutes) for minutes in (0, 15, 30, 45)]
SIGN = {"up": 1, "down": -1}


def look_up(table, *keys, value="mw"):
    pairs = zip(zip(*(table[key] for key in keys), strict=True), table[value], strict=True)
    return defaultdict(float, pairs)


class PlainSettlement:
    """`usd` has what each (participant, stage, item) receives over the day."""

    def __init__(self, case, market, product, tables):
        self.case, self.rules, self.usd = case, market.fo, defaultdict(float)
        kinds = case.resources.kind
        self.loads, self.buyers = kinds.index[kinds == "load"], kinds.index[kinds != "fixed"]
        self.everyone = tables["da_schedule"].participant.unique()
        self.sellers = {
            row.Index: row for t in (case.units, case.storage) for row in t.itertuples()
        }
        self.da = look_up(tables["da_schedule"], "time", "participant")
        self.rt = look_up(tables["rt_dispatch"], "time", "participant")
        self.actual = look_up(tables["rt_actuals"], "time", "participant")
        self.level = look_up(tables["da_levels"], "time", "participant", "level")
        self.da_held = look_up(tables["da_reserves"], "time", "participant", "service")
        self.rt_held = look_up(tables["rt_reserves"], "time", "participant", "service")
        keys = ("time", "participant", "side", "direction", "tier")
        self.award = look_up(tables["flex_awards"], *keys)
        self.da_price = look_up(tables["da_prices"], "time", "service", "tier", value="price")
        prices = tables["rt_prices"][tables["rt_prices"].stage == market.rt.settlement_price]
        self.rt_price = look_up(prices, "time", "service", value="price")

        for hour in tables["da_schedule"].time.unique():
            self.energy_and_services(hour)
            for direction in SIGN:
                if product == "ir":
                    self.reserves(hour, direction)
                for tier in range(1, len(self.rules.percentiles) if product == "fo" else 0):
                    self.options(hour, direction, tier)

    def pay(self, who, stage, item, usd):
        self.usd[who, stage, item] += usd
        self.usd["operator", stage, item] -= usd

    def pay_from_load(self, who, stage, item, usd, mw, time):
        self.pay(who, stage, item, usd)
        total = sum(mw[time, load] for load in self.loads)
        for load in self.loads:
            self.pay(load, stage, item, -usd * mw[time, load] / total)

    def energy_and_services(self, hour):
        for who in self.everyone:
            self.pay(who, "da", "energy", self.da_price[hour, "energy", 0] * self.da[hour, who])
            for time in (hour + quarter for quarter in QUARTERS):
                change = self.rt[time, who] - self.da[hour, who]
                self.pay(who, "rt", "energy", self.rt_price[time, "energy"] * change / 4)
        for who in self.sellers:
            for service in self.case.services.index:
                held = self.da_held[hour, who, service]
                usd = self.da_price[hour, service, 0] * held
                self.pay_from_load(who, "da", service, usd, self.da, hour)
                for time in (hour + quarter for quarter in QUARTERS):
                    usd = (
                        self.rt_price[time, service] * (self.rt_held[time, who, service] - held) / 4
                    )
                    self.pay_from_load(who, "rt", service, usd, self.rt, time)

    def reserves(self, hour, direction):
        item, cost = f"flex_{direction}", 0.0
        price = self.da_price[hour, item, 0]
        for who in self.everyone:
            usd = price * self.award[hour, who, "sell", direction, 0]
            self.pay(who, "da", item, usd)
            cost += usd
        imbalance = {}
        for who in self.buyers:
            delivered = sum(self.actual[hour + quarter, who] for quarter in QUARTERS) / 4
            imbalance[who] = max(0.0, SIGN[direction] * (self.da[hour, who] - delivered))
        for who, mwh in imbalance.items():
            if mwh:
                self.pay(who, "rt", item, -mwh * min(price, cost / sum(imbalance.values())))

    def options(self, hour, direction, tier):
        item, sign = f"flex_{direction}", SIGN[direction]
        held = {who: self.award[hour, who, "buy", direction, tier] for who in self.buyers}
        if not sum(held.values()):
            return
        low, high = self.rules.percentiles[tier - 1 : tier + 1]
        chance = (low if self.rules.probability == "lower" else (low + high) / 2) / 100
        chance = chance if direction == "up" else 1 - chance
        for who, seller in self.sellers.items():
            sold = self.award[hour, who, "sell", direction, tier]
            strike = getattr(seller, f"strike_{direction}_usd_per_mwh")
            premium = (self.da_price[hour, item, tier] - sign * chance * strike) * sold
            self.transfer(who, "da", item, premium, held)
            for time in (hour + quarter for quarter in QUARTERS if sold):
                called = self.called(hour, time, direction, tier, held)
                share = sum(called.values()) / sum(held.values())
                payoff = (
                    max(0.0, sign * (self.rt_price[time, "energy"] - strike)) * share * sold / 4
                )
                self.transfer(who, "rt", item, -payoff, called)

    def called(self, hour, time, direction, tier, held):
        """The MW that each buyer exercises."""
        need = {
            who: self.level[hour, who, tier + 1] - self.actual[time, who]
            if direction == "up"
            else self.actual[time, who] - self.level[hour, who, tier]
            for who in held
        }
        if self.rules.trigger == "each":
            return {who: min(held[who], max(0.0, need[who])) for who in held}
        share = min(1.0, max(0.0, sum(need.values())) / sum(held.values()))
        return {who: share * mw for who, mw in held.items()}

    def transfer(self, seller, stage, item, usd, weights):
        if usd:
            self.pay(seller, stage, item, usd)
            for buyer, weight in weights.items():
                self.pay(buyer, stage, item, -usd * weight / sum(weights.values()))
