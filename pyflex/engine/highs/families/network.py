"""Limits on flows, each a row of factors over buses."""

import numpy as np

from pyflex.engine.highs.linear import Linear
from pyflex.engine.highs.model import LIMIT, Model
from pyflex.engine.tables import Flags, Floats, Ints


def add(m: Model) -> None:
    """factors x (injections + deployed x (awards - where they are withdrawn)) - overload <= room.

    The limits of a group have one overload between them.
    """
    problem = m.problem
    limits = m.problem.limits
    program = m.program
    if not limits.enforced.any():
        return
    units = problem.units.bus
    stores = problem.stores.bus
    supplies = problem.supplies.bus[:, 0]
    buyers = problem.buyers.bus[:, 0]

    def driven(share: Floats, *parts: tuple[Linear, Ints]) -> Linear:
        flow = program.zeros(LIMIT)
        for mw, bus in parts if share.any() else ():
            flow = flow + mw.through(problem.factors.factor[:, bus], share)
        return flow

    def deployed(share: Floats, these: Flags, options: tuple[Linear, Linear, Linear]) -> Linear:
        """Of one direction's reserves, and of its options: units', storage's and buyers'."""
        if not share.any():
            return program.zeros(LIMIT)
        of_units, of_stores, bought = options
        flow = driven(share, (of_units, units), (of_stores, stores), (bought * -1.0, buyers))
        for awards, bus in (
            (m.reserve + m.offline_reserve, units),
            (m.store_reserve, stores),
            (m.supply_reserve, supplies),
        ):
            mw = (awards * (these & problem.services.deliverable)).sum_last()
            everywhere = np.ones((len(share), len(bus)))
            withdrawn = mw.through(everywhere, share * limits.withdrawal_factor)
            flow += driven(share, (mw, bus)) - withdrawn
        return flow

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
    upward = problem.services.upward
    unit_up = (m.sell_up + m.sell_offline).sum_last()
    options_up = (unit_up, m.store_up.sum_last(), m.buy_up.sum_last())
    options_down = (m.down.options, m.store_down.sum_last(), m.buy_down.sum_last())
    flow += deployed(np.maximum(limits.deployed, 0) * enforced, upward, options_up)
    flow += deployed(np.minimum(limits.deployed, 0) * enforced, ~upward, options_down)

    # More than any flow can be: a bound that can never bind.
    most = 4 * m.plenty * (1 + np.abs(limits.deployed).max()) + np.abs(limits.room_mw).max()
    most *= max(1.0, np.abs(problem.factors.factor).max())
    groups = limits.group[:, :1] == np.arange(len(enforced))
    m.overload = program.variables("overload", LIMIT, most * (groups.T @ limits.enforced))
    unused = program.variables("unused", LIMIT, most * enforced)
    excess = m.overload.through(groups * 1.0, enforced) - flow - unused + limits.room_mw * enforced
    m.clear("limits", LIMIT, excess, problem.limit_guess.price)
    program.charge(m.overload * (limits.overload_price * m.hours))
