"""A made-up year whose every day is known, with rare scarcity that stress predicts only in part."""

import numpy as np
import pandas as pd

DAYS = pd.date_range("2018-01-01", periods=357)
STRATUM = np.repeat(np.arange(6), [11, 18, 35, 79, 107, 107])
COST = 15e6


def known_year(seed):
    rng = np.random.default_rng([seed, 7])
    scarce = rng.random(357) < np.array([0.7, 0.35, 0.1, 0.02, 0.004, 0.0])[STRATUM]
    penalty = scarce * rng.lognormal(12, 1.2, 357) / (1 + STRATUM)
    usual = COST * (1.6 - 0.2 * STRATUM) * rng.lognormal(0, 0.12, 357)
    noise = rng.standard_t(4, 357) * 40e3 + rng.choice([-1, 1], 357) * penalty
    return pd.DataFrame({"day": DAYS, "cost": usual + penalty, "penalty": penalty, "noise": noise})
