"""The terms of a committable generator: its limits, its costs of being on, and its first state."""

from typing import Any

import numpy as np

from pyflex.case.fleet import LONG_TIME_H
from pyflex.sources.readers.horizon import runs
from pyflex.sources.readers.pypsa import ramps
from pyflex.sources.readers.pypsa.reading import TOLERANCE_MW, Component


def is_committable(generator: Component) -> bool:
    """One that pyflex cannot commit is refused, and otherwise read as always on."""
    if not generator["committable"]:
        return False
    if generator["sign"] < 0 or generator.hourly("p_min_pu").min() < 0:
        cause = "pyflex commits only what produces, and this generator can consume"
        generator.refuse("committable", cause, "set it to False")
        return False
    return True


def committed_terms(generator: Component) -> tuple[dict[str, Any], np.ndarray]:
    """The columns of `units`, and the most that it can give in each hour."""
    generator.expect(np.isfinite(generator["p_nom"]), "p_nom", "finite")
    pmin_mw = generator.mw(generator.steady("p_min_pu")) * generator["sign"]
    top_mw = generator.mw(generator.hourly("p_max_pu")) * generator["sign"]
    generator.expect(top_mw >= 0, "p_max_pu", "at least 0")
    top_mw[np.abs(top_mw - pmin_mw) < TOLERANCE_MW] = pmin_mw
    _refuse_other_terms(generator)
    startup_usd = generator.steady("start_up_cost")
    if startup_usd < 0:
        generator.refuse("start_up_cost", "pyflex has no negative cost of a start", "set it to 0")

    initial_hours = _initial_hours(generator)
    first_mw = ramps.initial_mw(generator) if initial_hours > 0 else np.nan
    up, down = ramps.read_ramps(generator)
    _check_edge(generator, up, pmin_mw, "start", "stop only from")
    _check_edge(generator, down, pmin_mw, "stop", "start only to")
    _check_hours_off(
        generator, down, top_mw < pmin_mw, ramps.before(top_mw, first_mw), initial_hours
    )
    columns = {
        "pmin_mw": pmin_mw,
        "startup_limit_mw": max(up.edge_mw, pmin_mw),
        "shutdown_limit_mw": max(down.edge_mw, pmin_mw),
        "no_load_usd_per_h": generator.steady("stand_by_cost"),
        "startup_usd": max(startup_usd, 0.0),
        "min_up_h": generator["min_up_time"],
        "min_down_h": generator["min_down_time"],
        "initial_hours": initial_hours,
    }
    return columns | ramps.ramp_columns(generator, up, down, pmin_mw, top_mw, first_mw), top_mw


def _refuse_other_terms(generator: Component) -> None:
    if generator.hourly("shut_down_cost").any():
        cause = "pyflex has no cost of a stop"
        generator.refuse("shut_down_cost", cause, "add it to start_up_cost, and set it to 0")
    if not np.isnan(generator.hourly("p_set")).all():
        cause = "pyflex's markets choose the output of a unit that they commit"
        generator.refuse("p_set", cause, "remove it, or set committable to False")
    if generator["p_nom_mod"] > 0 and generator["p_nom_mod"] != generator["p_nom"]:
        cause = "pyflex commits a unit as a whole"
        generator.refuse("p_nom_mod", cause, "give each module a generator of its own")


def _initial_hours(generator: Component) -> float:
    """Hours on, or hours off with a minus sign. NaN leaves a study to find the state."""
    hours_on = generator["up_time_before"]
    hours_off = generator["down_time_before"]
    if hours_off > 0:
        return -hours_off
    if hours_on <= 0:
        return -LONG_TIME_H
    is_default = hours_on == 1 and np.isnan(generator["p_init"])
    return np.nan if is_default and generator.reading.for_study else hours_on


def _check_edge(
    generator: Component, ramp: ramps.Ramp, pmin_mw: float, edge: str, side_effect: str
) -> None:
    """PyPSA has one row for a ramp and its edge. At the opposite edge it is a floor on output.

    The row is p[t] - p[t-1] <= ramp x on[t-1] + start limit x (on[t] - on[t-1]). At a stop it
    says that p[t-1] >= start limit - ramp. The downward row does the same at a start.
    """
    if np.isinf(ramp.mw_per_h):
        return
    if ramp.edge_mw < pmin_mw - TOLERANCE_MW:
        cause = f"it is below p_min_pu, so that in PyPSA the generator can never {edge}"
        generator.refuse(ramp.edge_attribute, cause, "raise it to p_min_pu")
    elif ramp.edge_mw - ramp.mw_per_h > pmin_mw + TOLERANCE_MW and not generator.reading.for_study:
        cause = (
            f"PyPSA lets the generator {side_effect} at least {ramp.edge_attribute} (1 if it is "
            f"not given) less {ramp.attribute}, and pyflex has no such floor"
        )
        fix = f"give a value of at most p_min_pu plus {ramp.attribute}"
        generator.refuse(ramp.edge_attribute, cause, fix)


def _check_hours_off(
    generator: Component,
    down: ramps.Ramp,
    is_out: np.ndarray,
    top_before: np.ndarray,
    initial_hours: float,
) -> None:
    """Hours with p_max_pu below p_min_pu are outages, which no minimum time or limit reaches."""
    min_up_h = generator["min_up_time"]
    min_down_h = generator["min_down_time"]
    for out, hours in runs(is_out.tolist()):
        if not out:
            continue
        rested_h = float(len(hours))
        may_cut_run = min_up_h > 1
        if hours.start == 0:
            rested_h += max(-initial_hours, 0)
            may_cut_run = 0 < initial_hours < min_up_h
        may_cut_rest = rested_h < min_down_h and hours.stop < len(is_out)
        may_stop_high = top_before[hours.start] > down.edge_mw + TOLERANCE_MW
        if may_cut_run or may_cut_rest or may_stop_high:
            cause = (
                "it falls below p_min_pu, which pyflex takes as an outage that overrides "
                "min_up_time, min_down_time and ramp_limit_shut_down"
            )
            generator.refuse("p_max_pu", cause, "remove those, or keep it at or above p_min_pu")
