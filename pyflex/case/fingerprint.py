"""A digest of everything in a case that can change a result."""

import hashlib
import json

import numpy as np
import pandas as pd

from pyflex.case.model import Case, PointForecast, QuantileForecast
from pyflex.case.offers import owners
from pyflex.case.strikes import stated_at_default


def case_fingerprint(case: Case) -> str:
    """The same for the same data, whatever files it came from. Name and notes do not count."""
    digest = hashlib.sha256()
    forecast = case.forecast
    offers = case.offers
    if "time" in offers:  # millions of names would be slow to spell out
        offers = offers.assign(unit=owners(offers, case.units.index))
    frames = [case.units, offers, case.startups, case.resources, case.services, case.storage]
    if isinstance(forecast, PointForecast | QuantileForecast):
        frames.append(forecast.frame)
    else:
        digest.update(forecast.fingerprint().encode())
    later = [frame for frame in (case.fuel_prices, case.outages) if frame is not None]
    if (network := case.network) is not None:
        later += [network.buses, network.lines, network.links, network.shares]
        if network.interfaces is not None:
            later.append(network.interfaces)
        digest.update(json.dumps([network.usual, bool(network.shared_overloads)]).encode())
    for name in ("bids", "traders", "service_curves"):
        if (rows := getattr(case, name)) is not None:
            later.append(rows)
    if pinned := stated_at_default(case):
        digest.update(json.dumps(["stated_strikes", pinned]).encode())
    if case.lost_load_price is not None:
        digest.update(json.dumps(["lost_load_price", float(case.lost_load_price)]).encode())
    for frame in (*frames, case.actuals, case.requirements, *later):
        digest.update(b"|")
        if frame is None:
            continue
        keys = [frame.index.get_level_values(name) for name in frame.index.names if name]
        for column in (*keys, *(frame[name] for name in frame.columns)):
            digest.update(json.dumps([column.name, len(column)]).encode())
            digest.update(_content(column))
    price = case.firm_price and float(case.firm_price)
    digest.update(json.dumps([bool(case.synthetic), bool(case.single_horizon), price]).encode())
    return digest.hexdigest()


def _content(column: pd.Series | pd.Index) -> bytes:
    if column.dtype.kind == "M":
        return column.to_numpy().astype("datetime64[s]").tobytes()
    if column.dtype.kind in "biuf":
        # Zero and NaN each have more than one bit pattern.
        values = column.to_numpy(float) + 0.0
        return np.where(np.isnan(values), np.nan, values).tobytes()
    return json.dumps([str(cell) for cell in column]).encode()
