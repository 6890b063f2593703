"""The requirements for ancillary services."""

from pyflex.engine.highs.model import Model


def add(m: Model) -> None:
    """The awards that count toward a service + its shortfall >= its requirement."""
    problem = m.problem
    awards = (m.reserve + m.offline_reserve).sum_first() + m.store_reserve.sum_first()
    counted = awards.mix(problem.nesting.counts.T.astype(float))
    spare = m.program.variables("spare", "period service", 2 * m.plenty)
    excess = counted + m.service_short - spare - problem.requirements.mw.T
    m.clear("reserves", "period service", excess, problem.requirements.price_guess.T)
    m.program.charge(m.service_short * (problem.services.scarcity_price * m.hours))
