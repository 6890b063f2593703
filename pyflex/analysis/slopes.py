"""Real-time cost against the error in the forecast of net load."""

import pandas as pd

from pyflex.analysis.digest import digest, has_real_time, products
from pyflex.analysis.inputs import actual_net_load, forecast
from pyflex.results.reader import Results
from pyflex.statistics import weighted


def rt_cost_against_error(results: Results) -> pd.DataFrame:
    """Each 15 minutes' net load forecast error, and its real-time cost as an hourly rate."""
    if not has_real_time(results):
        return pd.DataFrame()
    table = digest(results).intervals
    table = table[[not products(results)[key].knows_actuals for key in table["product"]]]
    median = forecast(results).median_mw.reindex(table.time.dt.floor("h")).to_numpy()
    error = actual_net_load(results).reindex(table.time).to_numpy() - median
    if abs(error).max(initial=0.0) <= 1e-6:
        return pd.DataFrame()
    return table.assign(error_mw=error)[
        ["product", "time", "weight", "error_mw", "rt_cost_usd_per_h"]
    ]


def rt_cost_slopes(results: Results) -> pd.DataFrame:
    """The regression of real-time cost on error, for upward and downward errors apart."""
    return fit_slopes(rt_cost_against_error(results))


def fit_slopes(points: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for direction, sign in (("up", 1), ("down", -1)) if len(points) else ():
        for product, part in points[sign * points.error_mw > 0].groupby("product", sort=False):
            fit = weighted.line(part.error_mw, part.rt_cost_usd_per_h, part.weight)
            if fit is not None:
                rows.append((product, direction, *fit, len(part)))
    columns = ["slope_usd_per_mwh", "intercept_usd_per_h", "r_squared", "intervals"]
    return pd.DataFrame(rows, columns=["product", "direction", *columns])
