"""The gap: how far a schedule may be from the best, as a share of its production cost."""


def relative_gap(objective: float, bound: float, cost: float) -> float:
    return max(objective - bound, 0.0) / max(abs(cost), 1.0)


def allowance(objective: float, cost: float, gap: float) -> float:
    """The dollars that `gap` allows. It is never less than the solver's own rounding."""
    return max(gap * abs(cost), 1e-4 + 1e-8 * abs(objective))


def within(objective: float, bound: float, cost: float, gap: float) -> bool:
    return bool(objective - bound <= allowance(objective, cost, gap))
