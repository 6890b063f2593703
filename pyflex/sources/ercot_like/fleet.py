"""The synthetic fleet: thermal units, batteries and ancillary services."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.sources.ercot_like.gas import GAS
from pyflex.sources.ercot_like.noise import strata
from pyflex.sources.ercot_like.technologies import TECHNOLOGIES, Technology

# $/MWh: how far a price taker's first block lies below 1, and a scarcity block above cost.
PRICE_TAKER_RANGE = (1.0, 25.0)
SCARCITY_RANGE = (20.0, 2000.0)
SCARCITY_BLOCK_SHARE = (0.06, 0.14)
SERVICE_MW = {"reg_up": 320.0, "reg_down": 290.0, "spin": 2300.0, "non_spin": 1500.0}
BATTERY_SHARES = (0.4, 0.3, 0.2, 0.1)
BATTERY_EFFICIENCIES = (0.86, 0.85, 0.87, 0.84)


def draw_fleet(rng: np.random.Generator, scale: float) -> dict[str, pd.DataFrame]:
    """The `units`, `offers` and `startups` tables, with `scale` times the units and the MW."""
    parts: dict[str, list[pd.DataFrame]] = {"units": [], "offers": [], "startups": []}
    for technology in TECHNOLOGIES:
        units = _units(rng, technology, scale)
        parts["units"].append(units)
        parts["offers"].append(_offers(rng, technology, units))
        parts["startups"].append(_startups(rng, technology, units))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}


def services(scale: float) -> pd.DataFrame:
    """The four services. Each requirement is a total, with the faster services that it includes."""
    spinning = SERVICE_MW["reg_up"] + SERVICE_MW["spin"]
    totals = [SERVICE_MW["reg_up"], SERVICE_MW["reg_down"], spinning]
    return pd.DataFrame(
        {
            "service": list(SERVICE_MW),
            "direction": ["up", "down", "up", "up"],
            "requirement_mw": scale * np.array([*totals, spinning + SERVICE_MW["non_spin"]]),
            "offline": [False, False, False, True],
            "includes": ["", "", "reg_up", "reg_up+spin"],
        }
    )


def batteries(gw: float, hours: float) -> pd.DataFrame:
    """A few batteries that together have `gw` of power and store `hours` of it."""
    power = 1000 * gw * np.array(BATTERY_SHARES)
    return pd.DataFrame(
        {
            "unit": [f"battery_{number + 1}" for number in range(len(power))],
            "power_mw": power,
            "energy_mwh": power * hours,
            "round_trip_efficiency": BATTERY_EFFICIENCIES,
        }
    )


def _around(rng: np.random.Generator, count: int, spread: float) -> NDArray[np.float64]:
    """Factors that cover 1 ± spread evenly, in random order."""
    return 1 + spread * (2 * strata(rng, count) - 1)


def _log_spaced(rng: np.random.Generator, count: int, low: float, high: float) -> NDArray:
    return low * (high / low) ** strata(rng, count)


def _units(rng: np.random.Generator, technology: Technology, scale: float) -> pd.DataFrame:
    count = max(1, round(technology.count * scale))
    nuclear = technology.name == "nuclear"
    size = _log_spaced(rng, count, 1.0, 1.1 if nuclear else 4.0)
    pmax = (1000 * technology.gw * scale * size / size.sum()).round(2)
    ramp = 60 * technology.ramp_share_per_min * pmax * _around(rng, count, 0.25)
    no_load = (technology.no_load * pmax * _around(rng, count, 0.3)).round(2)
    digits = len(str(count))
    return pd.DataFrame(
        {
            "unit": [f"{technology.name}_{number + 1:0{digits}d}" for number in range(count)],
            "technology": technology.name,
            "pmax_mw": pmax,
            "pmin_mw": (technology.pmin_share * pmax * _around(rng, count, 0.25)).round(2),
            "ramp_mw_per_h": ramp.round(2),
            "fuel": GAS if technology.heat_rate else None,
            "no_load_mmbtu_per_h" if technology.heat_rate else "no_load_usd_per_h": no_load,
            "min_up_h": float(technology.min_up_h),
            "min_down_h": float(technology.min_down_h),
            "start_time_h": technology.start_time_h,
            "must_run": np.arange(count) < round(technology.must_run * count),
            "sells_reserves": not nuclear,
            "sells_flexibility": not nuclear,
        }
    )


def _offers(rng: np.random.Generator, technology: Technology, units: pd.DataFrame) -> pd.DataFrame:
    """Three rising blocks at cost, and for scarcity bidders a small fourth far above it."""
    count = len(units)
    pmin, pmax = units.pmin_mw.to_numpy(), units.pmax_mw.to_numpy()
    rise = technology.slope * np.outer(_around(rng, count, 0.6), [-1, 0, 1, 1])
    relative = _around(rng, count, technology.spread)[:, None] * (1 + rise)
    price, heat_rate = technology.price * relative, technology.heat_rate * relative

    takers = np.arange(round(technology.price_takers * count))
    price[takers, 0] = 1 - _log_spaced(rng, len(takers), *PRICE_TAKER_RANGE)
    heat_rate[takers, 0] = 0
    bidders = rng.permutation(count)[: round(technology.scarcity_bidders * count)]
    price[bidders, 3] += _log_spaced(rng, len(bidders), *SCARCITY_RANGE)

    at_cost = pmax.copy()
    at_cost[bidders] *= 1 - rng.uniform(*SCARCITY_BLOCK_SHARE, len(bidders))
    first = pmin + (at_cost - pmin) * rng.uniform(0.1, 0.3, count)
    second = pmin + (at_cost - pmin) * rng.uniform(0.5, 0.7, count)
    blocks = pd.DataFrame(
        {
            "unit": units.unit.to_numpy().repeat(4),
            "up_to_mw": np.column_stack([first, second, at_cost, pmax]).ravel().round(2),
            "price_usd_per_mwh": price.ravel().round(2),
            "heat_rate_mmbtu_per_mwh": heat_rate.ravel().round(3),
        }
    )
    return blocks.drop_duplicates(["unit", "up_to_mw"])


def _startups(
    rng: np.random.Generator, technology: Technology, units: pd.DataFrame
) -> pd.DataFrame:
    size = units.pmax_mw.to_numpy() * _around(rng, len(units), 0.3)
    hours_off = np.array([technology.min_down_h, *technology.cools_after_h], dtype=float)
    return pd.DataFrame(
        {
            "unit": units.unit.to_numpy().repeat(3),
            "after_hours_off": np.tile(hours_off, len(units)),
            "startup_usd": np.outer(size, technology.start_usd_per_mw).ravel().round(2),
        }
    )
