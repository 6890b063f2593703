"""Three hours on two buses, small enough to clear by hand."""

import pandas as pd
import pypsa

from tests.sources.readers.pypsa.networks import saved

COST = 10 * (40 + 50 + 50) + 30 * (10 + 30)
"""The line carries at most 50 MW of the cheap unit's output."""


def network(*additions, hours=3):
    """Each addition is (component, name, attributes), and replaces any of that name."""
    members = {
        ("Bus", "west"): {},
        ("Bus", "east"): {},
        ("Line", "tie"): {"bus0": "west", "bus1": "east", "x": 0.1, "s_nom": 50},
        ("Generator", "cheap"): {"bus": "west", "p_nom": 100, "marginal_cost": 10},
        ("Generator", "dear"): {"bus": "east", "p_nom": 100, "marginal_cost": 30},
        ("Load", "town"): {"bus": "east", "p_set": [40, 60, 80] * (hours // 3)},
    }
    for component, name, attributes in additions:
        members[component, name] = members.get((component, name), {}) | attributes
    made = pypsa.Network()
    made.set_snapshots(pd.date_range("2030-01-01", periods=hours, freq="h"))
    for (component, name), attributes in members.items():
        made.add(component, name, **attributes)
    return made


def written(folder, *additions, form="csv"):
    return saved(network(*additions), folder, form)


def cheap(**attributes):
    return "Generator", "cheap", attributes


def committable(**attributes):
    return cheap(**{"committable": True, "p_min_pu": 0.2} | attributes)


def store(**attributes):
    return "StorageUnit", "battery", {"bus": "east", "p_nom": 10} | attributes


def link(**attributes):
    return "Link", "cable", {"bus0": "west", "bus1": "east", "p_nom": 10} | attributes


def transformer(**attributes):
    usual = {"bus0": "west", "bus1": "east", "x": 0.1, "s_nom": 10}
    return "Transformer", "step", usual | attributes
