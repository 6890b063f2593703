"""The power and the energy behind storage's awards."""

import numpy as np

from pyflex.engine.highs.model import STORE, Model


def add(m: Model) -> None:
    """output + upward awards <= what a derate leaves of the power, and
    award_hours x (reserves up + flexibility up in the last award_periods) <= stored.

    Downward awards are the mirror, with what it takes to fill the store in place of what is stored.
    """
    stores, options, program = m.problem.stores, m.problem.options, m.program
    if not stores.shape[0]:
        return
    upward = m.problem.services.upward
    periods = np.full(stores.shape, options.award_periods)
    power = stores.power_mw[:, None] - m.problem.store_plans.derate_mw
    room = (stores.energy_mwh[:, None] - m.stored) * (1 / stores.efficiency[:, None])
    for name, sold, these, output, backing in (
        ("up", m.store_up, upward, m.store_output, m.stored),
        ("down", m.store_down, ~upward, m.store_output * -1.0, room),
    ):
        flex, reserve = sold.sum_last(), (m.store_reserve * these).sum_last()
        program.at_most(f"power {name}", STORE, output + flex + reserve, power)
        called = (reserve + flex.window(periods)) * options.award_hours
        program.at_most(f"energy {name}", STORE, called, backing)
