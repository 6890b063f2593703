"""What becomes of each of PyPSA's input attributes.

An attribute is read, or has no effect on the dispatch, or is refused unless it has its default.
So one that a later PyPSA adds is refused until it is listed here.
"""

import re
from collections.abc import Collection
from difflib import get_close_matches

_RAMPS = {"ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down"}
_COMMITMENT = {
    *("start_up_cost", "shut_down_cost", "stand_by_cost"),
    *("min_up_time", "min_down_time", "up_time_before", "down_time_before"),
}
_OUTPUT = {"p_nom", "p_min_pu", "p_max_pu"}
_BRANCH = {"bus0", "bus1", "x", "r", "g", "b", "num_parallel", "s_nom", "s_max_pu", "v_ang_max"}

READ = {
    "buses": {"v_nom", "x", "y"},
    "loads": {"bus", "p_set", "sign"},
    "generators": {
        *("bus", "p_set", "p_init", "sign", "marginal_cost", "efficiency"),
        *("e_sum_min", "e_sum_max", "committable"),
        *_OUTPUT,
        *_COMMITMENT,
        *_RAMPS,
    },
    "storage_units": {
        *("bus", "max_hours", "marginal_cost", "efficiency_store", "efficiency_dispatch"),
        *("state_of_charge_initial", "cyclic_state_of_charge"),
        *_OUTPUT,
    },
    "lines": _BRANCH,
    "transformers": {
        *("tap_ratio", "tap_side", "tap_position"),
        *("phase_shift", "phase_shift_min", "phase_shift_max"),
        *_BRANCH,
    },
    # The terms of a commitment count only for a committable link, which is refused.
    "links": {"bus0", "bus1", "p_set", "p_init", *_OUTPUT, *_COMMITMENT},
}
"""Some are read by pypsa, which works out impedances from them."""

NO_EFFECT = re.compile(
    "|".join(
        [
            # Labels, and what every component has.
            "name|type|carrier|active|unit|location|weight|length|terrain_factor",
            # These count only in an AC power flow, or nowhere.
            "control|q_set|v_mag_pu_(set|min|max)|v_ang_min",
            # These count only where capacity is extendable, or with investment periods.
            "[ps]_nom_(min|max|set|mod)|(capital|overnight|fom)_cost|discount_rate",
            r"build_year|lifetime|\w+_per_period",
            # These count only beside an attribute that is refused.
            r"maintenance_\w+|spill_cost|cyclic_delay\d*|(efficiency|delay)\d+",
        ]
    )
)

_EXTENDABLE = (
    "pyflex dispatches capacity and does not build it",
    "solve the network and call n.optimize.fix_optimal_capacities(), or set it to False",
)
_SCHEDULE = ("pyflex's markets choose what storage does", "remove it")
_LINK_RAMP = ("pyflex's links have no ramp limit", "remove it")
REASONS = {
    "p_nom_extendable": _EXTENDABLE,
    "s_nom_extendable": _EXTENDABLE,
    "marginal_cost_quadratic": (
        "pyflex's offers are steps",
        "give a generator a piecewise marginal_cost instead",
    ),
    "maintainable": ("pyflex does not schedule maintenance", "give the hours out in p_max_pu"),
    "sign": ("pyflex's storage has a sign of 1", "give it in MW, with a sign of 1"),
    "standing_loss": ("pyflex's storage loses nothing while it stands", "set it to 0"),
    "inflow": ("pyflex's storage has no inflow", "model the plant as a generator"),
    "marginal_cost_storage": ("pyflex has no cost of holding energy", "set it to 0"),
    **dict.fromkeys(("p_set", "p_dispatch_set", "p_store_set", "state_of_charge_set"), _SCHEDULE),
    "efficiency": ("pyflex's links are lossless", "set it to 1"),
    "marginal_cost": ("pyflex's links cost nothing to use", "set it to 0"),
    "committable": ("pyflex's links are always on", "set it to False"),
    "delay": ("pyflex's links deliver at once", "set it to 0"),
    "bus": ("pyflex's links have two ends", "remove the further ones"),
    **dict.fromkeys(_RAMPS, _LINK_RAMP),
}
"""The cause and the fix for an attribute that is not read, by its name less any port's number."""
UNKNOWN = ("pyflex has nothing like it", "give it its default")

_NEARLY = 0.92


def probably_meant(name: str, among: Collection[str]) -> str | None:
    """The name that this is, but for letter case, signs, a unit in brackets or a slip."""
    by_letters = {_letters(other): other for other in sorted(among)}
    close = get_close_matches(_letters(name), by_letters, n=1, cutoff=_NEARLY)
    return by_letters[close[0]] if close else None


def _letters(name: str) -> str:
    return re.sub(r"[(\[].*[)\]]|[\W_]", "", name.casefold())
