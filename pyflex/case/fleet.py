"""Units, their curves and storage: derived defaults, and the checks that span cells."""

import numpy as np
import pandas as pd

from pyflex.case.conform import conform, keyword, known_names, without_unused
from pyflex.case.costs import reference_price
from pyflex.case.fuels import complete_fuels
from pyflex.case.model import STRIKES
from pyflex.case.offers import PRICE, complete_offers, of_unit, owners
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import FUEL_USE, HEAT_RATE, OFFERS, STARTUPS, STORAGE, UNITS

LONG_TIME_H = 10_000.0
TOLERANCE = 1e-9
CENT = 0.01
_INPUT_ONLY = ["ramp_mw_per_h", "cost_usd_per_mwh", "startup_usd", HEAT_RATE]


def complete_units(
    units: pd.DataFrame,
    offers: pd.DataFrame | None,
    startups: pd.DataFrame | None,
    fuel_prices: pd.DataFrame | None,
    problems: Problems,
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, pd.DataFrame | None]:
    """Units, offers, start-up costs and fuel prices, each with every default filled in."""
    units = conform(units, UNITS, problems)
    problems.rows(
        "units",
        units,
        units.pmin_mw > units.pmax_mw,
        "pmin_mw",
        lambda u: f"{u.unit} has a minimum of {u.pmin_mw:g} MW, above its maximum of {u.pmax_mw:g}",
        "lower pmin_mw or raise pmax_mw",
    )
    for way, limit in (("up", "startup_limit_mw"), ("down", "shutdown_limit_mw")):
        ramp = units[f"ramp_{way}_mw_per_h"].fillna(units.ramp_mw_per_h)
        units[f"ramp_{way}_mw_per_h"] = ramp
        if (low := units[limit] < units.pmin_mw - 1e-6).any():
            problems.note(
                f"{limit} counts as pmin_mw, which is higher: {listing(units.unit[low])}."
            )
        units[limit] = units[limit].fillna(np.maximum(units.pmin_mw, ramp))
    stuck = (units.ramp_up_mw_per_h == 0) & (units.pmax_mw > units.pmin_mw)
    if stuck.any():
        problems.note(f"With a ramp of 0, these never raise output: {listing(units.unit[stuck])}.")
    _initial_state(units, problems)
    technology = units.technology
    units["technology"] = technology.groupby(technology.map(keyword)).transform("first")

    offers = conform(offers, OFFERS, problems)
    fuel_prices = complete_fuels(fuel_prices, units, offers, problems)
    named = units.dropna(subset="unit").drop_duplicates("unit").set_index("unit")
    prices = None if fuel_prices is None else fuel_prices.drop(columns="time")
    offers = complete_offers(offers, named, prices, problems)
    startups = _startups(startups, named, problems)

    up, down = (units.unit.map(price).astype(float) for price in _steady_strikes(named, offers))
    _note_stale_strikes(units, up, down, problems)
    _strikes(units, up, down, "units", problems)
    units = units.fillna(dict.fromkeys(FUEL_USE, 0.0))
    units = without_unused(units, daily_energy_mwh=np.inf, sells_flexibility=True)
    unused = ["fuel", *FUEL_USE] if fuel_prices is None else []
    if units.co2_t_per_mwh.isna().all():
        unused.append("co2_t_per_mwh")
    elif units.co2_t_per_mwh.hasnans:
        unrated = listing(units.unit[units.co2_t_per_mwh.isna()])
        problems.note(f"With no co2_t_per_mwh, these add nothing to emissions: {unrated}.")
    return units.drop(columns=[*_INPUT_ONLY, *unused]), offers, startups, fuel_prices


def complete_storage(
    storage: pd.DataFrame | None, offers: pd.DataFrame, problems: Problems
) -> pd.DataFrame:
    storage = conform(storage, STORAGE, problems)
    storage["initial_mwh"] = storage.initial_mwh.fillna(storage.energy_mwh / 2)
    storage["final_mwh"] = storage.final_mwh.fillna(storage.initial_mwh)
    problems.rows(
        "storage",
        storage,
        (storage.final_mwh > storage.energy_mwh) & (storage.final_mwh != storage.initial_mwh),
        "final_mwh",
        lambda s: f"{s.unit} must end with {s.final_mwh:g} MWh but holds {s.energy_mwh:g}",
        "lower final_mwh or raise energy_mwh",
    )
    problems.rows(
        "storage",
        storage,
        storage.initial_mwh > storage.energy_mwh,
        "initial_mwh",
        lambda s: f"{s.unit} starts with {s.initial_mwh:g} MWh but holds {s.energy_mwh:g}",
        "lower initial_mwh or raise energy_mwh",
    )
    reference = np.nan if {"time", HEAT_RATE} & set(offers) else _median_offer(offers)
    efficiency = storage.round_trip_efficiency
    up = reference / efficiency + storage.discharge_cost_usd_per_mwh
    down = reference * efficiency - storage.charge_cost_usd_per_mwh
    _strikes(storage, up, down, "storage", problems)
    return without_unused(
        storage,
        final_mwh=storage.initial_mwh,
        charge_cost_usd_per_mwh=0.0,
        discharge_cost_usd_per_mwh=0.0,
    )


def check_energy_limits(units: pd.DataFrame, times: pd.DatetimeIndex, problems: Problems) -> None:
    """A unit must be able to make its Pmin for as long as it has to stay on in one day."""
    if "daily_energy_mwh" not in units:
        return
    limit = units.daily_energy_mwh
    longest_day_h = float(times.floor("h").unique().normalize().value_counts().max())
    hours = np.ceil(units.min_up_h).clip(1, longest_day_h).mask(units.must_run, longest_day_h)
    rows = units.assign(hours=hours, least_mwh=units.pmin_mw * hours)
    short = rows.least_mwh > limit + 1e-6
    for bad, duty, fix in (
        (short & units.must_run, "must run", "raise daily_energy_mwh, or lower pmin_mw"),
        (
            short & ~units.must_run,
            "could never start, as it must then stay on",
            "raise daily_energy_mwh, leave it empty for no limit, or lower pmin_mw or min_up_h",
        ),
    ):
        cause = (
            "{0.unit} " + duty + " for {0.hours:g} h at {0.pmin_mw:g} MW or more, which is "
            "{0.least_mwh:g} MWh, above its energy limit of {0.daily_energy_mwh:g} MWh a day"
        )
        problems.rows("units", rows, bad, "daily_energy_mwh", cause.format, fix)
    if (limit == 0).any():
        named = listing(units.unit[limit == 0])
        problems.note(f"With a daily_energy_mwh of 0, these make nothing: {named}.")


def _median_offer(offers: pd.DataFrame) -> float:
    width = offers.up_to_mw - offers.groupby("unit").up_to_mw.shift(fill_value=0.0)
    blocks = offers.assign(width=width).dropna()[["width", PRICE]].to_numpy(float)
    return float(reference_price(*blocks.T[:, :, None, None])[0]) if len(blocks) else 0.0


def _steady_strikes(units: pd.DataFrame, offers: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The highest and the lowest offer above Pmin, of each unit whose offers never change."""
    changes = np.zeros(len(offers), dtype=bool)
    if "time" in offers:
        changes |= offers.time.notna()
    if HEAT_RATE in offers:
        changes |= offers[HEAT_RATE] > 0
    owner = owners(offers, units.index)
    steady = offers[(np.bincount(owner, changes, len(units)) == 0)[owner]].astype({"unit": "str"})
    above = steady.up_to_mw > of_unit(steady, units.pmin_mw)
    prices = steady[above | ~steady.unit.duplicated(keep="last")].groupby("unit")[PRICE]
    return prices.max(), prices.min()


def _strikes(
    frame: pd.DataFrame, up: pd.Series, down: pd.Series, table: str, problems: Problems
) -> None:
    for name, default in zip(STRIKES, (up, down), strict=True):
        frame[name] = frame[name].fillna(default.astype(float))
    problems.rows(
        table,
        frame,
        frame.strike_up_usd_per_mwh < frame.strike_down_usd_per_mwh,
        "strike_up_usd_per_mwh",
        lambda u: (
            f"{u.unit} has an upward strike of {u.strike_up_usd_per_mwh:g}, below its downward "
            f"strike of {u.strike_down_usd_per_mwh:g}"
        ),
        "give both strikes, with the upward one at or above the downward one",
    )


def _note_stale_strikes(
    units: pd.DataFrame, up: pd.Series, down: pd.Series, problems: Problems
) -> None:
    """A stated strike does not follow an edited offer, and may then sell below cost."""
    for way, sign, price, says in (
        ("up", -1, up, "below the highest"),
        ("down", 1, down, "above the lowest"),
    ):
        strike = units[f"strike_{way}_usd_per_mwh"]
        if (odd := (sign * (strike - price) > CENT) & (units.pmax_mw > units.pmin_mw)).any():
            rows = zip(units.unit[odd], strike[odd], price[odd], strict=True)
            named = listing("{} (${:g} against ${:g})".format(*row) for row in rows)
            problems.note(
                f"The {way}ward strike is {says} offer for {named}. Real time uses the strike; "
                f"an empty {strike.name} follows the offers."
            )


def _initial_state(units: pd.DataFrame, problems: Problems) -> None:
    mw, hours = units.initial_mw, units.initial_hours
    on = (hours > 0) | (hours.isna() & (mw > 0))
    for bad, column, cause, fix in (
        (
            mw > units.pmax_mw + TOLERANCE,
            "initial_mw",
            lambda u: f"{u.unit} starts at {u.initial_mw:g} MW, above its {u.pmax_mw:g} MW maximum",
            "lower initial_mw or raise pmax_mw",
        ),
        (
            on & (mw < units.pmin_mw - TOLERANCE) & (units.pmin_mw <= units.pmax_mw),
            "initial_mw",
            lambda u: f"{u.unit} is on at {u.initial_mw:g} MW, below its {u.pmin_mw:g} MW minimum",
            "raise initial_mw, or mark it off with 0 MW and negative initial_hours",
        ),
        (
            (hours < 0) & (mw > 0),
            "initial_hours",
            lambda u: f"{u.unit} is off for {-u.initial_hours:g} h, yet gives {u.initial_mw:g} MW",
            "make initial_hours positive or initial_mw 0",
        ),
        (
            hours == 0,
            "initial_hours",
            lambda u: f"0 hours says neither that {u.unit} is on nor that it is off",
            "write hours on, or hours off with a minus sign, or leave the cell empty",
        ),
        (
            units.must_run & (hours < 0) & (-hours < units.min_down_h),
            "initial_hours",
            lambda u: f"{u.unit} must run, but is within its {u.min_down_h:g} h minimum down time",
            "start it on, or off for longer",
        ),
    ):
        problems.rows("units", units, bad, column, cause, fix)
    for_long = pd.Series(np.where(mw > 0, LONG_TIME_H, -LONG_TIME_H), index=units.index)
    units["initial_hours"] = hours.fillna(for_long.where(mw.notna()))
    units["initial_mw"] = mw.mask(hours < 0, 0.0)


def _startups(given: pd.DataFrame | None, units: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """At least one row for each unit, in order of unit and time off. No cost falls."""
    rows = conform(given, STARTUPS, problems)
    rows["unit"] = known_names(rows.unit, units.index, "startups", problems).astype("str")
    keys = ["unit", "after_hours_off"]
    rows = rows.dropna(subset=keys).sort_values(keys, kind="stable")
    twice = rows.duplicated(keys)
    problems.rows(
        "startups",
        rows,
        twice,
        "after_hours_off",
        lambda r: f"{r.unit} has a duplicate row for {r.after_hours_off:g}",
        "keep one of the rows",
    )
    rows = rows[~twice]
    before = rows.groupby("unit").startup_usd.shift()
    problems.rows(
        "startups",
        rows.assign(before=before),
        rows.startup_usd < before - TOLERANCE,
        "startup_usd",
        lambda r: f"{r.unit} falls from {r.before:g} to {r.startup_usd:g} as after_hours_off rises",
        "make each value at least the one at the lower after_hours_off",
    )
    if (both := units.index.isin(rows.unit) & (units.startup_usd > 0)).any():
        problems.note(f"Startups replace startup_usd for {listing(units.index[both])}.")
    flat = units.startup_usd[~units.index.isin(rows.unit)].reset_index()
    rows = pd.concat([rows, flat.assign(after_hours_off=0.0)]).astype({"unit": "str"})
    return rows.iloc[np.argsort(owners(rows, units.index), kind="stable")].reset_index(drop=True)
