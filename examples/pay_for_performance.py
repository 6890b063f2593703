"""A settlement of your own: a unit that drops offline gives back that hour's reserve pay."""

import pandas as pd

import pyflex


class PayForPerformance(pyflex.Settlement):
    def payments(self, results, standard):
        if "rt_dispatch" not in results:  # The day was only cleared.
            return standard
        paid = standard.query("stage == 'da' and usd > 0")
        dispatch = results["rt_dispatch"]
        hours = dispatch.time.dt.floor("h")
        always_on = dispatch.groupby([hours, "participant"]).on.all().reset_index()
        planned_on = results["da_schedule"].query("on")[["time", "participant"]]
        failed = always_on.query("not on").merge(planned_on)
        refunds = paid.merge(failed[["time", "participant"]])
        return pd.concat([standard, refunds.assign(stage="rt", usd=-refunds.usd)])
