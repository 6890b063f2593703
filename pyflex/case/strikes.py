"""Which strikes a case states. A markup, and real time's offer curves, pass over only those."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.costs import costs_at
from pyflex.case.model import STRIKES, Case
from pyflex.case.resources import is_first_export


def stated_strikes(case: Case, given: Mapping[str, pd.DataFrame | None]) -> pd.DataFrame | None:
    """The field of that name, from the `units` and `storage` that the case was made of."""
    tables = [rows for rows in (given["units"], given["storage"]) if rows is not None]
    flags = np.concatenate([rows.reindex(columns=STRIKES).notna() for rows in tables])
    if flags.any() and is_first_export(tables[0]):
        flags &= ~_at_any_default(case)
    sellers = case.units.index.append(case.storage.index)
    stated = pd.DataFrame(flags, sellers, STRIKES)[flags.any(axis=1)]
    return stated if len(stated) else None


def stated_at_default(case: Case) -> list[list[int]]:
    """[Seller, direction] of each strike that is stated, though its value does not show that."""
    if case.stated_strikes is None:
        return []
    flags = np.concatenate([case.strike_flags(rows) for rows in (case.units, case.storage)])
    return np.argwhere(flags & _at_any_default(case)).tolist()


def without_spelt_defaults(case: Case, table: str, given: pd.DataFrame) -> pd.DataFrame:
    """`units` or `storage` as given, without the strikes that only spell out their defaults."""
    sellers = getattr(case, table)
    spelt = given.reindex(columns=STRIKES).notna().to_numpy() & ~case.strike_flags(sellers)
    if not spelt.any():
        return given
    count = len(case.units)
    spelt &= _at_default(case)[:count] if table == "units" else _at_default(case)[count:]
    cells = {
        name: given[name].mask(own) for name, own in zip(STRIKES, spelt.T, strict=True) if own.any()
    }
    return given.assign(**cells)


def _at_any_default(case: Case) -> np.ndarray:
    """Release 0.1.0 exported its defaults, and its downward one was the first block's price."""
    alike = _at_default(case)
    first_block = costs_at(case, case.forecast.hours[:1]).block_prices[:, 0, 0]
    alike[: len(case.units), 1] |= case.units.strike_down_usd_per_mwh.to_numpy() == first_block
    return alike


def _at_default(case: Case) -> np.ndarray:
    """By [unit then store, upward or downward], whether a cell holds what an empty one would."""
    empty = dict.fromkeys(STRIKES, np.nan)
    unstated = replace(case, units=case.units.assign(**empty), storage=case.storage.assign(**empty))
    costs = costs_at(unstated, case.forecast.hours[:1])
    held = np.concatenate([rows[STRIKES].to_numpy(float) for rows in (case.units, case.storage)])
    return np.isclose(held, np.hstack([costs.strike_up, costs.strike_down]), rtol=1e-12, atol=0)
