"""The terms on which a day-ahead market buys, as the tables of a results folder."""

import numpy as np
import pandas as pd

from pyflex.markets.day_ahead_problem import Posed
from pyflex.markets.frames import long, stack
from pyflex.products.reserves import OptionTerms, demand_curve


def terms_tables(posed: Posed) -> dict[str, pd.DataFrame]:
    """IR's curves and FO's levels are among them under every product, to be compared."""
    hours = posed.demand.hours
    names = posed.fleet.reserves.names
    held = ~posed.fleet.services.released
    required = posed.problem.requirements.mw[held]
    return {
        "requirements": long(hours, {"service": names[held]}, {"mw": required}),
        "reserve_curves": _reserve_curves(posed),
        "option_terms": _option_terms(posed),
        "ir_demand": _ir_demand(posed),
        "da_levels": _fo_levels(posed),
    }


def _reserve_curves(posed: Posed) -> pd.DataFrame:
    curves = posed.curves
    reserves = posed.fleet.reserves
    axes = {"service": reserves.names, "step": np.arange(curves.shape[2]) + 1}
    table = long(posed.demand.hours, dict(axes), {"mw": curves.mw, "price": curves.price})
    own_steps = table.service.map(reserves.step_counts(posed.demand.hours)).astype(int)
    return table[table.step <= own_steps].reset_index(drop=True)


def _option_terms(posed: Posed) -> pd.DataFrame:
    hours = posed.demand.hours
    terms = np.reshape(list(posed.options.values()), (-1, len(OptionTerms._fields), len(hours)))
    columns = dict(zip(OptionTerms._fields, terms.swapaxes(0, 1), strict=True))
    return long(hours, {"service": list(posed.options)}, columns)


def _ir_demand(posed: Posed) -> pd.DataFrame:
    rows = []
    for reserve in posed.product.market.ir.reserves():
        curve = demand_curve(reserve, posed.fleet.case, posed.outlook)
        steps = {"step": np.arange(len(reserve.prices)) + 1}
        values = {"mw": curve.mw.T, "price": curve.price.T}
        rows.append(long(posed.demand.hours, dict(steps), values, direction=reserve.direction))
    return stack(rows, ["direction", "step", "mw", "price"])


def _fo_levels(posed: Posed) -> pd.DataFrame:
    resources = posed.demand.resources
    percentiles = posed.product.market.fo.percentiles
    mw = posed.outlook.levels(percentiles)[resources.uncertain].transpose(0, 2, 1)
    axes = {
        "participant": resources.names[resources.uncertain],
        "level": np.arange(mw.shape[2]) + 1,
    }
    values = {"percentile": np.zeros(mw.shape) + percentiles, "mw": mw}
    return long(posed.demand.hours, dict(axes), values)
