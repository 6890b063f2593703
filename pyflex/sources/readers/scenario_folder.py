"""A case with its forecast from ORFEUS or PGscen scenario folders, read a day at a time."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.fingerprint import case_fingerprint
from pyflex.case.model import LOST_LOAD, OPERATOR, SURPLUS, Case, PointForecast, QuantileForecast
from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.scenarios import positions
from pyflex.case.series import HOUR
from pyflex.case.shares import trading_names
from pyflex.sources.files.formats.disk import read_bytes
from pyflex.sources.files.sheet import key
from pyflex.sources.readers.scenario_files import LAYOUT, Asset, ScenarioFiles, read_asset
from pyflex.sources.readers.scenario_places import with_places

_SETTING = "system.scenarios"


@dataclass(frozen=True, eq=False)
class FolderScenarios:
    """Each resource is the sum of its assets, or else keeps the forecast that it has in `base`."""

    hours: pd.DatetimeIndex
    files: ScenarioFiles
    assets: dict[str, list[Asset]]
    base: Case
    digest: str

    def fingerprint(self) -> str:
        return self.digest

    def scenarios(self, hours: pd.DatetimeIndex, most: int) -> NDArray[np.float64]:
        positions(self.hours, hours, _SETTING)
        problems, dates = Problems(), hours.normalize()
        days = [self.read_day(day, problems) for day in dates.unique()]
        problems.raise_if_any()
        count = min(map(len, days))
        mw = np.concatenate([day[:count] for day in days], axis=2)
        mw = mw[:, :, 24 * dates.unique().get_indexer(dates) + hours.hour]
        if kept := [name for name, assets in self.assets.items() if not assets]:
            own = _own_forecast(self.base, kept, hours, count)
            mw[:, pd.Index(self.assets).get_indexer(kept)] = own[np.arange(count) % len(own)]
        return mw

    def read_day(self, day: pd.Timestamp, problems: Problems) -> NDArray[np.float64]:
        """MW by [scenario, resource, hour], with 0 for the resources that have no assets."""
        mw, numbers, first = np.zeros((0, len(self.assets), 24)), None, None
        for place, assets in enumerate(self.assets.values()):
            for path in (self.files.days[day][asset] for asset in assets):
                with problems.collecting():
                    rows = read_asset(read_bytes(path), path, self.files.dialect, problems)
                    if "simulation" not in rows:
                        continue
                    if numbers is None:
                        numbers, first = rows["index"], path.name
                        mw = np.zeros((len(numbers), len(self.assets), 24))
                    if not np.array_equal(rows["index"], numbers, equal_nan=True):
                        cause = (
                            f"its {len(rows['index']):,} scenarios are not numbered like the "
                            f"{len(numbers):,} of {first}"
                        )
                        raise refusal(path, cause, "give all assets of a day the same scenarios")
                    mw[:, place] += rows["simulation"]
        return mw


def with_scenarios(case: Case, files: ScenarioFiles, of_case: Problems) -> Case:
    """The case over the folder's days. A strict check reads all scenarios now, not when used."""
    problems = Problems(ignore=of_case.ignore, commented=of_case.commented)
    for name, place in files.misplaced.items():
        cause = f"{place} is not read, yet it looks like scenarios"
        problems.unread(name, _SETTING, cause, LAYOUT)
    if files.unread:
        problems.note(f"Not read in {_SETTING}: {listing(files.unread)}.")
    hours = pd.DatetimeIndex([day + n * HOUR for day in files.days for n in range(24)], name="time")
    resources, assets = _match(case, files, problems)
    kept = [name for name, own in assets.items() if not own]
    if kept or case.requirements is not None:
        covered = hours.isin(case.forecast.hours).reshape(-1, 24).all(axis=1)
        if not covered.any():
            span = f"{case.forecast.hours[0]:%Y-%m-%d} to {case.forecast.hours[-1]:%Y-%m-%d}"
            cause = f"its days are outside {span}, which {case.name} has for {listing(kept)}"
            raise refusal(_SETTING, cause.removesuffix(" for "), "give scenarios of those days")
        if not covered.all():
            problems.note(f"Left out: {(~covered).sum()} day(s) of scenarios that the case lacks.")
        hours = hours[np.repeat(covered, 24)]
    if kept:
        certain = isinstance(case.forecast, PointForecast | QuantileForecast)
        what = "their central forecast, as if certain" if certain else "their own scenarios"
        problems.note(f"With no files in {_SETTING}, these keep {what}: {listing(kept)}.")

    actuals, digest = _actuals(case, files, assets, hours, problems)
    forecast = FolderScenarios(hours.as_unit("us"), files, assets, case, digest)
    for day in hours.normalize().unique() if of_case.strict else ():
        forecast.read_day(day, problems)
    problems.raise_if_any()
    notes = (*case.notes, *problems.notes)
    new = replace(case, resources=resources, forecast=forecast, actuals=actuals, notes=notes)
    return with_places(new, case, assets)


def _match(
    case: Case, files: ScenarioFiles, problems: Problems
) -> tuple[pd.DataFrame, dict[str, list[Asset]]]:
    """Assets go to the resources of their names. A kind with no such names is summed into one."""
    resources = case.resources.copy()
    assets: dict[str, list[Asset]] = {}
    for kind in sorted(files.kinds):
        given = [asset for asset in files.assets if asset[0] == kind]
        given = [asset for asset in given if not problems.ignored(asset[1], f"{asset[1]}.csv")]
        if not given:
            continue
        own = resources.index[resources.kind == kind]
        by_key = {key(name): name for name in own}
        by_key = by_key if len(by_key) == len(own) else {}
        named = {a: a[1] if a[1] in own else by_key.get(key(a[1])) for a in given}
        if any(named.values()):
            _check_unmatched([asset for asset in given if named[asset] is None], problems)
            for asset, match in named.items():
                if match in assets:
                    cause = f"both {assets[match][0][1]} and {asset[1]} are named like {match}"
                    raise refusal(_SETTING, cause, "keep one of them")
                assets |= {match: [asset]} if match else {}
            continue
        name = own[0] if len(own) == 1 else kind
        cost = resources.cost_usd_per_mwh[own].mean() if len(own) else 0.0
        resources = resources.drop(index=own)
        taken = [*resources.index, *case.units.index, *case.storage.index, *trading_names(case)]
        if name in (*taken, OPERATOR, LOST_LOAD, SURPLUS):
            raise refusal(_SETTING, f"the case has another use for the name {name}", "rename that")
        resources.loc[name] = {"kind": kind, "cost_usd_per_mwh": cost, "capacity_mw": np.inf}
        assets[name] = given
        instead = f", in place of the case's {listing(own, 3)}" if len(own) else ""
        names = listing((asset for _, asset in given), 3)
        problems.note(f"{name} is the unscaled sum of the {kind} in {_SETTING} ({names}){instead}.")
    return resources, {name: assets.get(name, []) for name in resources.index}


def _check_unmatched(assets: list[Asset], problems: Problems) -> None:
    """An asset with no resource is lost, unless the user left that resource out."""
    left_out = {key(name) for name in problems.commented}
    for kind, name in assets:
        if key(name) not in left_out:
            cause = f"the case has no {kind} named {name}, so its scenarios are not read"
            problems.unread(name, _SETTING, cause, "name the file after a resource")
    if gone := [name for _, name in assets if key(name) in left_out]:
        problems.note(f"Left out of {_SETTING}, as they are of the case: {listing(gone)}.")


def _actuals(
    case: Case,
    files: ScenarioFiles,
    assets: dict[str, list[Asset]],
    hours: pd.DatetimeIndex,
    problems: Problems,
) -> tuple[pd.DataFrame | None, str]:
    """The `Actual` rows, else the case's own actuals; and a digest of all that was used."""
    digest = hashlib.sha256(
        f"{case_fingerprint(replace(case, network=None))} {files.dialect.decimal} {assets}".encode()
    )
    digest.update(hours.as_unit("s").to_numpy().tobytes())
    days = hours.normalize().unique()
    mw = np.zeros((len(days), 24, len(assets)))
    for number, day in enumerate(days):
        for place, own in enumerate(assets.values()):
            for path in (files.days[day][asset] for asset in own):
                with problems.collecting():
                    digest.update(data := read_bytes(path))
                    rows = read_asset(data, path, files.dialect, problems, simulations=False)
                    mw[number, :, place] += rows["actual"][0] if "actual" in rows else np.nan
    quarters = hours.repeat(4) + np.tile(np.arange(4), len(hours)) * (HOUR / 4)
    values = np.repeat(mw.reshape(len(hours), -1), 4, axis=0)
    actuals = pd.DataFrame(values, index=quarters.as_unit("us"), columns=list(assets))
    for name, own in assets.items():
        if not own:
            actuals[name] = np.nan
        itself = not own or (len(own) == 1 and key(own[0][1]) == key(name))
        if itself and case.actuals is not None and name in case.actuals:
            actuals[name] = actuals[name].fillna(case.actuals[name])
    whole = actuals.dropna().rename_axis("time")
    if len(whole) < len(actuals):
        lacking = listing(actuals.columns[actuals.isna().any()])
        count = (len(actuals) - len(whole)) / 96
        problems.note(f"{count:g} day(s) have no actuals for {lacking}, and so no real time.")
    return whole if len(whole) else None, digest.hexdigest()


def _own_forecast(
    case: Case, names: list[str], hours: pd.DatetimeIndex, most: int
) -> NDArray[np.float64]:
    forecast = case.forecast
    if isinstance(forecast, PointForecast):
        return forecast.frame.loc[hours, names].to_numpy().T[None]
    if isinstance(forecast, QuantileForecast):
        levels = forecast.frame.index.unique("percentile")
        mw = forecast.frame.loc[hours, names].to_numpy().reshape(len(hours), len(levels), -1)
        return np.apply_along_axis(lambda values: np.interp(50, levels, values), 1, mw).T[None]
    return forecast.scenarios(hours, most)[:, case.resources.index.get_indexer(pd.Index(names))]
