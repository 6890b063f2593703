"""Real time as one plain MILP over all its quarter hours, for a case without storage."""

import numpy as np
import pandas as pd

from tests.properties.plain_settlement import look_up
from tests.properties.reference import ONE, Clearing, is_fast


class RealTime(Clearing):
    """The least change of cost against a day's day-ahead `tables`, whose starts are sunk."""

    h = 0.25

    def __init__(self, case, market, tables):
        keys = ("time", "participant")
        self.planned_mw = look_up(tables["da_schedule"], *keys)
        self.planned_on = look_up(tables["da_schedule"], *keys, value="on")
        self.sunk = look_up(tables["da_costs"], *keys, value="startup_usd")
        self.times = pd.DatetimeIndex(case.actuals.index)
        super().__init__(case, market, "none")

    def least_cost(self):
        return self.h * self.solve()

    def cost_of(self, run):
        """A run's real-time cost with its penalties, as this model counts them."""
        starts = run.table("rt_costs").itertuples()
        sunk = sum(row.startup_usd for row in starts if self.sunk[row.time, row.participant])
        return run.cost("rt") - sunk + run.total("rt_shortfalls", "usd")

    def injection(self, name, percentile, t):
        sign = -1 if self.case.resources.kind[name] == "load" else 1
        return sign * self.case.actuals[name].iloc[t]

    def add_resource(self, resource, t):
        super().add_resource(resource, t)
        planned = self.planned_mw[self.times[t].floor("h"), resource.Index]
        self.cost -= resource.cost_usd_per_mwh * planned * ONE

    def output(self, unit, on, t):
        key = (self.times[t].floor("h"), unit.Index)
        if not is_fast(unit):
            self.equal(on, self.planned_on[key] * ONE)
        self.cost -= unit.no_load_usd_per_h * self.planned_on[key] * ONE
        blocks = self.case.offers[self.case.offers.unit == unit.Index]
        if self.market.rt.offers == "curve":
            planned = np.diff([0, *np.minimum(blocks.up_to_mw, self.planned_mw[key])])
            self.cost -= (planned @ blocks.price_usd_per_mwh) * ONE
            return super().output(unit, on, t)
        below = np.diff([0, *np.minimum(blocks.up_to_mw, unit.pmin_mw)]) @ blocks.price_usd_per_mwh
        unsaved = unit.strike_down_usd_per_mwh * unit.pmin_mw - below  # the strikes are defaults
        self.cost += unsaved * self.planned_on[key] * (ONE - on)
        raised = self.variable(price=unit.strike_up_usd_per_mwh)
        lowered = self.variable(price=-unit.strike_down_usd_per_mwh)
        return self.planned_mw[key] * ONE + raised - lowered

    def pays_for_a_start(self, unit, t):
        return not self.sunk[self.times[t], unit.Index]
