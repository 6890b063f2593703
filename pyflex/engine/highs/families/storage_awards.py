"""The power and the energy behind storage's awards."""

import numpy as np

from pyflex.engine.highs.model import STORE, Model


def add(m: Model) -> None:
    """output + upward awards <= what a derate leaves of the power, and the MWh that may be called
    upward <= stored. Those are each reserve x its backed hours, and award_hours x the options of
    this period and the flexibility of the award_periods - 1 before it.

    Downward awards are the mirror, with what it takes to fill the store in place of what is stored.
    """
    stores = m.problem.stores
    options = m.problem.options
    program = m.program
    if not stores.shape[0]:
        return
    services = m.problem.services
    periods = np.full(stores.shape, options.award_periods)
    power = stores.power_mw[:, None] - m.problem.store_plans.derate_mw
    room = (stores.energy_mwh[:, None] - m.stored) * (1 / stores.efficiency[:, None])
    for name, sold, these, output, backing in (
        ("up", m.store_up, services.upward, m.store_output, m.stored),
        ("down", m.store_down, ~services.upward, m.store_output * -1.0, room),
    ):
        reserves = m.store_reserve * these
        program.at_most(
            f"power {name}", STORE, output + sold.sum_last() + reserves.sum_last(), power
        )
        released = (reserves * services.released).sum_last()
        lately = (sold.sum_last() + released).window(periods) - released
        called = (reserves * services.backed_hours).sum_last() + lately * options.award_hours
        program.at_most(f"energy {name}", STORE, called, backing)
