"""task=sensitivity: vary each of our assumptions alone, on a study's own days and draws."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.results.folder import hold, short_digest
from pyflex.results.formats import write_record
from pyflex.results.ownership import REPORT, refuse_foreign_files
from pyflex.results.reader import SENSITIVITY, Results
from pyflex.results.rules import Maker
from pyflex.results.store import Store
from pyflex.settings import Settings, changed
from pyflex.statistics.sample import DAYS_A_YEAR
from pyflex.statistics.verdict import Comparison, flips, is_sure, verdict_of
from pyflex.study.experiments.sensitivity.assumptions import Variant, variants
from pyflex.study.experiments.sensitivity.days import plans_of
from pyflex.study.experiments.sensitivity.shift import Costs, shift
from pyflex.study.experiments.studies import Prepared, prepare
from pyflex.study.planning.jobs import Job, list_jobs
from pyflex.study.planning.pairs import headline_pairs
from pyflex.study.planning.plan import Plan
from pyflex.study.runner.identity import claim
from pyflex.study.runner.run import Run, Watcher, run_plans
from pyflex.study.totals.summary import finite


def prepared(case: Case, settings: Settings) -> Prepared:
    """The study whose assumptions are to be varied, once the request is known to be sound."""
    if not headline_pairs(settings):
        raise InputError("task=sensitivity compares products, so products must name at least two.")
    variants(case, settings)
    return prepare(case, replace(settings, task="study"))


def vary(study: Prepared, results: Results, watcher: Watcher | None = None) -> None:
    """Fill the study's `variants`, going on from what they hold, and write sensitivity.json."""
    case, pair = study.case, headline_pairs(study.settings)[0]
    plain = {
        "products": list(pair),
        "study.replays": min(study.settings.study.replays, study.settings.sensitivity.draws),
        "study.budget_min": None,
        "study.precision": None,
        "study.out_of_sample.enabled": False,
    }
    settings = changed(study.settings, plain)
    plans = plans_of(study, results, settings)
    folder = study.out / "variants" / short_digest(repr(replace(plans.stressed, tables={})))
    whole = Run(study.settings, plans.whole, study.out)
    base = Run(settings, plans.stressed, folder / "base")
    with hold(study.out, claim(study.settings, case, study.plan)):
        _copy(case, Store(study.out), base, partial(_is_the_same_in, _by_name(whole)))
        run_plans(case, [base], watcher)
        runs = []
        for variant in variants(case, study.settings):
            reach = {key: variant.reach(settings, key) for key in pair}
            if affected := [key for key in pair if any(reach[key])]:
                plan = (plans.stressed if variant.stressed else plans.varied).of(affected)
                values = variant.values | {"products": affected}
                run = Run(changed(settings, values), plan, folder / variant.folder)
                _copy(variant.case(case), Store(base.out), run, partial(_is_unchanged, reach))
                runs.append((variant, run))
        for factor in dict.fromkeys(variant.scarcity for variant, _ in runs):
            together = [(variant, run) for variant, run in runs if variant.scarcity == factor]
            run_plans(together[0][0].case(case), [run for _, run in together], watcher)
        costs = partial(Costs.of, pair=pair)
        shifted = partial(shift, costs(whole), costs(base))
        record = {
            **Maker.current().record(),
            "days": [f"{day:%Y-%m-%d}" for day in _days(plans.varied)],
            "screened_days": len(_days(plans.stressed)) - len(_days(plans.varied)),
            "draws": max(block.draws for block in plans.varied.blocks),
            "base": base.out.relative_to(study.out).as_posix(),
            "variants": [
                finite(_outcome(results, variant, run, shifted(costs(run), variant.scarcity)))
                for variant, run in runs
            ],
        }
        refuse_foreign_files(study.out)
        (study.out / REPORT).unlink(missing_ok=True)
        write_record(study.out / SENSITIVITY, record)


def _days(plan: Plan) -> list[pd.Timestamp]:
    return sorted([*plan.days.day, *(block.days[0] for _, block in plan.screened)])


def _by_name(run: Run) -> dict[str, Job]:
    return {job.name: job for job in list_jobs(run.settings, run.plan)}


def _is_the_same_in(study: dict[str, Job], job: Job) -> bool:
    """The study may have asked a tighter gap, or looked into a day after this plan's last."""
    if (own := study.get(job.name)) is None:
        return False
    theirs, ours = ([(j.name, j.gap) for j in (each, *each.clearings)] for each in (own, job))
    return theirs == ours


def _is_unchanged(reach: dict[str, tuple[bool, bool]], job: Job) -> bool:
    return job.step == "start" or (job.step != "rt" and not reach[job.product][0])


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


def _outcome(results: Results, variant: Variant, run: Run, found: Comparison) -> dict[str, Any]:
    """The study's own comparison for a year, moved by the shift that was `found`."""
    own = results.summary["comparison"]["-".join(found.pair)]
    moved, margin = DAYS_A_YEAR * found.difference.value, DAYS_A_YEAR * found.difference.margin()
    usd = own["difference_usd"] + moved
    return {
        "pair": "-".join(found.pair),
        "assumption": variant.assumption,
        "title": variant.title,
        "change": variant.change,
        "settings": variant.values,
        "scarcity": variant.scarcity,
        "folder": run.out.relative_to(results.path).as_posix(),
        "shift_usd": moved,
        "sampling_margin_usd": margin,
        "gap_usd": DAYS_A_YEAR * found.gap,
        "difference_usd": usd,
        "verdict": verdict_of(own, usd, found.pair),
        "flips": flips(own, usd, found.pair),
        "sure": is_sure(own, usd, margin, found.pair),
    }
