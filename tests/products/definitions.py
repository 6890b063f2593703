"""Random products of a user's own, and the plain model of them on a network."""

import numpy as np

from tests.properties.reference import ZERO
from tests.properties.reference_network import NodalClearing

EDGES = {"up": (50, 70, 90), "down": (50, 30, 10)}
SERVICES = {"up": ("reg_up", "spin", "non_spin"), "down": ("reg_down",)}


def random_reserves(seed, case):
    """One to three valid reserves, in which every field is sometimes set."""
    rng = np.random.default_rng([seed, 7])
    reserves = []
    for number in range(rng.integers(1, 4)):
        direction = pick(rng, "up", "up", "down")
        reserve = {"name": f"own{number}", "direction": direction}
        reserve |= _curve(rng, direction, case.units.pmax_mw.sum())
        reserve |= _sellers(rng)
        reserve["charged_to"] = pick(rng, "load", "imbalances", "imbalances_then_load")
        reserve["held"] = pick(rng, False, False, True)
        if not reserve["held"]:
            reserve |= _release(rng, direction, reserves)
        members = [name for name in SERVICES[direction] if name in case.services.index]
        members += [
            each["name"]
            for each in reserves
            if each["direction"] == direction and (each["held"] or not reserve["held"])
        ]
        reserve["includes"] = [name for name in members if rng.random() < 0.25]
        reserves.append(reserve)
    return reserves


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def _curve(rng, direction, size_mw):
    prices = pick(rng, [400, 30], [25, 6], [900], [12], [60, 0])
    if rng.random() < 0.5:
        return {"prices": prices, "mw": list(size_mw * rng.uniform(0.02, 0.12, len(prices)))}
    return {"prices": prices, "percentiles": EDGES[direction][-len(prices) - 1 :]}


def _sellers(rng):
    return {
        "response_min": pick(rng, 15, 30, 60, 120),
        "duration_h": pick(rng, None, 0, 0.25, 4),
        "offline": pick(rng, True, True, False),
        "offline_start_min": pick(rng, None, None, 5, 15),
        "ramp_share": pick(rng, None, None, 0, 2),
    }


def _release(rng, direction, earlier):
    fields = {"strike": pick(rng, None, None, 40, {"margin": 5})}
    energy_counts = any(each.get("counts_energy") for each in earlier)
    if direction == "down":
        fields["renewable_price"] = pick(rng, None, 0.01, 3)
    elif not energy_counts and rng.random() < 0.3:
        return fields | {"counts_energy": True}
    return fields | {"deliverable": pick(rng, None, None, False)}


class NodalReserves(NodalClearing):
    """Deployed reserves are withdrawn as the forecast errors are, at the outermost percentile."""

    def deliverable(self):
        released = [each for each in self.defined if not (each.held or each.counts_energy)]
        return [each for each in released if each.deliverable is not False]

    def deploys(self):
        return bool(self.deliverable())

    def deployed(self, direction, t):
        names = [each.name for each in self.deliverable() if each.direction == direction]
        buses = self.network.buses.index
        mw = {bus: sum((self.at_bus[name, t, bus] for name in names), ZERO) for bus in buses}
        edges = [
            each.percentiles[-1]
            for each in self.defined
            if each.direction == direction and each.percentiles and not each.held
        ]
        usual = 95 if direction == "up" else 5
        outer = 100 - max(edges, key=lambda edge: abs(edge - 50), default=usual)
        known = sorted(self.case.forecast.frame.index.unique("percentile"))
        errors = {}
        for name in self.case.resources.query("kind != 'fixed'").index:
            level = np.interp(outer, known, [self.injection(name, q, t) for q in known])
            errors[name] = abs(level - self.injection(name, 50, t))
        total = sum(mw.values())
        return {bus: mw[bus] - share * total for bus, share in self.weights(errors).items()}
