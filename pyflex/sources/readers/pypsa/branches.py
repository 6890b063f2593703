"""Buses, lines, transformers and links."""

from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from pyflex.case.network import BASE_MVA
from pyflex.case.topology import islands_and_bridges
from pyflex.sources.readers.horizon import HARD_LIMIT_PRICE
from pyflex.sources.readers.pypsa.reading import Component, Reading, Unreadable

_PASSIVE = ("lines", "transformers")
_WORDS = {"lines": "line", "transformers": "transformer", "links": "link"}
_ANY_REACTANCE = 1.0


def add_grid(reading: Reading) -> None:
    _add_buses(reading)
    passive: list[tuple[Component, int, int]] = []

    def place(branch: Component) -> None:
        start = reading.buses.index.get_loc(branch.bus("bus0"))
        end = reading.buses.index.get_loc(branch.bus("bus1"))
        passive.append((branch, start, end))

    for list_name in _PASSIVE:
        reading.read_each(list_name, place)
    starts = np.array([start for _, start, _ in passive], dtype=np.int64)
    ends = np.array([end for _, _, end in passive], dtype=np.int64)
    first_bus, is_bridge = islands_and_bridges(len(reading.buses), starts, ends)
    # PyPSA gives a whole island the carrier of its first bus.
    is_ac = reading.buses.carrier.to_numpy()[first_bus[starts]] == "AC"
    taken: set[str] = set()
    for at, (branch, _, _) in enumerate(passive):
        with suppress(Unreadable):
            _add_line(branch, _own_name(branch, taken), is_ac[at], is_bridge[at])
    reading.read_each("links", partial(_add_link, taken))
    if not taken:
        _keep_buses_apart(reading)


def _add_buses(reading: Reading) -> None:
    buses = reading.buses
    on_the_globe = buses.x.abs().le(180).all() and buses.y.abs().le(90).all()
    is_placed = on_the_globe and reading.network.srid == 4326 and (buses.x.any() or buses.y.any())
    for name, bus in buses.iterrows():
        place = {"longitude": bus.x, "latitude": bus.y} if is_placed else {}
        reading.add("buses", bus=name, **place)


def _own_name(branch: Component, taken: set[str]) -> str:
    name = branch.name
    while name in taken:
        name = f"{name} ({_WORDS[branch.list_name]})"
    taken.add(name)
    return name


def _add_line(branch: Component, name: str, is_ac: bool, is_bridge: bool) -> None:
    reading = branch.reading
    # PyPSA's impedances are per unit on 1 MVA, and have the tap ratio in them.
    impedance = "x" if is_ac else "r"
    reactance_pu = branch[f"{impedance}_pu_eff"] * BASE_MVA
    if is_bridge and not 0 < abs(reactance_pu) < np.inf:
        reactance_pu = _ANY_REACTANCE  # the flow on the only path follows from the injections
    branch.expect(0 < abs(reactance_pu) < np.inf, impedance, "a per-unit impedance other than 0")
    if not is_ac:
        reading.remark("In an island whose carrier is not AC, flows follow resistance", name)

    shift_deg = _phase_shift(branch)
    least_mw, most_mw = _flow_limits(branch, shift_deg)
    is_plain = most_mw == -least_mw and most_mw > 0
    # A study prices overloads as its market does, since real time cannot always avoid them.
    price = np.nan if reading.for_study else HARD_LIMIT_PRICE
    reading.add(
        "lines",
        line=name,
        from_bus=branch["bus0"],
        to_bus=branch["bus1"],
        reactance_pu=reactance_pu,
        phase_shift_deg=shift_deg,
        limit_mw=most_mw if is_plain else np.inf,
        overload_usd_per_mwh=price,
    )
    if not is_plain:
        reading.interface(f"{name} (limit)", {name: 1.0}, least_mw, most_mw, price)
    if most_mw == least_mw == 0:
        reading.remark("A rating of 0 allows no flow, as in PyPSA, and these have one", name)


def _phase_shift(branch: Component) -> float:
    if branch.list_name != "transformers":
        return 0.0
    if branch["phase_shift_min"] < branch["phase_shift_max"]:
        cause = "pyflex's markets do not choose a phase shift"
        branch.refuse("phase_shift_max", cause, "make it equal to phase_shift_min")
    return branch.steady("phase_shift")


def _flow_limits(branch: Component, shift_deg: float) -> tuple[float, float]:
    """The least and the most flow that the rating and the limit on the angle allow."""
    s_max_pu = branch.steady("s_max_pu")
    rating_mw = branch["s_nom"] * s_max_pu if s_max_pu else 0.0
    branch.expect(rating_mw >= 0, "s_nom", "at least 0, times s_max_pu")
    has_angle = branch.list_name == "transformers" or branch["carrier"] == "AC"
    if not has_angle or np.isinf(branch["v_ang_max"]) or branch["x_pu_eff"] == 0:
        return -rating_mw, rating_mw
    mw_per_degree = np.radians(1.0) / branch["x_pu_eff"]
    least_mw = max(-rating_mw, (-branch["v_ang_max"] - shift_deg) * mw_per_degree)
    most_mw = min(rating_mw, (branch["v_ang_max"] - shift_deg) * mw_per_degree)
    branch.expect(least_mw <= most_mw, "v_ang_max", "an angle that allows some flow")
    return least_mw, most_mw


def _add_link(taken: set[str], link: Component) -> None:
    least, most = link.dispatch_range()
    least_mw = least[0]
    most_mw = most[0]
    if np.ptp(least) or np.ptp(most):
        least_mw = link.mw(link.steady("p_min_pu"))
        most_mw = link.mw(link.steady("p_max_pu"))
        p_set = link.steady("p_set")
        if not pd.isna(p_set):
            least_mw = most_mw = p_set
    link.reading.add(
        "links",
        line=_own_name(link, taken),
        from_bus=link.bus("bus0"),
        to_bus=link.bus("bus1"),
        min_mw=least_mw,
        max_mw=most_mw,
    )


def _keep_buses_apart(reading: Reading) -> None:
    """With no branch at all, a case would be a copper plate. In PyPSA each bus stands alone."""
    tables = ("units", "storage", "resources", "bids")
    used = list(dict.fromkeys(row["bus"] for table in tables for row in reading.rows[table]))
    for bus in used[1:]:
        reading.add("links", line=f"to {bus}", from_bus=used[0], to_bus=bus, max_mw=0.0)
        reading.remark("Nothing joins the buses, so a link of 0 MW leads to each of", bus)
