"""Energy and ancillary services: the schedule at its price, then the change at real time's."""

from collections.abc import Iterator

from pyflex.settlement.day import INTERVAL_H, Array, Day, select
from pyflex.settlement.ledger import Entry


def settle_energy(day: Day) -> Iterator[Entry]:
    """price x p_DA, then price x (p_RT - p_DA) x 0.25 h. The slacks are paid like anyone else."""
    yield Entry("da", "energy", day.hours, day.schedule * day.da_price("energy"))
    if day.has_real_time:
        usd = INTERVAL_H * day.redispatch * day.rt_price("energy")
        yield Entry("rt", "energy", day.intervals, usd)


def settle_services(day: Day) -> Iterator[Entry]:
    """Sellers settle as for energy, and the loads pay the total by their share of load."""
    for service in day.case.services.index:
        held = day.hourly_mw(select(day.tables["da_reserves"], service=service))
        usd = held * day.da_price(service)
        yield Entry("da", service, day.hours, charged_to_load(day, usd, day.schedule))
        if day.has_real_time:
            now_held = day.interval_mw(select(day.tables["rt_reserves"], service=service))
            usd = INTERVAL_H * (now_held - day.by_interval(held)) * day.rt_price(service)
            yield Entry("rt", service, day.intervals, charged_to_load(day, usd, day.dispatch))


def charged_to_load(day: Day, usd: Array, mw: Array) -> Array:
    """The payments `usd`, and the loads' charges for them. With no load the operator pays."""
    return usd - day.load_shares(mw) * usd.sum(axis=0)
