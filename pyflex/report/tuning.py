"""The report of a search over FO's percentile levels and volume penalty."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyflex.errors import InputError
from pyflex.products.labels import PRESET_LABELS, Labels
from pyflex.report import network, words
from pyflex.report.figures.runs import cost_against_volume
from pyflex.report.page import Exhibit, Page, Section, write_page
from pyflex.results.formats import Damaged, read_record
from pyflex.study.experiments.tune.score import ROUNDING_USD

SAMPLES = {
    "report": ("On the held-out days", "These days had no part in the choice: they are its test."),
    "choose": ("On the choosing days", "The cheapest of many flatters itself here."),
}
COLUMNS = [
    *("candidate", "sample", "percentiles", "volume_penalty", "volume_mwh"),
    *("da_cost_usd", "rt_cost_usd", "cost_usd", "gap_usd"),
]


def write_tune_report(out: Path) -> Path:
    """Write report.html beside a tuning's tune.json."""
    file = out / "tune.json"
    try:
        trial = read_record(next(out.rglob("summary.json"), file))
        page = _page(read_record(file), bool(trial.get("network")))
    except (Damaged, ValueError, KeyError, TypeError):
        raise InputError(f"{file} is missing or damaged. Run task=tune again.") from None
    return write_page(page, out / "report.html")


def _page(found: dict[str, Any], on_network: bool) -> Page:
    trials = pd.DataFrame(found["trials"])[COLUMNS]
    trials["gap_usd"] = trials.gap_usd.astype(float).fillna(np.inf)
    trials["percentiles"] = [", ".join(f"{q:g}" for q in levels) for levels in trials.percentiles]
    exhibits = []
    for sample, (title, caption) in SAMPLES.items():
        rows = trials[trials["sample"] == sample]
        caption += " Numbers name the candidates, and bars show the proven day-ahead gap."
        figure = cost_against_volume(rows, found["chosen"], PRESET_LABELS["fo"].colour)
        exhibits.append(Exhibit(f"{sample}_days", title, caption, rows, figure, half=True))
    caption = (
        "Amounts a day. Cost is the day-ahead cost plus the mean real-time cost over scenarios."
    )
    listed = Exhibit("trials", "Every trial", caption, trials, table=trials)
    choose, report = (found["days"][sample] for sample in ("choose", "report"))
    points = [
        f"Chosen on {', '.join(choose)}.",
        f"Held out: {', '.join(report)}.",
        "The search is local: it finds a better point, not a proven best.",
        "The out-of-sample model balances with awarded capacity alone, which favours wide levels. "
        "Check the choice with an ordinary study.",
        *found["notes"],
    ]
    conclusion = [*found["conclusion"], *[network.NO_NETWORK] * on_network]
    return Page(
        title="Tuning Flexibility Options",
        subtitle=f"{found['system']} · {words.count(trials.candidate.nunique(), 'candidate')} · "
        f"chosen on {words.count(len(choose), 'day')} and judged on {len(report)} more",
        synthetic=found["synthetic"],
        headline=_headline(found),
        answer=[" ".join(conclusion), "These overrides reproduce the choice:"],
        labels=Labels([]),
        command=found["overrides"],
        warnings=found["warnings"],
        sections=[
            Section("volume", "Cost against contract volume", exhibits),
            Section("search", "The search", [listed], points=points),
        ],
    )


def _headline(found: dict[str, Any]) -> str:
    gain = found["gain"]["report"]
    if found["chosen"] == 0:
        return "Tuning found nothing better than the starting settings."
    if (gain["low_usd"] or 0.0) >= ROUNDING_USD:
        return (
            f"On the held-out days, tuning saves {words.dollars(gain['usd'])} a day out of sample."
        )
    return "Tuning shows no gain on the held-out days."
