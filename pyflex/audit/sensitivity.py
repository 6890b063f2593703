"""sensitivity.json against the study and the results folders of its variants."""

from pathlib import Path

import numpy as np

from pyflex.audit.findings import USD, Checks
from pyflex.results.formats import read_record
from pyflex.results.reader import SENSITIVITY, Results
from pyflex.validation import flatten


def check_sensitivity(check: Checks, folder: Path) -> list[Path]:
    """Each variant's settings, days, shift and verdict. Returns the folders that it names."""
    record, study = read_record(folder / SENSITIVITY), Results(folder)
    stored = {path.relative_to(folder).as_posix(): path for path in folder.glob("variants/*/*")}
    base = Results(stored[record["base"]])
    if not base.days.day.isin(study.days.day).all():
        check.report(f"{SENSITIVITY} study/days", "the variants' days are not the study's")
    for row in record["variants"]:
        scoped = Checks(", ".join(filter(None, (check.scope, row["folder"]))), check.found)
        variant, pair = Results(stored[row["folder"]]), row["pair"].split("-")
        values = flatten(variant.settings.to_dict())
        if not variant.days.equals(base.days) or any(
            values[k] != v for k, v in row["settings"].items()
        ):
            scoped.report(
                f"{SENSITIVITY} settings.yaml", "it ran other days or settings than listed"
            )
        replayed = all("replays" in base.summary["products"][key] for key in pair)
        first, second = (
            _cost(variant, key, replayed) - _cost(base, key, replayed)
            if key in variant.products
            else 0.0
            for key in pair
        )
        own, rounding = study.summary["comparison"][row["pair"]], 365 * USD
        usd = own["difference_usd"] + first - second
        scoped.equal(SENSITIVITY, "shift_usd", row["shift_usd"], first - second, (), rounding)
        scoped.equal(SENSITIVITY, "difference_usd", row["difference_usd"], usd, (), rounding)
        high, gap = np.array([own["high_usd"], own["gap_usd"]], dtype=float)
        reach = high - own["difference_usd"] + np.maximum(gap, 1)
        verdict = "equivalent" if abs(usd) + reach <= own["margin_usd"] else "unresolved"
        verdict = pair[int(usd > 0)] if abs(usd) > reach else verdict
        turned = verdict == "unresolved" and usd * own["difference_usd"] < 0 and abs(usd) >= 1
        if (row["verdict"], row["flips"]) != (verdict, verdict != own["verdict"] or turned):
            scoped.report(
                SENSITIVITY, f"its verdict, or whether that flips, is wrong: it is {verdict}"
            )
    return [base.path, *dict.fromkeys(stored[row["folder"]] for row in record["variants"])]


def _cost(results: Results, product: str, replayed: bool) -> float:
    totals = results.summary["products"][product]
    return (totals["replays"] if replayed else totals)["annual"]["system_cost_usd"]
