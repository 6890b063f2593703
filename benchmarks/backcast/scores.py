"""How near the model's hours are to the record's."""

import pandas as pd

from benchmarks.backcast import FUELS

SPIKE_USD = 200


def price_scores(model: pd.Series, real: pd.Series) -> dict[str, float]:
    """Over the hours that have both prices. Errors are percentages of the real price."""
    model, real = model.align(real.dropna(), join="inner")
    error = 100 * (model - real) / real.abs()
    return {
        "price_error": error.abs().median(),
        "price_bias": error.median(),
        "rank_correlation": model.corr(real, method="spearman"),
    }


def scores(model: pd.DataFrame, record: pd.DataFrame) -> dict[str, float]:
    """Over the model's hours. A fuel's figure is the percentage by which the model burns more."""
    real = record.loc[model.index]
    found = price_scores(model.price, real.price)
    found |= {fuel: 100 * (model[fuel].sum() / real[fuel].sum() - 1) for fuel in FUELS}
    for name, price in (("model", model.price), ("real", real.price)):
        found |= {
            f"{name}_lowest_percent": price.quantile(0.01),
            f"{name}_median": price.median(),
            f"{name}_95th_percentile": price.quantile(0.95),
            f"{name}_mean": price.mean(),
            f"{name}_spikes": (price > SPIKE_USD).sum(),
        }
    found["shared_spikes"] = ((model.price > SPIKE_USD) & (real.price > SPIKE_USD)).sum()
    found["hours_shed"] = (model.lost_load > 1e-3).sum()
    return {name: float(value) for name, value in found.items()}
