"""Supply meets demand."""

import numpy as np

from pyflex.engine.highs.families.capacity import room_above_min
from pyflex.engine.highs.linear import Linear
from pyflex.engine.highs.model import Model


def add(m: Model) -> None:
    """Units + storage + supplies + buyers + bids + lost load - surplus = demand."""
    problem = m.problem
    options = m.problem.options
    left = problem.periods.demand_mw - m.lost_load
    for injections in (m.store_output, m.supply, m.buyer_output, m.accepted):
        left = left - injections.sum_first()
    excess = m.output.sum_first() - m.surplus - left
    m.clear("energy", "period", excess, problem.energy_guess.price)
    penalty = m.lost_load * options.lost_load_price + m.surplus * options.surplus_price
    m.program.charge(penalty * m.hours)
    m.program.charge(m.accepted * (problem.bids.price * m.hours))
    if not (problem.solver_options.relax or problem.solver_options.priced):
        _adequacy(m, left)


def _adequacy(m: Model, left: Linear) -> None:
    """The units' capacity >= the demand that is `left` to them, alone and with each upward
    service, less all that can meet that service without using this capacity.

    These rows are sums of others. HiGHS derives strong cuts from them, but does not find them.
    """
    problem = m.problem
    units = m.problem.units
    spare = (room_above_min(m) + m.on * units.pmin_mw[:, None]).sum_first() - left
    m.program.at_most("adequacy", "period", spare * -1.0, 0.0)

    counts = problem.nesting.counts.T.astype(float)
    upward = problem.services.upward
    offline = np.minimum(
        (problem.reserve_offers.offline_mw @ counts)[:, None], m.offline_mw[..., None]
    )
    elsewhere = ((1.0 - m.on).spread(len(upward)) * offline).sum_first()
    others = m.store_reserve.sum_first() + m.supply_reserve.sum_first()
    elsewhere += ((m.reserve * ~upward).sum_first() + others).mix(counts)
    wanted = m.required - m.service_short - elsewhere
    m.program.at_most(
        "reserve adequacy", "period service", wanted, spare.spread(len(upward)), upward
    )
