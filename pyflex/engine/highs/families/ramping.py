"""Ramp limits on output above Pmin: within a period, and for a full swing between two."""

import numpy as np

from pyflex.engine.highs.model import UNIT, Model


def add(m: Model) -> None:
    """Within a period, in each direction: options + ramp shares of reserves <= ramp x on,
    and each reserve <= what its response time allows x on.

    Between periods, with q the output above Pmin and h the period's hours:
    (q + swing up + h x held reserves up)[t] - (q - swing down)[t-1] <= h x ramp up, and its
    mirror. A fall may also be by what a derate has grown, and into an outage it has no limit. At
    a start or a stop, the start-up or shut-down limit takes the place of the ramp.
    """
    units = m.problem.units
    services = m.problem.services
    ramp_up = units.ramp_up_mw_per_h[:, None]
    ramp_down = units.ramp_down_mw_per_h[:, None]
    most_share = services.ramp_share.max(initial=1.0)
    for name, options, ramp, these in (
        ("held up", m.up.options, ramp_up, services.upward),
        ("held down", m.down.options, ramp_down, ~services.upward),
    ):
        held = options + (m.reserve * (services.ramp_share * these)).sum_last()
        m.program.at_most(name, UNIT, held, m.on * ramp, where=ramp < most_share * m.span)

    if m.on.terms:
        response = m.problem.reserve_offers.online_mw[:, None]
        limit = m.on.spread(len(services.upward)) * response
        ramp = np.where(services.upward, ramp_up, ramp_down)[:, None]
        implied = response * services.ramp_share >= ramp  # by the rows above
        binds = (response > 0) & (response < m.span[..., None]) & ~implied
        m.program.at_most("response", UNIT + " service", m.reserve, limit, where=binds)

    high = m.above_min + m.up.swing
    low = m.above_min - m.down.swing
    step_up = m.hours * ramp_up
    step_down = m.hours * ramp_down
    linked = units.output_known[:, None] | (np.arange(m.on.shape[1]) > 0)
    start_room = (units.startup_mw - units.pmin_mw)[:, None]
    stop_room = (units.shutdown_mw - units.pmin_mw)[:, None]

    rise = high + m.up.held * m.hours - low.lag(first=units.initial_low_mw[:, None])
    limit = m.on * step_up - m.start * (step_up - start_room)
    m.program.at_most("ramp up", UNIT, rise, limit, where=linked & (step_up < m.span))

    fall = high.lag(first=units.initial_high_mw[:, None]) - low + m.down.held * m.hours
    limit = m.was_on * step_down - m.stop * (step_down - stop_room)
    bounds = m.problem.commitment
    if bounds.derate_mw.any():
        grown = np.diff(bounds.derate_mw, prepend=bounds.derate_mw[:, :1])
        limit = limit + m.on * np.maximum(grown, 0)
    binds = linked & (step_down < m.span) & ~bounds.out
    m.program.at_most("ramp down", UNIT, fall, limit, where=binds)
