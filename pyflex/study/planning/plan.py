"""Which days a run simulates, in which blocks, and with which weights."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.network.sites import security
from pyflex.products.catalogue import check_against_case
from pyflex.settings import Settings, Study

DAY = pd.Timedelta(days=1)
HOUR = pd.Timedelta(hours=1)
DEFAULT_DAYS = 2


@dataclass(frozen=True)
class Block:
    """Consecutive days that hand their state on, and how many of the year's weeks they stand for.

    `own_state` says that the case's initial state, as far as it is given, holds on the first day.
    With `own_warm_up`, each product clears the evening before for itself. `gaps` are those asked of
    some products' clearings in place of `solver.gap`. A `day_ahead_only` day is cleared only by
    those products, and has no real time but that of its draws.
    """

    days: tuple[pd.Timestamp, ...]
    weight: float = 1.0
    own_state: bool = False
    draws: int = 0
    own_warm_up: bool = False
    gaps: tuple[tuple[str, float], ...] = ()
    day_ahead_only: bool = False

    def __hash__(self) -> int:
        # Hashing every day would make scheduling a long block's jobs quadratic.
        return hash(self.days[0])


@dataclass(frozen=True)
class Plan:
    """The blocks, the tables that show how they were chosen, and notes for the user.

    If the days are all that there are, or a random sample, `strata` has each block's stratum and
    the number of days in that. `day_ahead_only` are further days, each with its stratum.
    """

    blocks: tuple[Block, ...]
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    strata: tuple[tuple[int, int], ...] = ()
    day_ahead_only: tuple[tuple[int, Block], ...] = ()

    @property
    def days(self) -> pd.DataFrame:
        """A row a day: `day`, and its block's number, `weight` and `own_state`."""
        rows = [
            (day, number, float(block.weight), block.own_state)
            for number, block in enumerate(self.blocks)
            for day in block.days
        ]
        days = pd.DataFrame(rows, columns=["day", "block", "weight", "own_state"])
        if self.strata:
            days[["stratum", "stratum_days"]] = [self.strata[block] for block in days.block]
        return days

    def of(self, products: Collection[str]) -> "Plan":
        """With only these products in the day-ahead-only sample."""
        day_ahead_only = tuple(
            (
                stratum,
                replace(block, gaps=tuple(each for each in block.gaps if each[0] in products)),
            )
            for stratum, block in self.day_ahead_only
        )
        return replace(self, day_ahead_only=day_ahead_only)


def make_plan(case: Case, settings: Settings) -> Plan:
    """The days that the settings ask for, of those that the case has."""
    study = settings.study
    security(case, settings.market)
    check_against_case(settings, case)
    if settings.task != "study" and (study.replays or study.budget_min):
        what = "study=resolve" if study.budget_min else "study.replays"
        raise InputError(f"{what} needs real time, so it cannot be used with task={settings.task}.")
    if settings.task == "study" and case.actuals is None and settings.system.name == "pypsa":
        raise InputError(
            f"{case.name} has one series and no forecast, so real time cannot be simulated. Give "
            "system.errors=FILE, a table with the columns resource and sd_share and rows such as "
            "`load,0.03` and `wind,0.15`, or clear the network as it is with task=clear."
        )
    if settings.task == "study" and case.actuals is None:
        raise InputError(
            f"{case.name} has no actuals, so real time cannot be simulated. Add an `actuals` "
            "table, or clear the day-ahead market alone with task=clear."
        )
    if study.weeks is not None and study.start is None and study.days is None:
        plan = _weeks(case, settings)
        complete = all(block.weight == 1 for block in plan.blocks)
    else:
        plan = _consecutive_days(case, study, real_time=settings.task == "study")
        complete = whole_days(case).isin(plan.days.day).all()
    blocks = tuple(replace(block, draws=study.replays) for block in plan.blocks)
    strata = ((0, len(plan.days)),) * len(blocks) if complete else ()
    return replace(plan, blocks=blocks, strata=strata)


def whole_days(case: Case) -> pd.DatetimeIndex:
    """Those with a forecast from midnight to midnight, and with actuals if the case has any."""
    days = _full_days(case.forecast.hours, 24)
    return days if case.actuals is None else days.intersection(_full_days(case.actuals.index, 96))


def clearing_hours(case: Case, day: pd.Timestamp) -> pd.DatetimeIndex:
    """The hours of the day-ahead clearing that begins on `day`."""
    hours = case.forecast.hours
    return hours if _clears_at_once(case) else hours[(hours >= day) & (hours < day + DAY)]


def warm_up_day(case: Case, first: pd.Timestamp) -> pd.Timestamp:
    """The day whose end stands in for an unknown state before `first`: its eve, or else itself."""
    eve = first - DAY
    return eve if not _clears_at_once(case) and len(clearing_hours(case, eve)) == 24 else first


def _clears_at_once(case: Case) -> bool:
    hours = case.forecast.hours
    return case.single_horizon or hours[-1] - hours[0] < 23 * HOUR


def _full_days(times: pd.Index, per_day: int) -> pd.DatetimeIndex:
    counts = pd.DatetimeIndex(times).normalize().value_counts()
    return pd.DatetimeIndex(counts.index[counts == per_day]).sort_values()


def _consecutive_days(case: Case, study: Study, real_time: bool) -> Plan:
    hours = case.forecast.hours
    whole = _full_days(hours, 24)
    if real_time and case.actuals is not None:
        usable = whole = whole_days(case)
        if usable.empty:
            raise InputError(
                f"{case.name} has no whole day, midnight to midnight, with both a forecast and "
                f"actuals: its forecast runs from {hours[0]} to {hours[-1]}, and its actuals from "
                f"{case.actuals.index[0]} to {case.actuals.index[-1]}. task=clear needs neither."
            )
    else:
        usable = hours.normalize().unique()[: 1 if _clears_at_once(case) else None]
    first = usable[0] if whole.empty or _clears_at_once(case) else whole[0]
    start = first if study.start is None else pd.Timestamp(study.start)
    if start not in usable:
        raise InputError(
            f"study.start is {study.start}, but {case.name} has no data for that day. Its "
            f"{len(usable)} day(s) run from {usable[0]:%Y-%m-%d} to {usable[-1]:%Y-%m-%d}."
        )
    blocks = [[start]]
    notes = []
    for day in usable[usable > start][: (study.days or DEFAULT_DAYS) - 1]:
        last = blocks[-1][-1]
        if last + DAY == day:
            blocks[-1].append(day)
        elif _skips_leap_day(last, day):
            notes.append(
                f"The data skips 29 February, so the fleet starts afresh on {day:%Y-%m-%d}."
            )
            blocks.append([day])
        else:
            break
    days = [day for block in blocks for day in block]
    if study.days is not None and len(days) < study.days:
        notes.append(
            f"study.days is {study.days}, but only {len(days)} can be simulated from "
            f"{start:%Y-%m-%d}: the data goes no further without a break."
        )
    if study.weeks is not None:
        notes.append("study.start or study.days is given, so no characteristic weeks are chosen.")
    return Plan(tuple(Block(tuple(b), own_state=b[0] == start) for b in blocks), notes=tuple(notes))


def _skips_leap_day(last: pd.Timestamp, following: pd.Timestamp) -> bool:
    missing = pd.date_range(last + DAY, following - DAY)
    return len(missing) <= 2 and any((day.month, day.day) == (2, 29) for day in missing)


def _weeks(case: Case, settings: Settings) -> Plan:
    from pyflex.forecast.weeks import choose_weeks

    study = settings.study
    count = study.weeks if isinstance(study.weeks, int) else None
    tables = choose_weeks(case, count, study.scenarios, settings.seed)
    chosen = tables["weeks"].query("weight > 0")
    first = case.forecast.hours[0].normalize()
    blocks = tuple(
        Block(tuple(pd.date_range(start, periods=7)), float(weight), own_state=start == first)
        for start, weight in zip(chosen.start, chosen.weight, strict=True)
    )
    notes = []
    if count is not None and len(blocks) < count:
        notes.append(f"study.weeks is {count}, but only {len(blocks)} can be chosen.")
    return Plan(blocks, tables, tuple(notes))
