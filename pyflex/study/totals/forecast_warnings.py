"""What a run's products ask of the forecast that it cannot give."""

import pandas as pd

from pyflex.case.model import Case
from pyflex.forecast.reach import reach_warnings
from pyflex.products import products_of
from pyflex.settings import Settings
from pyflex.study.planning.plan import clearing_hours


def forecast_warnings(case: Case, settings: Settings, day: pd.Timestamp | None = None) -> list[str]:
    """Judged on `day`, by default the case's first."""
    products = products_of(settings).values()
    percentiles = [level for product in products for level in product.percentiles]
    if not percentiles:
        return []
    hours = clearing_hours(case, case.forecast.hours[0].normalize() if day is None else day)
    return reach_warnings(case, hours, settings.study.scenarios, percentiles)
