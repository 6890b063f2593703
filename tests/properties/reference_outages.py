"""The plain day-ahead MILP with planned outages, fuel prices and offers by the hour."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd

from tests.properties.reference import ONE, Clearing

HOUR = pd.Timedelta(hours=1)


class ThroughTime(Clearing):
    """For a case with no storage, default strikes, and no outage from before its first hour."""

    def fuel_price(self, unit, t):
        return self.case.fuel_prices[unit.fuel].asof(self.case.forecast.hours[t])

    def blocks(self, unit, t):
        rows = self.case.offers[self.case.offers.unit == unit.Index]
        since = rows.time.fillna(pd.Timestamp(2000, 1, 1))
        rows = rows[since == since[since <= self.case.forecast.hours[t]].max()]
        fuel = rows.heat_rate_mmbtu_per_mwh * self.fuel_price(unit, t)
        return rows.assign(price_usd_per_mwh=rows.price_usd_per_mwh + fuel)

    def left(self, unit, t):
        """The MW available, or None if it is out."""
        rows, time = self.case.outages, self.case.forecast.hours[0] + t * HOUR
        rows = rows[(rows.unit == unit.Index) & ~rows.forced]
        mw = min([unit.pmax_mw, *rows.available_mw[(rows.start < time + HOUR) & (rows.end > time)]])
        return mw if mw > 0 and mw >= unit.pmin_mw else None

    def in_force(self, unit, t):
        blocks, usd = self.blocks(unit, t), self.fuel_price(unit, t)
        above = [
            *blocks.price_usd_per_mwh[blocks.up_to_mw > unit.pmin_mw],
            blocks.price_usd_per_mwh.max(),
        ]
        changed = {
            "strike_up_usd_per_mwh": max(above),
            "strike_down_usd_per_mwh": min(above),
            "no_load_usd_per_h": unit.no_load_usd_per_h + unit.no_load_mmbtu_per_h * usd,
            "start_fuel_usd": unit.startup_mmbtu * usd,
            "pmax_mw": self.left(unit, t) or 0.0,
        }
        return SimpleNamespace(**unit._asdict() | changed)

    def output(self, unit, on, t):
        blocks = self.blocks(unit, t)
        return sum(map(self.variable, np.diff([0, *blocks.up_to_mw]), blocks.price_usd_per_mwh))

    def is_out(self, unit, t):
        return self.left(unit, t) is None

    def commit(self, unit):
        was_on, lasted = unit.initial_hours > 0, abs(unit.initial_hours)
        on = {-n: ONE * (was_on if n <= lasted else not was_on) for n in range(1, 30)}
        for t in self.hours:
            now, free = self.in_force(unit, t), not self.is_out(unit, t)
            least = unit.must_run and free
            on[t] = self.variable(free, now.no_load_usd_per_h, least=least, whole=True)
            for hours, sign, bound in (
                (unit.min_up_h, 1, on[t]),
                (unit.min_down_h, -1, ONE - on[t]),
            ):
                for n in range(1, math.ceil(hours)):
                    if not any(self.is_out(unit, u) for u in range(max(t - n, 0), t + 1)):
                        self.at_most(sign * (on[t - n] - on[t - n - 1]), bound)
            paid = self.variable(price=1)
            for k, start in enumerate(self.starts(unit).itertuples()):
                back = math.ceil(start.after_hours_off) if k else 1
                recent = sum(on[t - n] for n in range(1, back + 1))
                self.at_most((start.startup_usd + now.start_fuel_usd) * (on[t] - recent), paid)
        return on
