"""Storage's state of charge, and the cost of leaving its plan."""

import numpy as np

from pyflex.engine.highs.model import STORE, Model


def add(m: Model) -> None:
    """stored[t] = stored[t-1] + h x (efficiency x charge - discharge), never with both at once;
    output = plan + raised - lowered; floor - strayed <= stored <= energy - room + strayed."""
    stores = m.problem.stores
    plans = m.problem.store_plans
    program = m.program
    if not stores.shape[0]:
        return
    power = stores.power_mw[:, None]
    gain = (m.charge * stores.efficiency[:, None] - m.discharge) * m.hours
    before = m.stored.lag(first=stores.initial_mwh[:, None])
    program.equal("state of charge", STORE, m.stored, before + gain)

    charging = program.variables("charging", STORE, plans.charging_max, plans.charging_min, True)
    program.at_most("charge", STORE, m.charge, charging * power)
    program.at_most("discharge", STORE, m.discharge, (1.0 - charging) * power)

    raised = program.variables("raised", STORE, power - plans.planned_mw)
    lowered = program.variables("lowered", STORE, power + plans.planned_mw)
    program.equal("plan", STORE, m.store_output, raised - lowered + plans.planned_mw)
    strayed = program.variables("strayed", STORE, np.maximum(plans.floor_mwh, plans.room_mwh))
    program.at_most("floor", STORE, plans.floor_mwh - strayed, m.stored)
    program.at_most("room", STORE, m.stored - strayed, stores.energy_mwh[:, None] - plans.room_mwh)
    cost = raised * plans.up_price - lowered * plans.down_price
    program.charge((cost + strayed * m.problem.options.drain_price) * m.hours)
