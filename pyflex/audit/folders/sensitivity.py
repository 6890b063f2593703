"""sensitivity.json against the study and the results folders of its variants."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyflex.audit.findings import USD, Checks
from pyflex.audit.folders.evidence import KEYS, Evidence, difference, stored_margin
from pyflex.audit.money.totals import compare_figures
from pyflex.results.formats import read_record
from pyflex.results.reader import SENSITIVITY, Results
from pyflex.validation import flatten

PENALTIES = {"system_cost_usd": "rt_penalty_usd", "foreseen_usd": "foreseen_penalty_usd"}


def check_sensitivity(
    check: Checks, folder: Path, whole: Evidence | None, audit: Callable[[Path], Evidence | None]
) -> None:
    """Each variant's folder, settings, days, shift and verdict. `whole` is the study's evidence."""
    record = read_record(folder / SENSITIVITY)
    study = Results(folder)
    stored = {path.relative_to(folder).as_posix(): path for path in folder.glob("variants/*/*")}
    base = Results(stored[record["base"]])
    before = audit(base.path)
    if not base.days.day.isin(study.days.day).all():
        check.report(f"{SENSITIVITY} study/days", "the variants' days are not the study's")
    for row in record["variants"]:
        scoped = check.within(row["folder"])
        variant = Results(stored[row["folder"]])
        pair = row["pair"].split("-")
        values = flatten(variant.settings.to_dict())
        after = audit(variant.path)
        prices = [each.case_table("services").scarcity_usd_per_mw for each in (variant, base)]
        if (
            not variant.days.equals(base.days)
            or any(values[key] != value for key, value in row["settings"].items())
            or not np.allclose(prices[0], row["scarcity"] * prices[1])
        ):
            scoped.report(
                f"{SENSITIVITY} settings.yaml", "it ran other days or settings than listed"
            )
        if whole is None or before is None or after is None:  # Each has said why.
            continue
        more = row["scarcity"] - 1
        parts = [
            Evidence(*(_change(new, old, more) for new, old in zip(after, before, strict=True)))
        ]
        if more:
            parts.append(Evidence(*(_penalties(rows, more) for rows in whole)))
        found = [difference(pair, part) for part in parts]
        shift = sum(part.usd for part in found)
        supported = all(part.supports_interval for part in found)
        half = stored_margin(scoped, SENSITIVITY, row["sampling_margin_usd"], supported)
        own = study.summary["comparison"][row["pair"]]
        usd = own["difference_usd"] + shift
        expected = {"shift_usd": shift, "difference_usd": usd}
        compare_figures(
            scoped, "", row, expected | {"gap_usd": found[0].gap}, 365 * USD, SENSITIVITY
        )
        verdict, flips = _outcome(own, usd, pair)
        ends = [usd - half, usd + half, np.clip(own["difference_usd"], usd - half, usd + half)]
        sure = half >= 0 and all(_outcome(own, end, pair)[1] == flips for end in ends)
        if (row["verdict"], row["flips"], row["sure"]) != (verdict, flips, sure):
            scoped.report(
                SENSITIVITY, f"its verdict, or whether that flips, is wrong: it is {verdict}"
            )


def _penalties(rows: pd.DataFrame, times: float) -> pd.DataFrame:
    """With so many times its penalties in place of each cost."""
    return rows.assign(**{cost: times * rows.get(own, np.nan) for cost, own in PENALTIES.items()})


def _change(new: pd.DataFrame, old: pd.DataFrame, more: float) -> pd.DataFrame:
    """On the variant's days, beyond `more` times the penalties. None, for a product it lacks."""
    if new.empty:
        return new
    old = old[old.day.isin(new.day)].set_index(KEYS)
    rows = new.set_index(KEYS).combine_first(old)
    dearer = _penalties(old, more)
    for cost in rows.columns.intersection(list(PENALTIES)):
        rows[cost] -= old[cost] + dearer[cost]
    return rows.reset_index()


def _outcome(own: dict[str, Any], usd: float, pair: list[str]) -> tuple[str, bool]:
    """The study's verdict had its difference been `usd`, and whether that flips it."""
    high, gap = np.array([own["high_usd"], own["gap_usd"]], dtype=float)
    reach = high - own["difference_usd"] + np.maximum(gap, 1)
    verdict = "equivalent" if abs(usd) + reach <= own["margin_usd"] else "unresolved"
    verdict = pair[int(usd > 0)] if abs(usd) > reach else verdict
    turned = verdict == "unresolved" and usd * own["difference_usd"] < 0 and abs(usd) >= 1
    return verdict, bool(verdict != own["verdict"] or turned)
