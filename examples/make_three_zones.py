"""Write examples/three_zones, a synthetic system with much solar, over four weeks of September.

    python examples/make_three_zones.py [FOLDER]

Every figure is invented, in the range of what such plants and markets show. The forecast is drawn
first, and the actuals are the forecast plus errors, so the forecast knows nothing of them.
"""

import io
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.signal import lfilter
from scipy.special import expit

Floats = NDArray[np.float64]

SEED = 0
DAYS = pd.date_range("2030-09-02", periods=28, name="time")
TIMES = pd.date_range(DAYS[0], periods=96 * len(DAYS), freq="15min", name="time")
ELAPSED_H = (np.arange(len(TIMES)) + 0.5) / 4
CLOCK_H = ELAPSED_H % 24

# How hot each day is forecast to be, from 0 for mild to 1 for the hottest that the system sees.
HEAT = np.array(
    [
        *(0.35, 0.45, 0.40, 0.30, 0.20, 0.10, 0.05),
        *(0.30, 0.65, 0.92, 0.96, 0.88, 0.70, 0.45),
        *(0.30, 0.15, 0.10, 0.20, 0.25, 0.10, 0.00),
        *(0.20, 0.50, 0.80, 0.60, 0.25, 0.05, 0.00),
    ]
)
# MW at every second hour from midnight: on a mild weekday, and what the full heat wave adds.
MILD_MW = (3450, 3150, 3150, 3550, 3850, 3900, 3950, 4150, 4500, 4750, 4550, 4000)
COOLING_MW = (650, 500, 400, 400, 600, 1100, 1650, 2100, 2250, 2000, 1500, 950)
LOAD_SHARES = {"north": 0.22, "coast": 0.58, "desert": 0.20}
SOLAR_MW = {"desert": 2400, "coast": 700}
WIND_MW = 900
CO2_T_PER_MMBTU = 0.053

GAS_UNITS = """
unit,technology,bus,pmax_mw,heat_rate
bay_cc_1,combined_cycle,coast,460,6.3
bay_cc_2,combined_cycle,coast,400,6.6
harbour_cc,combined_cycle,coast,320,7.3
mesa_cc_1,combined_cycle,desert,480,6.2
mesa_cc_2,combined_cycle,desert,360,6.8
valley_cc_1,combined_cycle,north,300,7.0
valley_cc_2,combined_cycle,north,260,7.6
harbour_steam_1,steam,coast,300,9.6
harbour_steam_2,steam,coast,240,10.2
point_steam,steam,coast,180,11.0
city_ct_1,gas_turbine,coast,100,8.4
city_ct_2,gas_turbine,coast,100,8.6
city_ct_3,gas_turbine,coast,50,9.3
airport_ct_1,gas_turbine,coast,85,10.4
airport_ct_2,gas_turbine,coast,60,12.5
mesa_ct_1,gas_turbine,desert,100,8.8
mesa_ct_2,gas_turbine,desert,85,10.9
valley_ct_1,gas_turbine,north,90,9.8
valley_ct_2,gas_turbine,north,50,11.6
dock_engines,engine,coast,55,8.0
mill_engines,engine,north,55,8.2
"""
# Pmin and the ramp are shares of Pmax. No-load fuel and the start are for each MW of Pmax.
GAS_TECHNOLOGIES = """
technology,pmin,ramp_per_h,other_usd_per_mwh,no_load_mmbtu,startup_usd,min_up_h,min_down_h,start_time_h
combined_cycle,0.42,1.2,3.5,0.7,45,5,4,3
steam,0.20,0.8,5,0.8,90,12,8,10
gas_turbine,0.35,6,7,1.1,25,1,1,0.25
engine,0.10,12,9,0.3,4,0,0,0.1
"""
OTHER_UNITS = """
unit,technology,bus,pmin_mw,pmax_mw,ramp_mw_per_h,cost_usd_per_mwh,must_run,sells_reserves,sells_flexibility,daily_energy_mwh,co2_t_per_mwh,start_time_h
cape_nuclear,nuclear,coast,540,560,20,8,yes,no,no,,0,48
springs_geothermal,geothermal,desert,170,190,30,4,yes,no,no,,0.04,6
refinery_cogen,cogeneration,coast,110,150,60,24,yes,no,,,0.33,3
mill_biomass,biomass,north,25,50,20,31,yes,no,,,0,8
high_dam,hydro,north,30,450,1800,3,yes,,,3000,0,0.1
gorge_dam,hydro,north,20,300,1200,3,yes,,,1700,0,0.1
canyon_dam,hydro,desert,0,150,900,3,,,,700,0,0.1
cooling_response,demand_response,coast,0,120,,300,,no,,360,0,0.25
factory_response,demand_response,desert,0,80,,850,,no,,320,0,0.5
"""
SMALL_TABLES = {
    "case": """
key,value
synthetic,yes
note,Synthetic: an invented system of three zones. examples/make_three_zones.py writes it.
""",
    "links": """
line,from_bus,to_bus,max_mw
north_coast,north,coast,1100
desert_coast,desert,coast,1700
north_desert,north,desert,300
""",
    "storage": """
unit,bus,power_mw,energy_mwh,round_trip_efficiency,initial_mwh,discharge_cost_usd_per_mwh
mesa_battery,desert,250,1000,0.87,250,8
city_battery,coast,150,300,0.86,90,8
""",
    "services": """
service,requirement_mw,includes
reg_up,60,
reg_down,60,
spin,280,reg_up
non_spin,,reg_up+spin
""",
    # The first step covers the loss of the largest unit.
    "service_curves": """
service,up_to_mw,price_usd_per_mw
non_spin,560,1000
non_spin,640,400
non_spin,720,150
non_spin,820,40
non_spin,950,8
""",
    "traders": """
trader,max_mw,margin_usd_per_mwh
trading_desk,300,2
""",
    "outages": """
unit,start,end,available_mw,forced
valley_cc_2,2030-09-16 00:00,2030-09-23 00:00,,no
harbour_steam_2,2030-09-21 00:00,2030-09-30 00:00,,no
mesa_cc_2,2030-09-05 16:15,2030-09-06 06:00,,yes
bay_cc_2,2030-09-11 14:30,2030-09-12 09:00,200,yes
valley_cc_1,2030-09-25 17:15,2030-09-26 09:00,,yes
""",
}


def parsed(text: str) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(text))


def fleet() -> dict[str, pd.DataFrame]:
    """A gas unit offers three blocks, whose heat rates rise."""
    gas = parsed(GAS_UNITS).merge(parsed(GAS_TECHNOLOGIES))
    units = gas[["unit", "technology", "bus", "pmax_mw"]].assign(
        pmin_mw=(gas.pmin * gas.pmax_mw).round(),
        ramp_mw_per_h=(gas.ramp_per_h * gas.pmax_mw).round(),
        fuel="gas",
        no_load_mmbtu_per_h=(gas.no_load_mmbtu * gas.pmax_mw).round(),
        startup_usd=gas.startup_usd * gas.pmax_mw,
        min_up_h=gas.min_up_h,
        min_down_h=gas.min_down_h,
        start_time_h=gas.start_time_h,
        co2_t_per_mwh=(CO2_T_PER_MMBTU * (gas.heat_rate + gas.no_load_mmbtu)).round(3),
    )
    blocks = [
        pd.DataFrame(
            {
                "unit": gas.unit,
                "up_to_mw": (share * gas.pmax_mw).round(),
                "price_usd_per_mwh": gas.other_usd_per_mwh,
                "heat_rate_mmbtu_per_mwh": (factor * gas.heat_rate).round(2),
            }
        )
        for share, factor in ((0.65, 0.96), (0.9, 1.03), (1.0, 1.2))
    ]
    units = pd.concat([parsed(OTHER_UNITS), units])
    return {"units": units, "offers": pd.concat(blocks).sort_index(kind="stable")}


def noise(rng: np.random.Generator, hours: float) -> Floats:
    """A smooth standard normal series by quarter hour, which forgets over about `hours`."""
    kept = np.exp(-0.25 / (hours / 2))
    shocks = rng.standard_normal(2 * len(TIMES))
    twice_filtered = lfilter([1], [1, -2 * kept, kept**2], shocks)[len(TIMES) :]
    return (twice_filtered - twice_filtered.mean()) / twice_filtered.std()


def through_the_day(every_second_hour: tuple[float, ...]) -> Floats:
    values = [*every_second_hour, every_second_hour[0]]
    return CubicSpline(np.arange(0, 25, 2), values, bc_type="periodic")(CLOCK_H)


def through_the_weeks(daily: Floats, at_hour: float) -> Floats:
    return np.interp(ELAPSED_H, 24 * np.arange(len(DAYS)) + at_hour, daily)


def series(rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    heat = through_the_weeks(HEAT, 17)
    forecast = {}
    actuals = {}

    weekend = through_the_weeks((DAYS.day_of_week >= 5).astype(float), 12)
    load = through_the_day(MILD_MW) * (1 - 0.08 * weekend) + heat * through_the_day(COOLING_MW)
    # A missed temperature moves every zone, and most in the afternoon.
    missed_mw = (0.010 * load + 0.035 * through_the_day(COOLING_MW)) * noise(rng, 10)
    for zone, share in LOAD_SHARES.items():
        own_error = 0.008 * noise(rng, 4) + 0.002 * noise(rng, 0.3)
        forecast[f"{zone}_load"] = share * load
        actuals[f"{zone}_load"] = share * (load + missed_mw) * (1 + own_error)

    half_day_h = 6.4 - 0.5 * ELAPSED_H / ELAPSED_H[-1]
    sun = np.cos(np.pi / 2 * np.clip((CLOCK_H - 12) / half_day_h, -1, 1)).round(9)
    # Trackers hold the output nearly flat through the middle of the day.
    clear_sky = 0.92 * np.tanh(2.6 * sun) / np.tanh(2.6)
    for zone, usual_clearness in (("desert", 2.7), ("coast", 1.7)):
        clearness = usual_clearness + 0.7 * noise(rng, 20)
        missed = 0.65 * noise(rng, 5) + 0.2 * noise(rng, 0.5)
        forecast[f"{zone}_solar"] = SOLAR_MW[zone] * clear_sky * expit(clearness)
        actuals[f"{zone}_solar"] = SOLAR_MW[zone] * clear_sky * expit(clearness + missed)

    # The wind rises in the evening, and drops in a heat wave.
    breeze = -0.4 + 0.55 * np.cos((CLOCK_H - 23) * np.pi / 12) - 1.2 * heat + 0.7 * noise(rng, 18)
    missed = 0.5 * noise(rng, 6) + 0.08 * noise(rng, 0.5)
    forecast["north_wind"] = WIND_MW * expit(breeze)
    actuals["north_wind"] = WIND_MW * expit(breeze + missed)
    return {
        "forecast": pd.DataFrame(forecast, TIMES).resample("h").mean().round(1).reset_index(),
        "actuals": pd.DataFrame(actuals, TIMES).round(1).reset_index(),
    }


def resources() -> pd.DataFrame:
    """Wind and solar offer below zero, as they earn a credit for each MWh."""
    rows: list[tuple] = [(f"{zone}_load", "load", zone, None, None) for zone in LOAD_SHARES]
    rows += [(f"{zone}_solar", "solar", zone, mw, -10) for zone, mw in SOLAR_MW.items()]
    rows.append(("north_wind", "wind", "north", WIND_MW, -20))
    return pd.DataFrame(
        rows, columns=["resource", "kind", "bus", "capacity_mw", "cost_usd_per_mwh"]
    )


def tie_bids(gas_prices: Floats) -> pd.DataFrame:
    """The neighbour has the same sun and heat: it is cheap at noon, and short on hot evenings."""
    rows = []
    for day, heat, gas in zip(DAYS, HEAT, gas_prices, strict=True):
        for hour, heat_rate, import_mw in (
            (0, 8.0, 300),
            (8, 3.0 + 5 * heat, 300),
            (16, 10.5 + 22 * heat**3, 300 - 130 * heat**2),
            (21, 8.5 + 2 * heat, 300),
        ):
            time = day + pd.Timedelta(hours=hour)
            price = heat_rate * gas
            rows.append((time, "supply", round(import_mw), price + 3))
            rows.append((time, "supply", round(import_mw), 1.3 * price + 8))
            rows.append((time, "demand", 200, price - 3))
            rows.append((time, "demand", 200, 0.6 * price - 8))
    bids = pd.DataFrame(rows, columns=["time", "side", "mw", "price_usd_per_mwh"])
    bids.insert(0, "bidder", "north_tie")
    return bids.round({"price_usd_per_mwh": 2}).assign(bus="north")


def write(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    gas_prices = (3.6 + 1.6 * HEAT**2 + 0.08 * rng.standard_normal(len(DAYS))).round(2)
    tables = {name: parsed(text) for name, text in SMALL_TABLES.items()}
    tables |= fleet() | series(rng)
    tables["resources"] = resources()
    tables["fuel_prices"] = pd.DataFrame({"time": DAYS, "gas": gas_prices})
    tables["bids"] = tie_bids(gas_prices)
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        rows.to_csv(
            folder / f"{name}.csv",
            index=False,
            float_format="%g",
            date_format="%Y-%m-%d %H:%M",
            lineterminator="\n",
        )


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("three_zones"))
