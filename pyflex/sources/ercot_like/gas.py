"""The synthetic daily gas price: steady through the summer, dearer and unsteady in winter."""

import numpy as np
import pandas as pd

from pyflex.sources.ercot_like.noise import Persistence
from pyflex.sources.ercot_like.weather import HOURS

GAS = "gas"
SUMMER_USD_PER_MMBTU = 2.8
# In logarithms. Winter is a bell around a day of the year.
WINTER_PREMIUM, WINTER_DAY, WINTER_WIDTH_DAYS = 0.38, 345, 32
SUMMER_SWING, WINTER_SWING = 0.035, 0.16
SPELLS = Persistence(hourly=0.995)


def draw_gas(rng: np.random.Generator) -> pd.DataFrame:
    """The `fuel_prices` table."""
    days = HOURS[::24]
    apart = (days.day_of_year.to_numpy() - WINTER_DAY + 182) % 365 - 182
    winter = np.exp(-0.5 * (apart / WINTER_WIDTH_DAYS) ** 2)
    swing = SUMMER_SWING + (WINTER_SWING - SUMMER_SWING) * winter
    change = WINTER_PREMIUM * winter + swing * SPELLS.path(rng, len(HOURS))[::24]
    return pd.DataFrame({GAS: (SUMMER_USD_PER_MMBTU * np.exp(change)).round(2)}, index=days)
