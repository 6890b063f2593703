"""Random one-bus cases, and a plain MILP of them in UnitCommitment.jl's default formulation."""

from itertools import pairwise

import highspy
import numpy as np

HOURS = 5
MW, USD = "Production cost curve (MW)", "Production cost curve ($)"


def random_case(seed):
    rng = np.random.default_rng(seed)

    def draw(low, high, size=None):
        return rng.integers(low, high + 1, size).tolist()

    def thermal(low, **more):
        on, down = draw(0, 1), draw(1, 2)
        first, slope = draw(0, 900), draw(10, 40)
        return {
            "Bus": "b",
            MW: [low, low + 30, low + 70],
            USD: [first, first + 30 * slope, first + 70 * slope + draw(0, 400)],
            "Startup delays (h)": [down, 4],
            "Startup costs ($)": sorted(draw(0, 600, 2)),
            "Minimum uptime (h)": draw(1, 3),
            "Minimum downtime (h)": down,
            "Initial status (h)": draw(1, 3) * (1 if on else -1),
            "Initial power (MW)": (low + draw(0, 20)) * on,
        } | more

    def limits():
        keys = ("Ramp up", "Ramp down", "Startup", "Shutdown")
        mw = (draw(25, 50), draw(25, 50), draw(20, 45), draw(10, 60))
        return {f"{key} limit (MW)": value for key, value in zip(keys, mw, strict=True)}

    low = 10 * (seed % 2)
    changing = {MW: [low, draw(40, 60, HOURS)], USD: [draw(90, 400, HOURS) if low else 50, 1500]}
    profiled = {"Bus": "b", "Type": "Profiled", "Minimum power (MW)": draw(0, 4, HOURS)}
    return {
        "Parameters": {"Version": "0.4", "Time horizon (min)": 60 * HOURS},
        "Buses": {"b": {"Load (MW)": draw(110, 260, HOURS)}},
        "Generators": {
            "slow": thermal(20, **limits()),
            "slower": thermal(20, **limits()),
            "spinner": thermal(5, **{"Reserve eligibility": ["r"], "Must run?": seed % 3 == 0})
            | {"Initial status (h)": -2, "Initial power (MW)": 0},
            "block": thermal(0, **{MW: [15], USD: [draw(100, 900)], "Initial status (h)": -3})
            | {"Initial power (MW)": 0, "Commitment status": [False, *[None] * (HOURS - 1)]},
            "changing": thermal(low, **changing),
            "wind": profiled | {"Maximum power (MW)": draw(4, 30, HOURS), "Cost ($/MW)": 3},
            "import": profiled | {"Maximum power (MW)": 4, "Cost ($/MW)": draw(5, 60, HOURS)},
        },
        "Price-sensitive loads": {
            "p": {"Bus": "b", "Demand (MW)": [0, 9, 20, 5, 9], "Revenue ($/MW)": draw(9, 70, HOURS)}
        },
        "Reserves": {"r": {"Type": "spinning", "Amount (MW)": 9, "Shortfall penalty ($/MW)": 30}},
        "Storage units": {
            "s": {"Bus": "b", "Charge cost ($/MW)": 0, "Discharge cost ($/MW)": 0}
            | {"Minimum level (MWh)": 4, "Maximum level (MWh)": 20, "Initial level (MWh)": 9}
            | {"Last period minimum level (MWh)": 9}
            | {"Charge efficiency": 0.9, "Discharge efficiency": 0.7}
            | {"Maximum charge rate (MW)": 10, "Maximum discharge rate (MW)": 10}
        },
    }


def awkward_case(seed):
    """Hours held on and off, initial states off the curve, high start limits, stores with costs."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    data = random_case(seed)
    was_on, down = pick(True, False), pick(1, 1, 2, 3)
    odd = {
        "Bus": "b",
        MW: [20, pick(100, 100, [90, 100, 70, 100, 60])],
        USD: [pick(100, 1500), 2000],
        "Minimum uptime (h)": pick(1, 1, 2, 3),
        "Minimum downtime (h)": down,
        "Startup delays (h)": [down, 4],
        "Startup costs ($)": [50, 300],
        "Initial status (h)": pick(1, 2, 3) * (1 if was_on else -1),
        "Initial power (MW)": pick(0, 10, 40, 120) * was_on,
        "Commitment status": [pick(False, None, None) for _ in range(HOURS)],
    }
    odd["Commitment status"] = pick(
        odd["Commitment status"], [pick(True, True, False) for _ in range(HOURS)], None
    )
    for name in ("Ramp up", "Ramp down", "Startup", "Shutdown"):
        if mw := pick(None, None, None, 30, 60):
            odd[f"{name} limit (MW)"] = mw
    data["Generators"]["odd"] = odd
    rate = pick(10, [10, 4, 0, 10, 7])
    data["Storage units"]["s"] |= {
        "Initial level (MWh)": pick(0, 9, 20, 25),
        "Last period minimum level (MWh)": pick(0, 4, 15),
        "Charge cost ($/MW)": pick(0, 2),
        "Discharge cost ($/MW)": pick(0, 3),
        "Maximum charge rate (MW)": rate,
        "Maximum discharge rate (MW)": rate,
        "Allow simultaneous charging and discharging": False,
    }
    return data


def least_cost(data):
    """None for a case with no solution."""
    m = highspy.Highs()
    m.silent()
    m.setOptionValue("mip_rel_gap", 0)
    load = data["Buses"]["b"]["Load (MW)"]
    supply = [[m.addVariable(0, mw, 1000)] for mw in load]
    reserve = [[m.addVariable(obj=30)] for _ in load]
    for unit in data["Generators"].values():
        if MW in unit:
            _thermal(m, unit, supply, reserve)
            continue
        for t in range(HOURS):
            keys = ("Minimum power (MW)", "Maximum power (MW)", "Cost ($/MW)")
            supply[t].append(m.addVariable(*(_at(unit[key], t) for key in keys)))
    bid, store = data["Price-sensitive loads"]["p"], data["Storage units"]["s"]
    level, last = store["Initial level (MWh)"], max(store["Last period minimum level (MWh)"], 4)
    for t in range(HOURS):
        served = m.addVariable(0, bid["Demand (MW)"][t], -bid["Revenue ($/MW)"][t])
        rate = _at(store["Maximum charge rate (MW)"], t)
        charge = m.addVariable(0, rate, store["Charge cost ($/MW)"])
        discharge = m.addVariable(0, rate, store["Discharge cost ($/MW)"])
        if store.get("Allow simultaneous charging and discharging") is False:
            charging = m.addBinary()
            m.addConstr(charge <= 10 * charging)
            m.addConstr(discharge <= 10 - 10 * charging)
        level, before = m.addVariable(last if t == HOURS - 1 else 4, 20), level
        m.addConstr(level == before + 0.9 * charge - (1 / 0.7) * discharge)
        m.addConstr(sum(supply[t]) + discharge - charge - served == load[t])
        m.addConstr(sum(reserve[t]) >= 9)
    m.run()
    solved = m.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return m.getObjectiveValue() if solved else None


def _at(value, t):
    return value[t] if isinstance(value, list) else value


def _thermal(m, unit, supply, reserve):
    def limit(name):
        return unit.get(f"{name} limit (MW)", 1e3)

    since, low = unit["Initial status (h)"], unit[MW][0]
    on = {t: int((since > 0) == (t >= -abs(since))) for t in range(-5, 0)}
    start = {t: int(on[t] > on[t - 1]) for t in range(-4, 0)}
    stop = {t: int(on[t] < on[t - 1]) for t in range(-4, 0)}
    above = {-1: unit["Initial power (MW)"] - low * on[-1]}
    for t in range(HOURS):
        mw, usd = ([_at(point, t) for point in unit[key]] for key in (MW, USD))
        on[t] = m.addBinary(obj=usd[0])
        start[t], stop[t] = m.addBinary(obj=unit["Startup costs ($)"][1]), m.addBinary()
        m.addConstr(on[t] - on[t - 1] == start[t] - stop[t])
        held = unit.get("Must run?") or _at(unit.get("Commitment status"), t)
        if held is not None:
            m.addConstr(on[t] == int(held))
        m.addConstr(sum(start[t - ago] for ago in range(unit["Minimum uptime (h)"])) <= on[t])
        m.addConstr(sum(stop[t - ago] for ago in range(unit["Minimum downtime (h)"])) <= 1 - on[t])
        hot = m.addVariable(obj=unit["Startup costs ($)"][0] - unit["Startup costs ($)"][1])
        m.addConstr(hot <= start[t])
        m.addConstr(hot <= sum(stop[t - ago] for ago in range(1, 4)))
        above[t] = m.addVariable(0, 0) + sum(
            m.addVariable(0, b[0] - a[0], (b[1] - a[1]) / (b[0] - a[0]))
            for a, b in pairwise(zip(mw, usd, strict=True))
        )
        held = m.addVariable(0, 1e3 * ("Reserve eligibility" in unit))
        m.addConstr(above[t] + held <= (mw[-1] - low) * on[t])
        m.addConstr(low + above[t] + held <= limit("Startup") + 1e3 * (1 - start[t]))
        m.addConstr(1e3 * (1 - stop[t]) + limit("Shutdown") >= low + above[t - 1])
        if t > 0 or since > 0:
            m.addConstr(above[t] + held - above[t - 1] <= limit("Ramp up"))
        m.addConstr(above[t - 1] - above[t] <= limit("Ramp down"))
        supply[t].append(low * on[t] + above[t])
        reserve[t].append(held)
