"""The built-in fleet under ERCOT's real load, wind, solar and gas, against what ERCOT recorded."""

from datetime import date, timedelta

FOLDER = "ercot-market-2018"
# The even weeks, by number. The fleet is fitted to the odd ones, from Monday 1 January.
MONDAYS = {week: str(date(2018, 1, 1) + timedelta(weeks=week - 1)) for week in range(2, 53, 2)}
FUELS = ("coal", "gas", "nuclear")
FILES = {
    "prices": "dam_prices_2018.csv.gz",
    "output": "fuel_mix_15min_2018.csv.gz",
    "load": "eia930_load_and_forecast_2018.csv.gz",
    "gas": "henry_hub_daily_2018.csv",
}
