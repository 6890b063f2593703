"""The tables of a case. Parsing, defaults, checks and the reference page all come from here."""

import math
from dataclasses import dataclass
from typing import Literal

FORMAT_VERSION = 1
LARGEST = 1e12
"""No finite power, price or duration is larger: a solver would take it for infinity."""
FRACTION = "fraction"
"""The measure of a column that may be written in percent, with the sign."""


@dataclass(frozen=True)
class Column:
    """One column.

    Attributes:
        default: the value of an empty cell.
        derived: in words, the default that depends on other cells.
        above: the value must be greater than this.
        unlimited: `inf` is a valid value.
        measure: the unit of its values, where its name does not end in it.
    """

    name: str
    kind: Literal["name", "text", "number", "flag", "time"]
    meaning: str
    required: bool = False
    default: float | bool | str | None = None
    derived: str = ""
    least: float = -LARGEST
    most: float = LARGEST
    above: float | None = None
    unlimited: bool = False
    choices: tuple[str, ...] = ()
    measure: str = ""


@dataclass(frozen=True)
class Table:
    """One table. A `series` table also has a column for each resource, service or fuel."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    series: Literal["resource", "service", "fuel"] | None = None

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def _number(name: str, meaning: str, **rules: object) -> Column:
    return Column(name, "number", meaning, **rules)  # type: ignore[arg-type]


def _amount(name: str, meaning: str, **rules: object) -> Column:
    return _number(name, meaning, least=0, **rules)


def _flexibility(strike_up: str, strike_down: str) -> tuple[Column, ...]:
    return (
        _number(
            "strike_up_usd_per_mwh",
            "Real-time price of output above the day-ahead schedule.",
            derived=strike_up,
        ),
        _number(
            "strike_down_usd_per_mwh",
            "Real-time saving on output below it. At most the upward strike.",
            derived=strike_down,
        ),
        _amount("flex_bid_up_usd_per_mw", "Asked for holding upward flexibility.", default=0.0),
        _amount("flex_bid_down_usd_per_mw", "The same, downward.", default=0.0),
    )


_NAME = "A name that no other participant has."
_OF_UNIT = Column("unit", "name", "A unit of `units`.", required=True)
_TIME = Column(
    "time", "time", "The start of the interval, or [its end](#starts-and-ends).", required=True
)
HEAT_RATE = "heat_rate_mmbtu_per_mwh"
FUEL_USE = (HEAT_RATE, "no_load_mmbtu_per_h", "startup_mmbtu")

_BUS = Column("bus", "text", "Where it is. Needed on a network.", default="")
_SERVICES_SOLD = Column(
    "services", "text", "The services that it may hold, joined by `+`, or `none`.", derived="all"
)
UNITS = Table(
    "units",
    "One row for each generator that is committed and dispatched.",
    (
        Column("unit", "name", _NAME, required=True),
        Column("technology", "text", "Groups units in the report.", default="other"),
        _amount("pmin_mw", "Least output while on. At most `pmax_mw`.", default=0.0),
        _amount("pmax_mw", "Greatest output.", required=True),
        _amount("ramp_mw_per_h", "Ramp limit, both ways.", default=math.inf, unlimited=True),
        _amount("ramp_up_mw_per_h", "Upward limit.", derived="`ramp_mw_per_h`", unlimited=True),
        _amount("ramp_down_mw_per_h", "Downward limit.", derived="`ramp_mw_per_h`", unlimited=True),
        _amount(
            "startup_limit_mw",
            "Greatest output in the first hour on.",
            derived="the larger of `pmin_mw` and the upward ramp",
            unlimited=True,
        ),
        _amount(
            "shutdown_limit_mw",
            "Greatest output in the last hour on.",
            derived="the larger of `pmin_mw` and the downward ramp",
            unlimited=True,
        ),
        _number("cost_usd_per_mwh", "Flat offer, for a unit with no `offers`.", derived="0"),
        _number("no_load_usd_per_h", "Cost of each hour on, beside energy.", default=0.0),
        _amount("startup_usd", "Cost of a start, for a unit with no `startups`.", default=0.0),
        Column("fuel", "text", "A column of `fuel_prices`.", derived="none"),
        _amount(HEAT_RATE, "Fuel for each MWh, added to its offers.", derived="0"),
        _amount("no_load_mmbtu_per_h", "Fuel for each hour on, added likewise.", derived="0"),
        _amount("startup_mmbtu", "Fuel for each start, added likewise.", derived="0"),
        _amount("min_up_h", "Least time on, rounded up to whole intervals.", default=0.0),
        _amount("min_down_h", "Least time off, rounded up likewise.", default=0.0),
        _amount("start_time_h", "Time from the order to start to being on.", default=0.0),
        Column("must_run", "flag", "Always on.", default=False),
        Column("sells_reserves", "flag", "May hold ancillary services.", default=True),
        _SERVICES_SOLD,
        Column("sells_flexibility", "flag", "May sell the product under study.", default=True),
        _amount(
            "daily_energy_mwh",
            "The most that it makes from one midnight to the next.",
            default=math.inf,
            unlimited=True,
        ),
        _number(
            "co2_t_per_mwh",
            "Metric tonnes of CO2 for each MWh. It is reported, and has no price.",
            derived="unknown",
            least=-5,
            most=5,
        ),
        *_flexibility("its highest offer in force", "its lowest offer in force above `pmin_mw`"),
        _amount("initial_mw", "Output before the first hour.", derived="0 if off, else unknown"),
        _number(
            "initial_hours",
            "Hours on before the first hour; negative for hours off.",
            derived="a long time on if `initial_mw` is above 0, off if it is 0, else unknown",
        ),
        _BUS,
    ),
)
OFFERS = Table(
    "offers",
    "Offer curves. A unit's blocks run from 0 MW to its `pmax_mw`, and their prices, with "
    "fuel, never fall. A dip of up to 5%, or $0.50, is levelled to its mean, with a note.",
    (
        _OF_UNIT,
        _amount("up_to_mw", "The output at which the block ends.", required=True),
        _number(
            "price_usd_per_mwh", "The block's price, beside fuel.", derived="0, with a heat rate"
        ),
        _amount(HEAT_RATE, "Fuel for each MWh of the block.", derived="the unit's"),
        Column(
            "time",
            "time",
            "The hour from which the curve holds, until the unit's next.",
            derived="from the beginning",
        ),
    ),
)
STARTUPS = Table(
    "startups",
    "Start-up costs by time off (hot, warm, cold). They never fall as the unit cools, and a "
    "unit's first row also covers any shorter time off.",
    (
        _OF_UNIT,
        _amount("after_hours_off", "The cost applies from this time off.", required=True),
        _amount("startup_usd", "Cost of the start.", required=True),
    ),
)
FUEL_PRICES = Table(
    "fuel_prices",
    "Fuel prices. A price holds until the next, through any empty cells. The first is no later "
    "than the forecast's first hour, and the last of several at most 31 days before it.",
    (Column("time", "time", "The hour from which the prices hold.", required=True),),
    "fuel",
)
OUTAGES = Table(
    "outages",
    "Outages and derates. Where they overlap, the one that leaves least holds.",
    (
        Column("unit", "name", "A unit of `units` or `storage`.", required=True),
        Column("start", "time", "The first moment out.", required=True),
        Column("end", "time", "The first moment back, or a far-off date for never.", required=True),
        _amount("available_mw", "What is left. Below `pmin_mw`, the unit is out.", default=0.0),
        Column("forced", "flag", "No market knows of it before it starts.", default=False),
    ),
)
RESOURCES = Table(
    "resources",
    "One row for each load, wind farm, solar farm and fixed profile.",
    (
        Column("resource", "name", _NAME, required=True),
        Column(
            "kind",
            "text",
            "A `fixed` profile, such as hydro or a tie line, is certain and is never curtailed.",
            required=True,
            choices=("load", "wind", "solar", "fixed"),
        ),
        _number("cost_usd_per_mwh", "Cost of its energy. A load has none.", default=0.0),
        _amount(
            "capacity_mw",
            "Caps the scenarios that are made from a point forecast.",
            default=math.inf,
            unlimited=True,
        ),
        Column("bus", "text", "Where it is. On a network, it needs this or `shares`.", default=""),
        Column(
            "sheddable",
            "flag",
            "What a `fixed` profile withdraws may be shed, at the value of lost load.",
            default=True,
        ),
    ),
)
STORAGE = Table(
    "storage",
    "Batteries and other stores. The reference price is the median of the offer prices in "
    "force, by capacity, or 0 if that is negative.",
    (
        Column("unit", "name", _NAME, required=True),
        _amount("power_mw", "Greatest charge and discharge.", required=True),
        _amount("energy_mwh", "What it holds when full.", required=True),
        _number(
            "round_trip_efficiency", "All losses fall on charging.", default=0.85, above=0, most=1
        ),
        _amount("initial_mwh", "In store before the first hour.", derived="half of `energy_mwh`"),
        _amount(
            "final_mwh",
            "The least in store at the end of each day-ahead horizon.",
            derived="`initial_mwh`",
        ),
        _amount("charge_cost_usd_per_mwh", "Cost of each MWh taken from the grid.", default=0.0),
        _amount("discharge_cost_usd_per_mwh", "Cost of each MWh given to the grid.", default=0.0),
        _SERVICES_SOLD,
        *_flexibility(
            "reference price / efficiency + discharge cost",
            "reference price * efficiency - charge cost",
        ),
        _BUS,
    ),
)
BIDS = Table(
    "bids",
    "[Priced bids](fleets.md#ties-and-price-responsive-load), one row for each block. An import is "
    "supply. An export or a price-responsive load is demand, on top of the load in `resources`.",
    (
        Column("bidder", "name", _NAME, required=True),
        Column("side", "text", "Sells or buys.", required=True, choices=("supply", "demand")),
        _amount("mw", "The size of the block. Any part of it may clear.", required=True),
        _number(
            "price_usd_per_mwh", "Supply sells above it, and demand buys below it.", required=True
        ),
        Column(
            "virtual",
            "flag",
            "It clears day-ahead, and is reversed in real time. Alike in all of a bidder's rows.",
            default=False,
        ),
        Column(
            "time",
            "time",
            "The hour from which the block holds, [until the bidder's next time](#rows-that-hold).",
            derived="from the beginning",
        ),
        Column(
            "bus",
            "text",
            "The bidder's one bus. On a network, a virtual bidder with none is at the load's.",
            default="",
        ),
    ),
)
TRADERS = Table(
    "traders",
    "Virtual traders, who bid around the real-time price that they expect.",
    (
        Column("trader", "name", _NAME, required=True),
        _amount("max_mw", "The most that it buys or sells in an hour.", required=True),
        _amount("margin_usd_per_mwh", "The least expected gain for which it trades.", default=2.0),
        Column("bus", "text", "On a network, one with none trades at the load's.", default=""),
    ),
)

_BRANCH = (
    Column("line", "name", "A name that no other line or link has.", required=True),
    Column("from_bus", "name", "Flow is positive from here.", required=True),
    Column("to_bus", "name", "Its other end.", required=True),
)
_IN_SERVICE = Column("in_service", "flag", "If not, it is left out.", default=True)
_OVERLOAD_PRICE = _number(
    "overload_usd_per_mwh",
    "Price of a MW over its limit for an hour.",
    derived="`market.overload_price`",
    above=0,
)
LINES = Table(
    "lines",
    "Lines and transformers, one row for each circuit. They give the case [a network](#a-network).",
    (
        *_BRANCH,
        _number(
            "reactance_pu",
            "Per unit on 100 MVA. Never 0, and negative for a series capacitor.",
            required=True,
        ),
        _amount("limit_mw", "Either way. 0 means no limit.", default=math.inf, unlimited=True),
        _amount(
            "emergency_limit_mw",
            "After the loss of another line. 0 means no limit.",
            derived="`limit_mw`",
            unlimited=True,
        ),
        _amount("tap_ratio", "Multiplies the reactance. 0 counts as 1.", default=1.0, most=10),
        _number(
            "phase_shift_deg",
            "Taken off the angle across it, so a positive shift lowers its flow.",
            default=0.0,
            least=-360,
            most=360,
        ),
        _IN_SERVICE,
        Column("contingency", "flag", "N-1 covers its loss.", default=True),
        _OVERLOAD_PRICE,
    ),
)
LINKS = Table(
    "links",
    "DC links and transfer limits between zones: lossless transfers that the market chooses. "
    "They need no `lines`, and may join AC islands.",
    (
        *_BRANCH,
        _number("min_mw", "Least transfer. Negative toward `from_bus`.", derived="-`max_mw`"),
        _number("max_mw", "Greatest transfer.", required=True),
        _IN_SERVICE,
    ),
)
INTERFACES = Table(
    "interfaces",
    "Limits on weighted sums of flows, one row for each line or link of an interface. Give an "
    "interface's limits and price in any one of its rows. An interface of one line gives that "
    "line a limit in each direction.",
    (
        Column("interface", "name", "A name that no line or link has.", required=True),
        Column("line", "name", "A line or a link.", required=True),
        _number("weight", "Multiplies its flow from `from_bus`.", default=1.0),
        _number("min_mw", "The least that the sum may be.", derived="no limit", unlimited=True),
        _number("max_mw", "The most that the sum may be.", derived="no limit", unlimited=True),
        _OVERLOAD_PRICE,
    ),
)
BUSES = Table(
    "buses",
    "Every bus. Without this table, the buses are the ends of `lines` and `links`.",
    (
        Column("bus", "name", "Its name or number.", required=True),
        Column("zone", "text", "A label for a group of buses.", default=""),
        _number("latitude", "Degrees north, for the map.", derived="unknown", least=-90, most=90),
        _number("longitude", "Degrees east.", derived="unknown", least=-180, most=360),
    ),
)
SHARES = Table(
    "shares",
    "Spreads a resource, such as a zone's load, over buses. Its shares add up to 1, within 0.001.",
    (
        Column(
            "resource",
            "name",
            "A resource, trader or virtual bidder that has no `bus`.",
            required=True,
        ),
        Column("bus", "name", "One of its buses.", required=True),
        _amount("share", "The part of its MW that is there.", required=True, measure=FRACTION),
    ),
)

STANDARD_SERVICES = {
    # direction, response_min, scarcity_usd_per_mw, offline
    "reg_up": ("up", 5.0, 2000.0, False),
    "reg_down": ("down", 5.0, 200.0, False),
    "spin": ("up", 10.0, 4500.0, False),
    "non_spin": ("up", 30.0, 2000.0, True),
}
OTHER_UP_SERVICE = ("up", 10.0, 2000.0, False)
OTHER_DOWN_SERVICE = ("down", 10.0, 200.0, False)
_BY_NAME = "by its name"

SERVICES = Table(
    "services",
    "Ancillary services. There are none if the table is absent.",
    (
        Column("service", "name", "Its name, without `+`.", required=True),
        Column("direction", "text", "Its direction.", derived=_BY_NAME, choices=("up", "down")),
        _amount(
            "requirement_mw",
            "The total that it and the services it includes must meet. Needed unless it has a "
            "column in `requirements`, or a demand curve.",
            derived="from those tables",
        ),
        _number(
            "response_min",
            "An award is at most what the unit can ramp in this time.",
            derived=_BY_NAME,
            above=0,
            unlimited=True,
        ),
        _amount("ramp_share", "Hourly ramp that a MW of it takes from flexibility.", default=1.0),
        _amount("scarcity_usd_per_mw", "Price of a MW short for an hour.", derived=_BY_NAME),
        Column("offline", "flag", "Fast units may sell it while off.", derived=_BY_NAME),
        Column(
            "includes",
            "text",
            "Every other service that counts toward its requirement, joined by `+`.",
            default="",
        ),
    ),
)
SERVICE_CURVES = Table(
    "service_curves",
    "Stepped demand curves, each in place of a service's requirement and scarcity price. A curve "
    "runs from 0 MW, and its prices never rise.",
    (
        Column("service", "name", "A service of `services`.", required=True),
        _amount(
            "up_to_mw", "Where the step ends, counting the services it includes.", required=True
        ),
        _amount("price_usd_per_mw", "The worth of a MW of the step for an hour.", required=True),
        Column(
            "time",
            "time",
            "The hour from which the curve holds, [until the service's next](#rows-that-hold).",
            derived="from the beginning",
        ),
    ),
)
REQUIREMENTS = Table(
    "requirements", "Hourly requirements, in place of `requirement_mw`.", (_TIME,), "service"
)
ACTUALS = Table(
    "actuals",
    "What happened, at [any step](#steps-gaps-and-negative-values), load positive. "
    "A day-ahead clearing alone needs none. A column named for a unit gives "
    "the MW that it has available, and each run below its capacity is a forced outage.",
    (_TIME,),
    "resource",
)
FORECAST = Table(
    "forecast",
    "An hourly point forecast. Its scenarios come from its errors on other days.",
    (_TIME,),
    "resource",
)
QUANTILES = Table(
    "quantiles",
    "Hourly percentiles, the same ones in every hour. Values never fall as the percentile rises.",
    (_TIME, _amount("percentile", "Such as 5, 50 or 95.", required=True, most=100)),
    "resource",
)
SCENARIOS = Table(
    "scenarios",
    "Equally likely hourly scenarios, the same number in every hour.",
    (_TIME, Column("scenario", "name", "The scenario's name or number.", required=True)),
    "resource",
)
ERRORS = Table(
    "errors",
    "Forecast-error statistics, in place of a forecast. pyflex makes "
    "[a synthetic one](forecasts.md#from-error-statistics) from them and the actuals.",
    (
        Column(
            "resource",
            "name",
            "A resource, or a kind for all of that kind that have no row of their own.",
            required=True,
        ),
        _amount(
            "sd_share",
            "The error's standard deviation, as a share of the resource's mean MW at that hour "
            "of the day.",
            required=True,
            most=1,
            measure=FRACTION,
        ),
        _amount("autocorrelation", "Of the error, from hour to hour.", default=0.9, most=0.999),
    ),
)
CASE = Table(
    "case",
    "Facts about the whole case, one a row.",
    (
        Column("key", "name", "One of the keys below.", required=True),
        Column("value", "text", "Its value.", default=""),
    ),
)
CASE_KEYS = (
    Column("format_version", "number", "The version of this format.", default=FORMAT_VERSION),
    Column("exported_by", "text", "The release that wrote the folder.", derived="none"),
    Column("name", "text", "Shown in results.", derived="the name of the folder"),
    Column("synthetic", "flag", "Results say that the data is synthetic.", default=False),
    _amount("errors_seed", "Draws the forecast from `errors`.", derived="the `seed` setting"),
    Column("single_horizon", "flag", "All hours clear as one problem.", default=False),
    _number(
        "firm_price",
        "Replaces the prices of lost load and surplus, in $/MWh.",
        derived="the market's prices",
        above=0,
        measure="$/MWh",
    ),
    _number(
        "lost_load_price",
        "Replaces the price of lost load alone, in $/MWh, and comes before `firm_price`.",
        derived="`firm_price`",
        above=0,
        measure="$/MWh",
    ),
    Column(
        "network",
        "text",
        "What `market.network=auto` stands for, on a network.",
        default="base",
        choices=("none", "base", "n-1"),
    ),
    Column("shared_overloads", "flag", "A line pays only for its worst state.", default=False),
    Column("note", "text", "Shown with the results. May be repeated.", derived="none"),
)

FORECASTS = (FORECAST, QUANTILES, SCENARIOS)
TABLES = {
    table.name: table
    for table in (
        *(UNITS, OFFERS, STARTUPS, FUEL_PRICES, OUTAGES, RESOURCES, *FORECASTS, ERRORS, ACTUALS),
        *(SERVICES, SERVICE_CURVES, REQUIREMENTS, STORAGE, BIDS, TRADERS),
        *(LINES, LINKS, INTERFACES, BUSES, SHARES, CASE),
    )
}
