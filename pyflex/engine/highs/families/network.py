"""Limits on flows, each a row of factors over buses."""

import numpy as np

from pyflex.engine.grid import Floats, Ints
from pyflex.engine.highs.linear import Linear
from pyflex.engine.highs.model import LIMIT, Model


def add(m: Model) -> None:
    """factors x (injections + deployed x (awards - where they are withdrawn)) - overload <= room.

    The limits of a group have one overload between them.
    """
    problem, limits, program = m.problem, m.problem.limits, m.program
    if not limits.enforced.any():
        return
    units, stores, steps = problem.units.bus, problem.stores.bus, problem.steps
    supplies, buyers = problem.supplies.bus[:, 0], problem.buyers.bus[:, 0]

    def driven(share: Floats, *parts: tuple[Linear, Ints]) -> Linear:
        flow = program.zeros(LIMIT)
        for mw, bus in parts if share.any() else ():
            flow = flow + mw.through(problem.factors.factor[:, bus], share)
        return flow

    def each(mw: Linear, factor: Floats) -> Linear:
        return mw.as_row().through(np.ones((len(factor), 1)), factor)

    enforced = limits.enforced.astype(float)
    flow = driven(
        enforced,
        (m.output, units),
        (m.store_output, stores),
        (m.supply, supplies),
        (m.buyer_output, buyers),
        (m.transfer, problem.links.bus[:, 0]),
        (m.accepted, problem.bids.bus[:, 0]),
    )
    up, down = (end(limits.deployed, 0) * enforced for end in (np.maximum, np.minimum))
    flow += driven(
        up,
        (m.flex_up + m.sell_offline.sum_last(), units),
        (m.store_up.sum_last(), stores),
        (m.buy_up.sum_last() * -1.0, buyers),
    )
    flow += driven(
        down,
        (m.flex_down, units),
        (m.store_down.sum_last(), stores),
        (m.supply_down, supplies),
        (m.buy_down.sum_last() * -1.0, buyers),
    )
    for share, these in ((up, steps.upward), (down, ~steps.upward)):
        flow -= each(((steps.mw - m.step_short) * these).sum_last(), share * limits.steps_factor)

    # More than any flow can be: a bound that can never bind.
    most = 4 * m.plenty * (1 + np.abs(limits.deployed).max()) + np.abs(limits.room_mw).max()
    most *= max(1.0, np.abs(problem.factors.factor).max())
    groups = limits.group[:, :1] == np.arange(len(enforced))
    m.overload = program.variables("overload", LIMIT, most * (groups.T @ limits.enforced))
    unused = program.variables("unused", LIMIT, most * enforced)
    excess = m.overload.through(groups * 1.0, enforced) - flow - unused + limits.room_mw * enforced
    m.clear("limits", LIMIT, excess, limits.price_guess)
    program.charge(m.overload * (limits.overload_price * m.hours))
