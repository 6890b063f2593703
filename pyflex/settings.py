"""Plain, typed, frozen settings: what everything behind the front door takes."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, Literal

from pyflex.definitions.definition import OPERATORS, PRESETS, Definition
from pyflex.definitions.flexibility_options import FlexibilityOptions
from pyflex.definitions.imbalance_reserves import ImbalanceReserves
from pyflex.definitions.operators import operators_definition
from pyflex.definitions.reserve import NAME, NAME_RULE, Reserve
from pyflex.errors import InputError
from pyflex.validation import MOST_PRICE, Section

Task = Literal[
    "study", "clear", "check", "export", "verify", "report", "tune", "doctor", "sensitivity"
]

MOST_SCENARIOS = 100_000
MOST_DAYS = 3_660
MOST_DRAWS = 999
# A comparison has these beside its products' names, as verdicts or in the names of columns.
_WORDS_OF_RESULTS = ("equivalent", "unresolved", "difference", "sampling_margin", "gap_band")
_BY_SEQUENCE = {"virtuals": None, "reliability": {"enabled": None}, "rt": {"offers": None}}


@dataclass(frozen=True)
class RealTime(Section, key="market.rt"):
    """The rolling commitment (RTC) and dispatch (RTD)."""

    commit_every_min: int = 60
    commit_window_min: int = 180
    dispatch_window_min: int = 60
    foresight: Literal["perfect", "persistence"] = "perfect"
    settlement_price: Literal["rtc", "rtd"] = "rtc"
    ramp_slack_price: float = 1000.0
    offers: Literal["curve", "strikes"] | None = None  # None follows `market.sequence`

    def _check(self) -> None:
        windows = ("commit_every_min", "commit_window_min", "dispatch_window_min")
        self._within(15, 1440, *windows)
        for name in windows:
            self._need(getattr(self, name) % 15 == 0, name, "be a multiple of 15 minutes")
        self._need(1440 % self.commit_every_min == 0, "commit_every_min", "divide a day evenly")
        self._within(30, 1440, "dispatch_window_min")
        least = self.commit_every_min + self.dispatch_window_min - 15
        self._need(
            self.commit_window_min >= least,
            "commit_window_min",
            f"be at least {least}, to cover every dispatch window until the next commitment "
            "(market.rt.commit_every_min + market.rt.dispatch_window_min - 15)",
        )
        self._positive(MOST_PRICE, "ramp_slack_price")


@dataclass(frozen=True)
class Reliability(Section, key="market.reliability"):
    """The reliability unit commitment (RUC), and the percentile of net load that it covers."""

    enabled: bool | None = None  # None follows `market.sequence`
    percentile: float = 95.0

    def _check(self) -> None:
        self._within(0, 100, "percentile")


@dataclass(frozen=True)
class StorageRules(Section, key="market.storage"):
    """How stored energy backs awards, and what real time must leave in store."""

    award_hours: float = 1.0
    consecutive_hours: int = 24
    refill_daily: bool = True
    drain_price: float = 1000.0

    def _check(self) -> None:
        self._within(0, 24, "award_hours")
        self._within(1, 168, "consecutive_hours")
        self._within(0, MOST_PRICE, "drain_price")


@dataclass(frozen=True)
class Market(Section, key="market"):
    """The market's rules. Prices are in $ per MWh, or per MW and hour."""

    ir: ImbalanceReserves = field(default_factory=ImbalanceReserves)
    fo: FlexibilityOptions = field(default_factory=FlexibilityOptions)
    lost_load_price: float = 9000.0
    surplus_price: float = 250.0
    make_whole: bool = False
    pricing: Literal["commitment", "fixed", "fast_start", "relaxed"] = "commitment"
    forgiven_mw: float = 0.1
    net_load: Literal["paired", "joint"] = "paired"
    rt: RealTime = RealTime()
    storage: StorageRules = StorageRules()
    network: Literal["auto", "none", "base", "n-1"] = "auto"
    deployment_factor: float = 1.0
    overload_price: float = 5000.0
    sequence: Literal["operator", "paper"] = "operator"
    virtuals: bool | None = None  # None follows `sequence`
    reliability: Reliability = Reliability()
    strike_markup: float = 0.0

    def _check(self) -> None:
        self._positive(MOST_PRICE, "lost_load_price", "overload_price")
        self._within(0, 10, "deployment_factor")
        self._within(0, MOST_PRICE, "surplus_price", "forgiven_mw")
        self._within(0, 100, "strike_markup")
        object.__setattr__(self, "ir", self.ir.derived(self.fo))
        operator = self.sequence == "operator"
        if self.virtuals is None:
            object.__setattr__(self, "virtuals", operator)
        if self.reliability.enabled is None:
            object.__setattr__(self, "reliability", replace(self.reliability, enabled=operator))
        if self.rt.offers is None:
            offers: Literal["curve", "strikes"] = "curve" if operator else "strikes"
            object.__setattr__(self, "rt", replace(self.rt, offers=offers))

    def as_given(self) -> dict[str, Any]:
        """As plain data, without what IR derives from FO."""
        return self.to_dict() | {"ir": self.ir.as_given().to_dict()}

    def updated(self, values: Mapping[str, Any]) -> "Market":
        """The same market but for these nested values. Another sequence brings its defaults."""
        given = self.as_given()
        if values.get("sequence", self.sequence) != self.sequence:
            given = _merged(given, _BY_SEQUENCE)
        if isinstance(values.get("ir"), Mapping) and values["ir"].get("matched") is True:
            given["ir"] = self.ir.to_be_matched().to_dict()  # FO's valuations replace its curves.
        return Market.from_dict(_merged(given, values))


@dataclass(frozen=True)
class Solver(Section, key="solver"):
    """How hard each scheduling problem is solved.

    `time_limit_s` ends each commitment's search for a better schedule. No LP is cut short, so
    reaching a first schedule and pricing it can take longer.
    """

    gap: float = 0.005
    time_limit_s: float = 600.0
    strategy: Literal["fast", "plain"] = "fast"

    def _check(self) -> None:
        self._need(0 <= self.gap < 1, "gap", "be at least 0 and below 1 (0.005 is 0.5%)")
        self._need(self.time_limit_s > 0, "time_limit_s", "be above 0")


@dataclass(frozen=True)
class OutOfSample(Section, key="study.out_of_sample"):
    """The hourly model that tries a day's awards against every scenario."""

    enabled: bool = False
    shortfall_price: float = 4500.0
    alt_shortfall_price: float = 225.0
    surplus_price: float = 0.0
    check_scenarios: int = 1

    def _check(self) -> None:
        self._positive(MOST_PRICE, "shortfall_price", "alt_shortfall_price")
        self._within(0, MOST_PRICE, "surplus_price")
        self._within(0, MOST_SCENARIOS, "check_scenarios")


@dataclass(frozen=True)
class Study(Section, key="study"):
    """Which days are simulated: characteristic `weeks`, unless `start` or `days` is given.

    With none of the three, they are the case's first two days. With `budget_min`, days are drawn
    at random from all the case's, or from those of `start` and `days`.
    """

    start: str | None = None
    days: int | None = None
    weeks: int | Literal["all"] | None = None
    scenarios: int = 1000
    out_of_sample: OutOfSample = OutOfSample()
    replays: int = 0
    margin: float = 0.001
    budget_min: float | None = None
    precision: float | None = None

    def _check(self) -> None:
        self._within(0, MOST_DRAWS, "replays")
        self._need(0 < self.margin < 1, "margin", "be above 0 and below 1 (0.001 is 0.1%)")
        if self.budget_min is not None:
            self._positive(1e6, "budget_min")
            self._need(self.weeks is None, "weeks", "be left out where study.budget_min picks days")
        if self.precision is not None:
            self._need(0 < self.precision < 1, "precision", "be above 0 and below 1")
            self._need(bool(self.budget_min), "precision", "be left out unless study=resolve")
        if self.days is not None:
            self._within(1, MOST_DAYS, "days")
        self._within(1, MOST_SCENARIOS, "scenarios")
        if isinstance(self.weeks, int):
            self._within(1, MOST_DAYS // 7, "weeks")
        if self.start is not None:
            try:
                day = datetime.date.fromisoformat(self.start)
            except ValueError:
                raise self._error("start", "be a date such as 2020-07-06") from None
            object.__setattr__(self, "start", day.isoformat())

    @classmethod
    def paper(cls, weeks: int | Literal["all"] = 12) -> "Study":
        """The paper's study: characteristic weeks, 5,000 scenarios, the out-of-sample model."""
        return cls(weeks=weeks, scenarios=5000, out_of_sample=OutOfSample(enabled=True))


@dataclass(frozen=True)
class System(Section, key="system"):
    """Where the command line finds the case, how it is read, and how the built-in one is shaped.

    The name `python` marks the results of a case that was handed over in Python.
    """

    name: Literal[
        "ercot_like",
        "folder",
        "rts_gmlc",
        "texas7k",
        "pglib",
        "ucjl",
        "matpower",
        "pypsa",
        "python",
    ] = "ercot_like"
    path: str | None = None
    scenarios: str | None = None
    exclude: tuple[str, ...] = ()
    timezone: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    error_scale: float = 1.0
    scale: float = 1.0
    buyers: int = 3
    battery_gw: float = 0.0
    battery_hours: float = 2.0
    time_label: Literal["start", "end"] | None = None
    ignore: tuple[str, ...] = ()
    errors: str | None = None

    def _check(self) -> None:
        self._within(0, 5, "error_scale")
        self._within(0.01, 100, "scale")
        self._within(3, 1000, "buyers")
        self._within(0, 10_000, "battery_gw")
        self._within(0.25, 1000, "battery_hours")


@dataclass(frozen=True)
class Executor(Section, key="executor"):
    """Where days are computed: in local processes, on a Dask cluster or in this process."""

    name: Literal["local", "dask", "inline"] = "local"
    address: str | None = None

    def _check(self) -> None:
        if self.name == "dask":
            self._need(bool(self.address), "address", "name the scheduler, as tcp://HOST:8786")
        else:
            self._need(self.address is None, "address", "be left out unless executor=dask")


@dataclass(frozen=True)
class Tune(Section, key="tune"):
    """The search over FO's percentiles and volume penalty.

    At most `budget` candidates, the starting settings included, are run on the first `days` days
    of `choose_weeks` weeks. The cheapest is then tried on `report_weeks` other weeks.
    """

    budget: int = 12
    choose_weeks: int = 2
    report_weeks: int = 2
    days: int = 2

    def _check(self) -> None:
        self._within(1, 10_000, "budget")
        self._within(1, MOST_DAYS // 7, "choose_weeks", "report_weeks")
        self._within(1, 7, "days")


@dataclass(frozen=True)
class Sensitivity(Section, key="sensitivity"):
    """The most of the study's days and draws on which assumptions are varied. `only` names some."""

    days: int = 12
    draws: int = 4
    only: tuple[str, ...] = ()

    def _check(self) -> None:
        self._within(1, MOST_DAYS, "days")
        self._within(1, MOST_DRAWS, "draws")


@dataclass(frozen=True)
class Settings(Section, key=""):
    """Everything that a run can be told. `workers` and `out` are chosen for it when None."""

    task: Task = "study"
    system: System = System()
    study: Study = Study()
    products: tuple[str, ...] = ("ir", "fo")
    market: Market = Market()
    solver: Solver = Solver()
    engine: Literal["highs", "jump"] = "highs"
    tune: Tune = Tune()
    executor: Executor = Executor()
    workers: int | None = None
    out: str | None = None
    seed: int = 0
    sensitivity: Sensitivity = Sensitivity()
    define: dict[str, Definition] = field(default_factory=dict, hash=False)

    def _check(self) -> None:
        self._check_definitions()
        known = [*PRESETS, *self.define]
        rule = f"name one or more of {', '.join(known)}, or a product under define"
        self._need(bool(self.products) and set(self.products) <= set(known), "products", rule)
        self._need(len(set(self.products)) == len(self.products), "products", "name each once")
        self._within(0, 2**32 - 1, "seed")
        self._need(self.out != "", "out", "name a folder")
        if self.workers is not None:
            self._within(1, 1024, "workers")

    def _check_definitions(self) -> None:
        taken = list(PRESETS)
        for name, definition in self.define.items():
            if not NAME.fullmatch(name):
                raise InputError(f"define.{name}: a product's name must {NAME_RULE}.")
            # Each product has files of its own, and some disks cannot tell capitals apart.
            if name.casefold() in taken:
                raise InputError(f"define.{name}: there is already a product {name.casefold()}.")
            if name in _WORDS_OF_RESULTS:
                raise InputError(f"define.{name}: the results use that word. Choose another name.")
            taken.append(name.casefold())
            known = [*PRESETS, *self.define]
            if definition.like not in (None, *known):
                raise InputError(
                    f"define.{name}.like must be one of {', '.join(known)}, but it is "
                    f"{definition.like!r}."
                )
        for name, definition in self.define.items():
            self.market_of(name)
            if definition.settlement and self.lineage(name)[-1] in ("none", "perfect"):
                raise InputError(f"define.{name}.settlement: this product has nothing to settle.")

    def definition_of(self, product: str) -> Definition | None:
        """The user's own, or that of an operator's product. The other presets have none."""
        if product in OPERATORS:
            return operators_definition(product, self.market.reliability.percentile)
        return self.define.get(product)

    def reserves_of(self, product: str) -> tuple[Reserve, ...]:
        """What the operator buys under the product."""
        market = self.market_of(product)
        root = self.lineage(product)[-1]
        if root in OPERATORS:
            return operators_definition(root, market.reliability.percentile).reserves
        if root in self.define:
            return self.define[root].reserves
        return market.ir.reserves() if root in ("ir", "ir_matched") else ()

    def lineage(self, product: str) -> list[str]:
        """The product, the one that it is `like`, and so on to a preset or a list of reserves."""
        names = [product]
        while names[-1] in self.define and (like := self.define[names[-1]].like):
            if like in names:
                raise InputError(f"define.{product}.like goes round in a circle: {names}.")
            names.append(like)
        return names

    @property
    def definitions_used(self) -> dict[str, Definition]:
        """Those of the run's products, and of the products that they are `like`."""
        used = {name for product in self.products for name in self.lineage(product)}
        return {name: definition for name, definition in self.define.items() if name in used}

    def settled_by(self, product: str) -> str | None:
        """The nearest definition in the product's lineage that names a settlement class."""
        defined = (name for name in self.lineage(product) if name in self.define)
        return next((name for name in defined if self.define[name].settlement), None)

    def market_of(self, product: str) -> Market:
        """The run's market, with what the product's definition changes in it."""
        market = self.market
        for name in reversed(self.lineage(product)):
            if name == "ir_matched":
                market = replace(market, ir=market.ir.to_be_matched())
            elif (definition := self.definition_of(name)) is not None:
                try:
                    market = market.updated(definition.market)
                except InputError as error:
                    own = str(error).replace("market.", f"define.{name}.market.", 1)
                    raise InputError(own) from None
        return market


def _merged(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(values)
    for name, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(values.get(name), Mapping)
        merged[name] = _merged(values[name], value) if nested else value
    return merged


def changed(settings: Settings, values: Mapping[str, Any]) -> Settings:
    """The settings with some dotted names set. What a product derives from others follows them."""
    tree = settings.to_dict() | {"market": settings.market.as_given()}
    for key, value in values.items():
        *path, name = key.split(".")
        reduce(dict.__getitem__, path, tree)[name] = value
    return Settings.from_dict(tree)
