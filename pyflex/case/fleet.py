"""Units, their curves and storage: derived defaults, and the checks that span cells."""

import numpy as np
import pandas as pd

from pyflex.case.conform import conform, keyword, match_names
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import OFFERS, STARTUPS, STORAGE, UNITS, Table

LONG_TIME_H = 10_000.0
TOLERANCE = 1e-9
CENT = 0.01
_INPUT_ONLY = ["ramp_mw_per_h", "cost_usd_per_mwh", "startup_usd"]


def complete_units(
    units: pd.DataFrame,
    offers: pd.DataFrame | None,
    startups: pd.DataFrame | None,
    problems: Problems,
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Units, offers and start-up costs, each with every default filled in."""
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

    named = units.dropna(subset="unit").drop_duplicates("unit").set_index("unit")
    offers = _offers(named, _curve(offers, OFFERS, named, problems), problems)
    startups = _curve(startups, STARTUPS, named, problems)
    if (both := named.index.isin(startups.unit) & (named.startup_usd > 0)).any():
        problems.note(f"Startups replace startup_usd for {listing(named.index[both])}.")
    flat = named.startup_usd[~named.index.isin(startups.unit)].reset_index()
    startups = _in_order([startups, flat.assign(after_hours_off=0.0)], named)

    _note_stale_strikes(units, offers, problems)
    prices = offers.groupby("unit").price_usd_per_mwh
    _strikes(units, units.unit.map(prices.max()), units.unit.map(prices.min()), "units", problems)
    return units.drop(columns=_INPUT_ONLY), offers, startups


def complete_storage(
    storage: pd.DataFrame | None, offers: pd.DataFrame, problems: Problems
) -> pd.DataFrame:
    storage = conform(storage, STORAGE, problems)
    storage["initial_mwh"] = storage.initial_mwh.fillna(storage.energy_mwh / 2)
    problems.rows(
        "storage",
        storage,
        storage.initial_mwh > storage.energy_mwh,
        "initial_mwh",
        lambda s: f"{s.unit} starts with {s.initial_mwh:g} MWh but holds {s.energy_mwh:g}",
        "lower initial_mwh or raise energy_mwh",
    )
    reference = max(0.0, _median_offer(offers))
    efficiency = storage.round_trip_efficiency
    _strikes(storage, reference / efficiency, reference * efficiency, "storage", problems)
    return storage


def _median_offer(offers: pd.DataFrame) -> float:
    width = offers.up_to_mw - offers.groupby("unit").up_to_mw.shift(fill_value=0.0)
    blocks = offers.assign(width=width).dropna().sort_values("price_usd_per_mwh")
    past_half = blocks.price_usd_per_mwh[blocks.width.cumsum() >= blocks.width.sum() / 2]
    return float(past_half.iloc[0]) if len(past_half) else 0.0


def _strikes(
    frame: pd.DataFrame, up: pd.Series, down: pd.Series, table: str, problems: Problems
) -> None:
    frame["strike_up_usd_per_mwh"] = frame.strike_up_usd_per_mwh.fillna(up.astype(float))
    frame["strike_down_usd_per_mwh"] = frame.strike_down_usd_per_mwh.fillna(down.astype(float))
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


def _note_stale_strikes(units: pd.DataFrame, offers: pd.DataFrame, problems: Problems) -> None:
    """A stated strike does not follow an edited offer, and may then sell below cost."""
    pmin = offers.unit.map(units.groupby("unit").pmin_mw.first()).astype(float)
    prices = offers[offers.up_to_mw > pmin].groupby("unit").price_usd_per_mwh
    for way, sign, offer, says in (
        ("up", -1, prices.max(), "below the highest"),
        ("down", 1, prices.min(), "above the lowest"),
    ):
        strike, price = units[f"strike_{way}_usd_per_mwh"], units.unit.map(offer).astype(float)
        if (odd := sign * (strike - price) > CENT).any():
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


def _curve(
    given: pd.DataFrame | None, table: Table, units: pd.DataFrame, problems: Problems
) -> pd.DataFrame:
    """The sorted rows of a table of (unit, point, cost), whose cost never falls."""
    _, point, cost = table.names
    rows = conform(given, table, problems)
    names = match_names(rows.unit, units.index)
    problems.rows(
        table.name,
        rows,
        rows.unit.notna() & names.isna(),
        "unit",
        lambda r: f"{r.unit} is not in the units table",
        "correct the name, or add the unit",
    )
    rows = rows.assign(unit=names).dropna(subset=["unit", point])
    rows = rows.sort_values(["unit", point], kind="stable")
    twice = rows.duplicated(["unit", point])
    problems.rows(
        table.name,
        rows,
        twice,
        point,
        lambda r: f"{r.unit} has a duplicate row for {r[point]:g}",
        "keep one of the rows",
    )
    rows = rows[~twice]
    before = rows.groupby("unit")[cost].shift()
    problems.rows(
        table.name,
        rows.assign(before=before),
        rows[cost] < before - TOLERANCE,
        cost,
        lambda r: f"{r.unit} falls from {r.before:g} to {r[cost]:g} as {point} rises",
        f"make each value at least the one at the lower {point}",
    )
    return rows


def _offers(units: pd.DataFrame, offers: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    pmax = offers.unit.map(units.pmax_mw).astype(float)
    last = ~offers.unit.duplicated(keep="last")
    problems.rows(
        "offers",
        offers.assign(pmax=pmax),
        last & (offers.up_to_mw < pmax - 1e-6),
        "up_to_mw",
        lambda r: f"the offers of {r.unit} end at {r.up_to_mw:g} MW, short of its {r.pmax:g} MW",
        "end the last block at pmax_mw",
    )
    if (beyond := offers.up_to_mw > pmax + 1e-6).any():
        problems.note(f"Offers are cut at pmax_mw for {listing(offers.unit[beyond].unique())}.")
    offers = offers.assign(up_to_mw=np.minimum(offers.up_to_mw, pmax).mask(last, pmax))
    offers = offers.drop_duplicates(["unit", "up_to_mw"])
    offers = offers[(offers.up_to_mw > 0) | ~offers.unit.duplicated(keep=False)]

    curved, cost = units.index.isin(offers.unit), units.cost_usd_per_mwh
    if (both := curved & cost.notna()).any():
        problems.note(f"Offers replace cost_usd_per_mwh for {listing(units.index[both])}.")
    if (free := ~curved & cost.isna()).any():
        problems.note(f"With no cost and no offers, these offer $0: {listing(units.index[free])}.")
    flat = pd.DataFrame({"up_to_mw": units.pmax_mw, "price_usd_per_mwh": cost.fillna(0.0)})
    return _in_order([offers, flat[~curved].reset_index()], units)


def _in_order(parts: list[pd.DataFrame], units: pd.DataFrame) -> pd.DataFrame:
    rows = pd.concat(parts, ignore_index=True).astype({"unit": "str"})
    order = np.argsort(units.index.get_indexer(pd.Index(rows.unit)), kind="stable")
    return rows.iloc[order].reset_index(drop=True)
