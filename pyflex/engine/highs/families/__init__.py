"""The constraint families: one module each, named as in julia/src/families."""

from collections.abc import Callable

from pyflex.engine.highs.families import (
    balance,
    budgets,
    buyers,
    capacity,
    commitment,
    flexibility,
    minimum_times,
    network,
    offers,
    offline,
    ramping,
    reserves,
    startups,
    storage,
    storage_awards,
    supplies,
)
from pyflex.engine.highs.model import Model

FAMILIES: dict[str, Callable[[Model], None]] = {
    "commitment": commitment.add,
    "minimum_times": minimum_times.add,
    "startups": startups.add,
    "offers": offers.add,
    "capacity": capacity.add,
    "ramping": ramping.add,
    "budgets": budgets.add,
    "offline": offline.add,
    "supplies": supplies.add,
    "buyers": buyers.add,
    "storage": storage.add,
    "storage_awards": storage_awards.add,
    "reserves": reserves.add,
    "flexibility": flexibility.add,
    "balance": balance.add,
    "network": network.add,
}
