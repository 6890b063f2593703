"""Energy and ancillary services: the schedule at its price, then the change at real time's."""

from collections.abc import Iterator

from pyflex.case.model import LOST_LOAD, SURPLUS
from pyflex.products.base.arrays import INTERVAL_H, Entry
from pyflex.products.base.day import Day, select


def settle_energy(day: Day) -> Iterator[Entry]:
    """price x p_DA, then price x (p_RT - p_DA) x 0.25 h. The slacks are paid like anyone else."""
    for stage in ("da", "rt")[: 1 + day.has_real_time]:
        ahead = stage == "da"
        usd = (day.schedule if ahead else day.redispatch) * day.energy_price(stage)
        if day.on_network:
            usd[day.participants.get_loc(LOST_LOAD)] += day.slack_congestion(stage, "shed")
            usd[day.participants.get_loc(SURPLUS)] -= day.slack_congestion(stage, "dumped")
        times, usd = (day.hours, usd) if ahead else (day.intervals, INTERVAL_H * usd)
        yield Entry(stage, "energy", times, usd, 0.0 if day.on_network else None)


def settle_services(day: Day) -> Iterator[Entry]:
    """Sellers settle as for energy, and the loads pay the total by their share of load."""
    for service in day.case.services.index:
        held = day.hourly_mw(select(day.tables["da_reserves"], service=service))
        usd = held * day.da_price(service)
        yield Entry("da", service, day.hours, day.charged_to_load(usd, day.schedule))
        if day.has_real_time:
            now_held = day.interval_mw(select(day.tables["rt_reserves"], service=service))
            usd = INTERVAL_H * (now_held - day.by_interval(held)) * day.rt_price(service)
            yield Entry("rt", service, day.intervals, day.charged_to_load(usd, day.dispatch))
