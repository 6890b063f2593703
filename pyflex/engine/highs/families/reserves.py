"""The markets for reserves: one for each service and period."""

import numpy as np

from pyflex.engine.highs.model import Model


def add(m: Model) -> None:
    """The awards that count toward a service + its shortfall = its requirement + what is spare.

    A shortfall costs the prices of the steps that it leaves unmet. An award costs the service's
    own cost, and its seller's bid if it is released.
    """
    problem = m.problem
    services = problem.services
    requirements = problem.requirements
    of_units = m.reserve + m.offline_reserve
    awards = of_units.sum_first() + m.store_reserve.sum_first() + m.supply_reserve.sum_first()
    counted = awards.mix(problem.nesting.counts.T.astype(float))
    spare = m.program.variables(
        "spare", "period service", np.where(services.may_exceed, 2 * m.plenty, 0.0)
    )
    excess = counted + m.service_short - spare - m.required
    m.clear("reserves", "period service", excess, problem.reserve_guess.price.T)
    m.program.charge(m.step_short * (problem.steps.price * m.hours))

    if requirements.cost.any():
        m.program.charge(awards * (requirements.cost.T * m.hours))
    if services.released.any():
        for sellers, sold in ((problem.units, of_units), (problem.stores, m.store_reserve)):
            bid = np.where(services.upward, sellers.bid_up[:, None], sellers.bid_down[:, None])
            m.program.charge(sold * (bid * services.released * m.hours)[:, None])
