"""A generator's ramp limits, and whether pyflex's mean the same as PyPSA's."""

from dataclasses import dataclass

import numpy as np

from pyflex.sources.readers.pypsa.reading import TOLERANCE_MW, Component


@dataclass(frozen=True)
class Ramp:
    """The limits in one direction, in MW of injection.

    Attributes:
        attribute: PyPSA's name for the limit between two hours on.
        edge_attribute: its name for the limit of a start (upward) or a stop (downward).
    """

    attribute: str
    edge_attribute: str
    mw_per_h: float
    edge_mw: float


def read_ramps(generator: Component) -> tuple[Ramp, Ramp]:
    """The upward limits and the downward ones."""
    rising = _ramp(generator, "ramp_limit_up", "ramp_limit_start_up")
    falling = _ramp(generator, "ramp_limit_down", "ramp_limit_shut_down")
    return (rising, falling) if generator["sign"] > 0 else (falling, rising)


def _ramp(generator: Component, attribute: str, edge_attribute: str) -> Ramp:
    """Where only one of the two is given, PyPSA takes the other as 1."""
    limits = np.array([generator.steady(attribute), generator[edge_attribute]])
    if np.isnan(limits).all() or np.isinf(generator["p_nom"]):
        return Ramp(attribute, edge_attribute, np.inf, np.inf)
    limits[np.isnan(limits)] = 1.0
    generator.expect(limits[0] >= 0, attribute, "at least 0")
    mw_per_h, edge_mw = generator.mw(limits) * abs(generator["sign"])
    return Ramp(attribute, edge_attribute, mw_per_h, edge_mw)


def initial_mw(generator: Component) -> float:
    """The injection before the first hour, if it was on. NaN is unknown."""
    return generator["p_init"] * generator["sign"]


def before(mw: np.ndarray, first_mw: float) -> np.ndarray:
    """What `mw` is in the hour before each hour."""
    return np.concatenate([[first_mw], mw[:-1]])


def can_bind(ramp: Ramp, change_mw: np.ndarray) -> bool:
    return bool((change_mw > ramp.mw_per_h + TOLERANCE_MW).any())


def ramp_columns(
    generator: Component, up: Ramp, down: Ramp, pmin_mw: float, top_mw: np.ndarray, first_mw: float
) -> dict[str, float]:
    """The columns of `units`, for one that runs between `pmin_mw` and each hour's `top_mw`."""
    pmax_mw = max(top_mw.max(), pmin_mw)
    is_limited = np.isfinite([up.mw_per_h, down.mw_per_h]).any()
    if not pmin_mw <= first_mw <= pmax_mw:
        is_far = first_mw < pmin_mw - TOLERANCE_MW or first_mw > pmax_mw + TOLERANCE_MW
        if is_far and is_limited:
            cause = "pyflex's units begin within the output that they have while on"
            generator.refuse("p_init", cause, "bring it within p_min_pu and p_max_pu times p_nom")
        first_mw = np.nan if is_far else float(np.clip(first_mw, pmin_mw, pmax_mw))

    top_before = before(top_mw, first_mw)
    derate_grows = (top_mw < top_before) & (top_mw >= pmin_mw)
    if can_bind(down, top_before[derate_grows] - pmin_mw):
        cause = (
            "where p_max_pu falls, PyPSA ramps the generator down in time, and pyflex lets it "
            "drop by what it loses"
        )
        generator.refuse(down.attribute, cause, "remove it, or give one value of p_max_pu")
    return {
        "ramp_up_mw_per_h": up.mw_per_h,
        "ramp_down_mw_per_h": down.mw_per_h,
        "initial_mw": first_mw,
    }
