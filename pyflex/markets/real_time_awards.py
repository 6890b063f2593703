"""Real time's ancillary awards under the rule for ties: in proportion to what each could hold.

Nobody bids for them, so with the dispatch given, any awards that meet the same needs are as good.
"""

from contextlib import suppress

import numpy as np
from scipy import sparse

from pyflex.case.outages import available_mw
from pyflex.engine.tables import Floats
from pyflex.engine.ties import FIRST
from pyflex.engine.ties.face import Face, Unsolved
from pyflex.markets.frames import Operation
from pyflex.markets.outages import QUARTER
from pyflex.markets.state import State
from pyflex.markets.windows import Plan


def shared_awards(plan: Plan, initial: State, done: Operation, requirements: Floats) -> Floats:
    """By [unit or store, interval, service]."""
    fleet, held = plan.fleet, done.reserves
    upward, counts = fleet.services.upward, fleet.nesting.counts.astype(float)
    if not held.any():
        return held
    sellers, _, services = held.shape
    most, room = _limits(plan, initial, done)
    # Each seller's rows, upward and downward: its room, its ramp, and its stored energy.
    weights = (1.0, fleet.services.ramp_share, fleet.services.backed_hours)
    uses = np.vstack([weight * way for weight in weights for way in (upward, ~upward)])
    rows = len(uses) if len(fleet.case.storage) else 4
    uses, room = uses[:rows], room[..., :rows]
    room, most = np.maximum(room, held @ uses.T), np.maximum(most, held)
    ramp_share = np.where(uses > 0, uses, np.nan)
    sizes = np.fmin(most, np.nanmin(room[..., None] / ramp_share, axis=2))
    needs = np.minimum(requirements[:, : plan.today].T, held.sum(axis=0) @ counts.T)
    entries = sparse.vstack(
        [sparse.kron(sparse.eye(sellers), uses), sparse.kron(np.ones((1, sellers)), counts)]
    )
    entries, costs = sparse.csr_array(entries), np.tile(FIRST * counts.sum(axis=0), sellers)
    shared, nothing = held.copy(), np.zeros(sellers * services)
    for now, need in enumerate(needs):
        low = np.append(np.full(room[:, now].size, -np.inf), need)
        high = np.append(room[:, now], np.full(services, np.inf))
        size = sizes[:, now].ravel()
        with suppress(Unsolved):
            face = Face(entries, low, high, nothing, size).tightened()
            shared[:, now] = face.most_even(size, costs).reshape(sellers, services)
    return shared


def _limits(plan: Plan, initial: State, done: Operation) -> tuple[Floats, Floats]:
    """The most of each service by [seller, interval, service], and the room in its six rows."""
    fleet, on, mw = plan.fleet, done.on, done.unit_mw
    left = available_mw(fleet.case, plan.times[: plan.today], QUARTER)
    units, hours, pmin = fleet.units(initial, left), fleet.hours, fleet.pmin[:, None]
    out = left.out[: len(on)] | plan.outages.excused[:, : plan.today]
    above = (mw - pmin) * on
    before = np.column_stack([units.initial_high_mw, above[:, :-1]])
    starts = on & ~np.column_stack([units.initial_on, on[:, :-1]])
    # A stop that is planned for just after midnight limits the last interval too.
    next_on = plan.committed[:, [plan.today]] if len(plan.times) > plan.today else on[:, -1:]
    stops_next = ~np.column_stack([on[:, 1:] | out[:, 1:], next_on])
    top = np.minimum(fleet.top_mw(left), np.where(starts, units.startup_mw[:, None], np.inf))
    top = np.minimum(top, np.where(stops_next, units.shutdown_mw[:, None], np.inf))
    ramp_up, ramp_down = units.ramp_up_mw_per_h[:, None], units.ramp_down_mw_per_h[:, None]
    offline = np.minimum(units.offline_mw[:, None], fleet.top_mw(left)) * ~out
    interval = np.arange(plan.today)
    stopped = np.where(units.initial_on | ~units.status_known, 0, -units.initial_periods_off)
    stopped = np.maximum.accumulate(np.where(on, interval + 1, stopped[:, None]), axis=1)
    offline *= interval - stopped >= units.offline_rest[:, None]
    ramps_up = (ramp_up * hours < fleet.pmax[:, None] - pmin) & ~starts
    rise = np.where(ramps_up, ramp_up - (above - before) / hours, np.inf)
    fall = np.where(
        ramp_down * hours < fleet.pmax[:, None] - pmin, ramp_down + (above - before) / hours, np.inf
    )
    of_units = [
        np.where(on, np.minimum(top - mw, rise), offline),
        np.where(on, np.minimum(above, fall), 0.0),
        np.where(on, ramp_up, np.inf),
        np.where(on, ramp_down, np.inf),
        *np.full((2, *on.shape), np.inf),
    ]
    stores = fleet.stores(initial)
    power = left.mw[len(on) :]
    empty = (stores.energy_mwh[:, None] - done.stored_mwh) / stores.efficiency[:, None]
    of_stores = [
        power - done.store_mw,
        power + done.store_mw,
        *np.full((2, *power.shape), np.inf),
        done.stored_mwh,
        empty,
    ]
    offers = fleet.reserve_offers
    most = np.where(on[..., None], offers.online_mw[:, None], offers.offline_mw[:, None])
    offered = 2 * power[..., None] * ~fleet.store_services.barred[:, None]
    return np.vstack([most, offered]), np.vstack([np.dstack(of_units), np.dstack(of_stores)]).clip(
        0
    )
