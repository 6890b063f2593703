"""ERCOT's record, brought from its three clocks to the start of each hour in standard time."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.backcast import FILES

HOUR = pd.Timedelta(hours=1)
BEHIND_UTC = 6 * HOUR


def read_record(folder: Path) -> pd.DataFrame:
    """By hour: MW of load and of each fuel, `gas_price`, each zone's price and their mean, `price`.

    The prices are missing in one hour, the second 1:00 of the day on which the clocks go back.
    """
    output = _table(folder, "output").resample("h").mean().shift(freq=-BEHIND_UTC)
    hour_ending = _table(folder, "load")["cleaned demand (MW)"]
    traded = _table(folder, "gas").usd_per_mmbtu.dropna()
    zones = _zone_prices(folder)
    columns = {
        "load": hour_ending.shift(freq=-BEHIND_UTC - HOUR),
        "wind": output.Wind,
        "solar": output.Solar.clip(lower=0),
        "coal": output.Coal,
        "gas": output.Gas + output["Gas-CC"],
        "nuclear": output.Nuclear,
        "gas_price": traded.reindex(output.index, method="ffill"),
        "price": zones.mean(axis=1),
    }
    return pd.DataFrame(columns, index=output.index).join(zones).rename_axis("time")


def _table(folder: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(folder / FILES[name], index_col=0, parse_dates=True)


def _zone_prices(folder: Path) -> pd.DataFrame:
    zones = pd.read_csv(folder / FILES["prices"]).pivot(
        index="Date", columns="zone", values="price"
    )
    clock = pd.to_datetime(zones.index, format="%m/%d/%Y %I:%M:%S %p")
    utc = clock.tz_localize("America/Chicago", ambiguous=np.ones(len(clock), bool)).tz_convert(None)
    return zones.set_axis(utc - BEHIND_UTC).sort_index()
