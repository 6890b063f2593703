"""What a run's products ask of the forecast that it cannot give."""

import pandas as pd

from pyflex.case.model import Case
from pyflex.forecast.reach import reach_warnings
from pyflex.settings import Settings
from pyflex.study.plan import clearing_hours


def forecast_warnings(case: Case, settings: Settings, day: pd.Timestamp | None = None) -> list[str]:
    """Judged on `day`, by default the case's first, against every setting named `*percentiles`."""
    percentiles = [
        level
        for product in settings.products
        for name, levels in vars(settings.market.product(product)).items()
        if name.endswith("percentiles")
        for level in levels
    ]
    if not percentiles:
        return []
    hours = clearing_hours(case, case.forecast.hours[0].normalize() if day is None else day)
    return reach_warnings(case, hours, settings.study.scenarios, percentiles)
