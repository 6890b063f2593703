"""Energy: the schedule at its price, and then the change at real time's."""

from collections.abc import Iterator
from operator import attrgetter, methodcaller

from pyflex.case.model import LOST_LOAD, SURPLUS
from pyflex.settlement.day import Day
from pyflex.settlement.ledger import Entry


def settle_energy(day: Day) -> Iterator[Entry]:
    """price x p_DA, then price x (p_RT - p_DA) x 0.25 h.

    Lost load and surplus are paid like anyone else, at the buses where they arise.
    """
    for market in day.markets:
        usd = day.traded_mwh(market, attrgetter("mw")) * market.lmp
        if day.on_network:
            for name, kind, sign in ((LOST_LOAD, "shed", 1), (SURPLUS, "dumped", -1)):
                mwh = day.traded_mwh(market, methodcaller("slack_mw", kind))
                usd[day.who.names.get_loc(name)] += sign * (mwh * market.congestion).sum(axis=0)
        yield Entry(market.name, "energy", market.times, usd, 0.0 if day.on_network else None)
