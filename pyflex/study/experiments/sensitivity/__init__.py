"""task=sensitivity: vary each of our assumptions alone, on a study's own days and draws."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.products import product_of
from pyflex.results.folder import hold, short_digest
from pyflex.results.formats import write_record
from pyflex.results.ownership import REPORT, refuse_foreign_files
from pyflex.results.reader import SENSITIVITY, Results
from pyflex.results.rules import Maker
from pyflex.settings import Settings, changed
from pyflex.statistics.sample import DAYS_A_YEAR
from pyflex.statistics.shift import shift
from pyflex.statistics.verdict import Comparison, flips, is_sure, verdict_of
from pyflex.study.experiments.sensitivity import reuse
from pyflex.study.experiments.sensitivity.assumptions import Variant, variants
from pyflex.study.experiments.sensitivity.costs import costs_of
from pyflex.study.experiments.sensitivity.days import Plans, plans_of
from pyflex.study.experiments.studies import Prepared, prepare
from pyflex.study.planning.jobs import Job, list_jobs
from pyflex.study.planning.pairs import headline_pairs, headline_products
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
    case = study.case
    settings = _base_settings(study.settings)
    plans = plans_of(study, results, settings)
    folder = study.out / "variants" / short_digest(repr(replace(plans.stressed, tables={})))
    whole = Run(study.settings, plans.whole, study.out)
    base = Run(settings, plans.stressed, folder / "base")
    with hold(study.out, claim(study.settings, case, study.plan)):
        study_jobs = {job.name: job for job in list_jobs(whole.settings, whole.plan)}
        reuse.copy_jobs(case, whole, base, partial(reuse.is_the_same_in, study_jobs))
        run_plans(case, [base], watcher)
        runs = list(_variant_runs(study, base, plans, folder))
        # Variants run side by side if they have the same case.
        for factor in dict.fromkeys(variant.scarcity for variant, _ in runs):
            together = [(variant, run) for variant, run in runs if variant.scarcity == factor]
            first_variant, _ = together[0]
            run_plans(first_variant.case(case), [run for _, run in together], watcher)
        varied_days = _days(plans.varied)
        record = {
            **Maker.current().record(),
            "days": [f"{day:%Y-%m-%d}" for day in varied_days],
            "screened_days": len(_days(plans.stressed)) - len(varied_days),
            "draws": max(block.draws for block in plans.varied.blocks),
            "base": base.out.relative_to(study.out).as_posix(),
            "variants": list(_outcomes(results, whole, base, runs)),
        }
        refuse_foreign_files(study.out)
        (study.out / REPORT).unlink(missing_ok=True)
        write_record(study.out / SENSITIVITY, record)


def _base_settings(settings: Settings) -> Settings:
    """Those of the run against which every variant is measured."""
    values = {
        "products": headline_products(settings),
        "study.replays": min(settings.study.replays, settings.sensitivity.draws),
        "study.budget_min": None,
        "study.precision": None,
        "study.out_of_sample.enabled": False,
    }
    base = changed(settings, values)
    return replace(base, define=base.definitions_used)


def _variant_runs(
    study: Prepared, base: Run, plans: Plans, folder: Path
) -> Iterator[tuple[Variant, Run]]:
    """Each variant's run of the products that it affects, with all that it can copy from the base.

    A definition that sets the varied setting itself keeps its own value.
    """
    for variant in variants(study.case, study.settings):
        varied = changed(base.settings, variant.values)
        affected = []
        cleared_alike = []
        for key in base.settings.products:
            before = product_of(base.settings, key)
            after = product_of(varied, key)
            if not reuse.runs_alike(before, after):
                affected.append(key)
            if reuse.clears_alike(before, after):
                cleared_alike.append(key)
        if not affected:
            continue
        plan = plans.stressed if variant.stressed else plans.varied
        run = Run(
            replace(varied, products=tuple(affected)), plan.of(affected), folder / variant.folder
        )
        reuse.copy_jobs(variant.case(study.case), base, run, partial(_is_unchanged, cleared_alike))
        yield variant, run


def _is_unchanged(cleared_alike: list[str], job: Job) -> bool:
    """Every variant starts from the study's initial states."""
    return job.step == "start" or (job.step != "rt" and job.product in cleared_alike)


def _days(plan: Plan) -> list[pd.Timestamp]:
    return sorted([*plan.days.day, *(block.days[0] for _, block in plan.day_ahead_only)])


def _outcomes(
    results: Results, whole: Run, base: Run, runs: list[tuple[Variant, Run]]
) -> Iterator[dict[str, Any]]:
    for pair in headline_pairs(whole.settings):
        study_costs = costs_of(whole, pair)
        base_costs = costs_of(base, pair)
        for variant, run in runs:
            if set(pair) & set(run.settings.products):
                found = shift(study_costs, base_costs, costs_of(run, pair), variant.scarcity)
                yield finite(_outcome(results, variant, run, found))


def _outcome(results: Results, variant: Variant, run: Run, found: Comparison) -> dict[str, Any]:
    """The study's own comparison for a year, moved by the shift that was `found`."""
    own = results.summary["comparison"]["-".join(found.pair)]
    moved = DAYS_A_YEAR * found.difference.value
    margin = DAYS_A_YEAR * found.difference.margin()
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
