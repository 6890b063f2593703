"""Warnings of load that is shed, energy that is dumped and lines that are overloaded."""

from collections import defaultdict
from collections.abc import Iterator

from pyflex.study.planning.jobs import Job
from pyflex.study.totals.observations import Records

LEAST_MWH = 0.05  # less would be shown as 0.0
MARKETS = {"da": "day-ahead", "rt": "real-time"}
SENTENCES = {
    "lost_load": "{mwh:,.1f} MWh of load is unserved in the {market} market",
    "surplus": "{mwh:,.1f} MWh of surplus energy is dumped in the {market} market",
    "overload": "lines are overloaded by {mwh:,.1f} MWh in the {market} market",
}


def imbalance_warnings(records: Records) -> Iterator[str]:
    """One for each product, market and kind. Replays and day-ahead-only days have their own."""
    groups = defaultdict(list)
    for job, record in records:
        if job.step != "start":
            stage = "rt" if job.step == "rt" else "da"
            groups[job.product, stage, _runs_like(job)].append(record["totals"])
    for (product, stage, runs), totals in groups.items():
        for kind, sentence in SENTENCES.items():
            amounts = [each.get(f"{stage}_{kind}_mwh", 0.0) for each in totals]
            if sum(amounts) < LEAST_MWH:
                continue
            said = sentence.format(mwh=sum(amounts), market=MARKETS[stage])
            if runs:
                affected = sum(mwh > 0 for mwh in amounts)
                said += f", summed over {affected} of its {len(amounts)} {runs}"
            yield f"{product}: {said}."


def _runs_like(job: Job) -> str:
    """What to call such jobs. The days as they happened need no name."""
    if job.draw:
        return "replays"
    return "day-ahead-only days" if job.block.day_ahead_only else ""
