"""Random MATPOWER cases, and a plain LP of their DC optimal power flow in bus angles."""

import math

import highspy
import numpy as np

BASE_MVA = 80


def bus(number, mw=0, kind=1):
    return [number, kind, mw, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9]


def gen(at, pmax, pmin=0):
    return [at, 0, 0, 0, 0, 1, 100, 1, pmax, pmin]


def branch(start, end, x, rate=0, shift=0, status=1, angles=(-360, 360)):
    return [start, end, 0, x, 0, rate, 0, 0, 0, shift, status, *angles]


def dcline(start, end, least, most, loss0=0, loss1=0):
    return [start, end, 1, 0, 0, 0, 0, 1, 1, least, most, 0, 0, 0, 0, loss0, loss1]


def linear(*prices):
    return [[2, 0, 0, 2, price, 0] for price in prices]


def as_text(matrices):
    text = f"function mpc = drawn\nmpc.version = '2';\nmpc.baseMVA = {BASE_MVA};\n"
    for name, rows in matrices.items():
        lines = "".join(" ".join(map(str, row)) + ";\n" for row in rows)
        text += f"mpc.{name} = [\n{lines}];\n"
    return text


def random_case(seed):
    """Two rings and a lone bus joined by DC lines, and a bus of type 4 with something on it."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def line(start, end):
        angles = pick((-360, 360), (0, 0), (0, 20), (-1, 4), (-3, 3), (-360, 2), (-2, 400))
        x = pick(0.05, 0.1, 0.17, -0.02)
        return branch(start, end, x, pick(0, 45, 70), pick(0, 0, 1), pick(1, 2, -1), angles)

    ends = [(1, 2), (2, 3), (3, 1), (4, 5), (5, 6), (6, 4), (3, 8)]
    return {
        "bus": [*(bus(n, pick(0, 30, 70)) for n in range(1, 8)), bus(8, 25, kind=4)],
        "gen": [*(gen(n, 200) for n in range(1, 9)), gen(pick(2, 5), 0, -30)],
        "gencost": linear(*rng.integers(5, 90, 7), 1, pick(20, 70)),
        "branch": [line(*pair) for pair in ends],
        "dcline": [dcline(2, 4, -30, 40, pick(0, 2)), dcline(7, 6, pick(-20, 0), 15, pick(0, 1))],
        "if.map": [[3, 1], [3, -3], [3, 7], [9, -5]],
        "if.lims": [[3, pick(-20, 0), 35], [9, -25, pick(0, 30)]],
    }


def least_cost(case):
    """None for a case with no solution."""
    m = highspy.Highs()
    m.silent()
    live = {row[0]: row[2] for row in case["bus"] if row[1] != 4}
    degrees = {n: m.addVariable(-1e4, 1e4) for n in live}
    net = {n: m.addVariable(-mw, -mw) + 0 for n, mw in live.items()}
    for (at, *_, pmax, pmin), cost in zip(case["gen"], case["gencost"], strict=True):
        if at in live:
            net[at] = net[at] + m.addVariable(pmin, pmax, cost[4])
    flows = {}
    for number, row in enumerate(case["branch"], start=1):
        start, end, _, x, _, rate, *_, shift, status, low, high = row
        if not status or start not in live or end not in live:
            continue
        flows[number] = flow = m.addVariable(-(rate or math.inf), rate or math.inf)
        across = degrees[start] - degrees[end]
        m.addConstr(flow == (across - shift) * (math.radians(BASE_MVA) / x))
        if low or high:
            m.addConstr(across >= (low if low > -360 else -1e5))
            m.addConstr(across <= (high if high < 360 else 1e5))
        net[start], net[end] = net[start] - flow, net[end] + flow
    for start, end, *_, least, most, _, _, _, _, loss, _ in case.get("dcline", []):
        taken = m.addVariable(-math.inf, math.inf)
        given = taken - loss
        m.addConstr((taken if least >= 0 else given) >= least)
        m.addConstr((taken if most >= 0 else given) <= most)
        net[start], net[end] = net[start] - taken, net[end] + given
    for name, low, high in case.get("if.lims", []):
        members = [row for own, row in case["if.map"] if own == name and abs(row) in flows]
        total = sum(flows[abs(row)] * math.copysign(1, row) for row in members)
        m.addConstr(total >= low)
        m.addConstr(total <= high)
    for balance in net.values():
        m.addConstr(balance == 0)
    m.run()
    solved = m.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return m.getObjectiveValue() if solved else None
