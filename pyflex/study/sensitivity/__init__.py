"""task=sensitivity: vary each of our assumptions alone, on a study's own days and draws."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.evidence.sample import DAYS_A_YEAR, Sample
from pyflex.evidence.verdict import Pair, flips, verdict_of
from pyflex.results.folder import hold, refusal, short_digest
from pyflex.results.formats import write_record
from pyflex.results.reader import SENSITIVITY, Results
from pyflex.results.rules import Maker
from pyflex.results.store import Store
from pyflex.settings import Settings, changed
from pyflex.study.identity import claim
from pyflex.study.jobs import Job, list_jobs
from pyflex.study.observations import best_evidence, comparison_of, headline_pairs, observations
from pyflex.study.run import Run, Watcher, records_of, run_plans
from pyflex.study.sensitivity.assumptions import Variant, variants
from pyflex.study.sensitivity.days import part_of
from pyflex.study.studies import Prepared, prepare
from pyflex.study.summary import finite


def prepared(case: Case, settings: Settings) -> Prepared:
    """The study whose assumptions are to be varied, once the request is known to be sound."""
    if not headline_pairs(settings.products):
        raise InputError("task=sensitivity compares products, so products must name at least two.")
    variants(case, settings)
    return prepare(case, replace(settings, task="study"))


def vary(study: Prepared, results: Results, watcher: Watcher | None = None) -> None:
    """Fill the study's `variants`, going on from what they hold, and write sensitivity.json."""
    if (maker := Maker.of(results.summary)) != Maker.current():
        raise refusal(f"{study.out} holds a run", maker, "vary")
    case, pairs = study.case, headline_pairs(study.settings.products)
    plan = part_of(results, study.settings.sensitivity.days)
    plain = {
        "study.budget_min": None,
        "study.precision": None,
        "study.out_of_sample.enabled": False,
    }
    products = [key for key in study.settings.products if any(key in pair for pair in pairs)]
    settings = changed(study.settings, plain | {"products": products})
    folder = study.out / "variants" / short_digest(repr(plan))
    base, ends = Run(settings, plan, folder / "base"), set(results.days.groupby("block").day.max())
    with hold(study.out, claim(study.settings, case, study.plan)):
        # The study's real time looked into the next day, where this plan's may end.
        _copy(
            case,
            Store(study.out),
            base,
            lambda job: (
                job.step != "rt"
                or bool(job.draw)
                or job.day != job.block.days[-1]
                or job.day in ends
            ),
        )
        run_plans(case, [base], watcher)
        runs = []
        for variant in variants(case, study.settings):
            reach = {key: variant.reach(settings, key) for key in products}
            if affected := [key for key in products if any(reach[key])]:
                values = variant.values | {"products": affected}
                run = Run(changed(settings, values), plan, folder / variant.folder)
                _copy(variant.case(case), Store(base.out), run, partial(_is_unchanged, reach))
                runs.append((variant, run))
        for factor in dict.fromkeys(variant.scarcity for variant, _ in runs):
            together = [(variant, run) for variant, run in runs if variant.scarcity == factor]
            run_plans(together[0][0].case(case), [run for _, run in together], watcher)
        record = {
            **Maker.current().record(),
            "days": [f"{day:%Y-%m-%d}" for day in plan.days.day],
            "base": base.out.relative_to(study.out).as_posix(),
            "variants": [
                finite(_outcome(results, base, variant, run, pair))
                for variant, run in runs
                for pair in pairs
                if set(pair) & set(run.settings.products)
            ],
        }
        (study.out / "report.html").unlink(missing_ok=True)
        write_record(study.out / SENSITIVITY, record)


def _is_unchanged(reach: dict[str, tuple[bool, bool]], job: Job) -> bool:
    return job.step == "start" or (job.step == "da" and not reach[job.product][0])


def _copy(case: Case, source: Store, run: Run, same: Callable[[Job], bool]) -> None:
    target = Store(run.out)
    with hold(run.out, claim(run.settings, case, run.plan)):
        for job in filter(same, list_jobs(run.settings, run.plan)):
            if source.is_done(job) and not target.is_done(job):
                output = source.load(job)
                tables = {
                    n: table for n, table in output.tables.items() if not n.startswith("oos_")
                }
                figures = {n: v for n, v in output.figures.items() if not n.startswith("out_of_")}
                target.save(job, replace(output, tables=tables, figures=figures))


def _outcome(results: Results, base: Run, variant: Variant, run: Run, pair: Pair) -> dict[str, Any]:
    """The study's own comparison for a year, moved by what the variant changes on these days."""
    old, new = (observations(each.settings, each.plan, records_of(each)) for each in (base, run))
    new = pd.concat([new, old[~old["product"].isin(run.settings.products)]])
    before, after = (
        [rows.system_cost_usd[rows["product"] == key].to_numpy() for key in pair]
        for rows in (best_evidence(old, pair), best_evidence(new, pair))
    )
    sample = Sample(best_evidence(old, pair).query("product == @pair[0]"))
    shift = sample.mean(after[0] - after[1] - (before[0] - before[1]))
    own = results.summary["comparison"]["-".join(pair)]
    usd = own["difference_usd"] + DAYS_A_YEAR * shift.value
    verdict = verdict_of(own, usd, pair)
    return {
        "pair": "-".join(pair),
        "assumption": variant.assumption,
        "title": variant.title,
        "change": variant.change,
        "settings": variant.values,
        "folder": run.out.relative_to(results.path).as_posix(),
        "shift_usd": DAYS_A_YEAR * shift.value,
        "sampling_margin_usd": DAYS_A_YEAR * shift.margin(),
        "gap_usd": DAYS_A_YEAR * comparison_of(new, pair, base.settings).gap,
        "difference_usd": usd,
        "verdict": verdict,
        "flips": flips(own, usd, verdict),
    }
