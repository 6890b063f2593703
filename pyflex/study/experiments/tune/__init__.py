"""Search FO's percentile levels and volume penalty for the lowest out-of-sample cost."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from pyflex.case.grid import notes_under
from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.network.sites import security
from pyflex.products import Product, products_of
from pyflex.results.folder import hold
from pyflex.results.formats import read_record, write_record
from pyflex.results.ownership import REPORT, refuse_foreign_files
from pyflex.results.rules import Maker
from pyflex.settings import Settings
from pyflex.statistics.gain import gain
from pyflex.study.experiments.tune.score import conclusion
from pyflex.study.experiments.tune.search import overrides, search
from pyflex.study.experiments.tune.trials import Trials
from pyflex.study.experiments.tune.weeks import split_weeks
from pyflex.study.runner.identity import claim
from pyflex.study.runner.run import Watcher
from pyflex.study.totals.summary import finite


def tune(
    case: Case, settings: Settings, out: Path, watcher: Watcher | None = None
) -> dict[str, Any]:
    """Fill the folder `out`, going on from whatever it holds, and return what tune.json says.

    The held-out weeks see only the starting settings and the choice, after it has been made.
    """
    product = _tuned_product(settings)
    asked = claim(settings, case)
    notes = notes_under(case, security(case, product.market))
    # Every candidate runs as `fo`, in the tuned product's own market.
    as_fo = replace(settings, products=("fo",), market=product.market, define={})
    plans = split_weeks(case, as_fo)
    start = product.market.fo
    trials = Trials(case, as_fo, plans, out, watcher)
    with hold(out, asked):
        costs = search(start, partial(trials.costs, "choose"), settings.tune.budget)
        chosen = min(costs, key=costs.__getitem__)
        trials.costs("report", [start] if chosen == start else [start, chosen])
        pairs = {name: (trials.days[name, start], trials.days[name, chosen]) for name in plans}
        gains = {name: gain(*pair) for name, pair in pairs.items()}
        outcome = {
            **Maker.current().record(),
            "system": case.name,
            "synthetic": case.synthetic,
            "notes": [*notes, *plans["choose"].notes],
            "warnings": trials.warnings,
            "budget": settings.tune.budget,
            "days": {name: [f"{d:%Y-%m-%d}" for d in p.days["day"]] for name, p in plans.items()},
            "chosen": trials.numbers[chosen],
            "overrides": overrides(chosen, product.key),
            "conclusion": conclusion(gains["choose"], *pairs["report"]),
            "trials": [finite(row) for row in trials.rows()],
            "gain": {name: finite(asdict(saved)) for name, saved in gains.items()},
        }
        refuse_foreign_files(out)
        (out / REPORT).unlink(missing_ok=True)
        write_record(out / "tune.json", outcome)
        return read_record(out / "tune.json")


def _tuned_product(settings: Settings) -> Product:
    """`fo`, or else the one product that is `like` it."""
    products = products_of(settings)
    if "fo" in products:
        return products["fo"]
    like_fo = [product for product in products.values() if product.options]
    if len(like_fo) != 1:
        raise InputError(
            "task=tune searches FO's settings, so products must include fo, or exactly one "
            "product that is like it."
        )
    return like_fo[0]
