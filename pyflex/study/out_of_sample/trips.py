"""What the day's forced outages, of which the day-ahead market did not know, leave of its plan."""

import numpy as np

from pyflex.forecast.distribution import Array


def stored_gain(net: Array, efficiency: Array) -> Array:
    """The MWh gained by the end of each hour from net injections [store, hour]."""
    return -np.where(net > 0, net, efficiency[:, None] * net).cumsum(axis=1)


def storage_left(
    planned: Array, stored: Array, power: Array, energy: Array, efficiency: Array
) -> tuple[Array, Array]:
    """Net injections and stored MWh by [store, hour], as near the plan as `power` allows.

    A store that missed some of its plan may later run empty, or full.
    """
    if (np.abs(planned) <= power + 1e-6).all():
        return planned, stored
    mw = np.clip(planned, -power, power)
    level = first = stored[:, 0] - stored_gain(planned, efficiency)[:, 0]
    for hour in range(mw.shape[1]):
        mw[:, hour] = np.clip(mw[:, hour], (level - energy) / efficiency, level)
        level = level + stored_gain(mw[:, [hour]], efficiency)[:, 0]
    return mw, first[:, None] + stored_gain(mw, efficiency)
