"""Verdicts by hand, and the whole rule of study=resolve on years that are wholly known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.coverage import ONE_DRAW, trial
from pyflex import Settings
from pyflex.statistics.sample import Estimate
from pyflex.statistics.verdict import Comparison, compare
from pyflex.study.experiments.resolve.allocate import next_steps
from pyflex.study.experiments.resolve.design import Design
from pyflex.study.totals.observations import comparison_of
from tests.statistics.years import COST, DAYS, STRATUM, known_year

pytestmark = pytest.mark.slow

PAIR = ("ir", "fo")


def comparison(usd, half, gap):
    """Of products that cost 10,000 a day, so that 0.1% is 10."""
    return Comparison(PAIR, Estimate(usd, half / 1.959964), 10_000, gap, 0.001)


@pytest.mark.parametrize(
    ("usd", "half", "gap", "expected"),
    [
        (30, 14, 15, "fo"),
        (-30, 14, 15, "ir"),
        (28, 14, 15, "unresolved"),
        (1, 4, 4.9, "equivalent"),
        (1, 4, 5.1, "unresolved"),
        (99, np.nan, 0, "unresolved"),
        (99, 1, np.inf, "unresolved"),
        (1e-6, 0, 0, "equivalent"),
    ],
)
def test_the_verdict(usd, half, gap, expected):
    assert comparison(usd, half, gap).verdict() == expected


@pytest.mark.parametrize(
    ("usd", "half", "gap", "times", "share"),
    [(20, 30, 5, 4, 0.0005), (20, 5, 40, 1, 0.0015), (2, 12, 9, 9, 0.0004)],
)
def test_what_would_settle_it(usd, half, gap, times, share):
    assert comparison(usd, half, gap).needs() == approx((times, share), rel=1e-4)


@pytest.mark.parametrize("slope", [0.7, 1.2])
def test_screened_days_narrow_the_interval_and_a_poor_foresight_does_not_bias_it(slope):
    year, rng = known_year(0).assign(stratum=STRATUM, da_gap_usd=0.0), np.random.default_rng(0)
    year["stratum_days"] = np.bincount(STRATUM)[STRATUM]
    dearer = year.assign(
        product="ir", usd=year.noise, foreseen_usd=slope * year.noise + rng.normal(5e4, 1e4, 357)
    )
    both, held, gains = (
        pd.concat([dearer, year.assign(product="fo", usd=0.0, foreseen_usd=0.0)]),
        [],
        [],
    )
    for _ in range(50):
        turn = both.index.map(pd.Series(rng.random(357)).groupby(STRATUM).rank())
        rows, screened = (
            both[turn <= 5].assign(weight=lambda r: r.stratum_days / 5),
            both[(turn > 5) & (turn <= 35)],
        )
        one, two = (compare(rows, PAIR, "usd", 0.001, more).difference for more in (None, screened))
        held.append(abs(two.value - year.noise.mean()) <= two.margin())
        gains.append(one.margin() / two.margin())
    assert np.mean(held) >= 0.9 and np.median(gains) > 2


def wild_year(seed):
    """Scarcity makes FO dearer on a few days of any stratum, and a merit order foresees most."""
    rng = np.random.default_rng([seed, 8])
    scarce = rng.lognormal(11.5, 1.5, 357) * np.array([3, 2, 2, 1.5, 1, 0.3])[STRATUM]
    missed = rng.normal(3e4, 3e4, 357) + rng.normal(0, 0.05, 357) * scarce
    days = pd.DataFrame({"day": DAYS, "stratum": STRATUM, "da_gap_usd": 0.0, **ONE_DRAW})
    ir = days.assign(product="ir", foreseen_usd=COST, system_cost_usd=COST + missed)
    fo = days.assign(product="fo", foreseen_usd=COST + scarce, system_cost_usd=COST + scarce)
    return pd.concat([ir, fo]), (missed - scarce).mean()


@pytest.mark.parametrize("cleared", [3, 25, 107])
def test_intervals_hold_where_scarcity_is_wild_however_many_days_are_cleared(cleared):
    held, halves, sizes = [], [], np.bincount(STRATUM)
    for seed in range(40):
        (year, truth), rng = wild_year(seed), np.random.default_rng(seed)
        turn = year.index.map(pd.Series(rng.random(357)).groupby(STRATUM).rank())
        rows = year[turn <= 2].assign(stratum_days=lambda r: sizes[r.stratum], weight=1.0)
        seen = (turn > 2) & ((turn <= cleared) | (year.stratum < 2))
        more = pd.concat([year[seen].assign(share=np.nan), year[seen & (turn <= 9)]])
        found = compare(rows, PAIR, "system_cost_usd", 0.001, more).difference
        held.append(abs(found.value - truth) <= found.margin())
        halves.append(found.margin())
    assert np.mean(held) >= 0.9 and (np.median(halves) < 0.002 * COST) == (cleared == 107)


def test_where_scarcity_is_wild_far_more_days_are_cleared_than_replayed():
    settings, (year, truth) = Settings(), wild_year(0)
    rows, more = trial(settings, year, 70, np.random.default_rng(0))
    found = comparison_of(rows, PAIR, settings, more)
    assert (
        found.verdict() == "ir" and abs(found.difference.value - truth) < found.difference.margin()
    )
    assert more.day.nunique() > 5 * more.day[more.draw > 0].nunique()


@pytest.mark.parametrize("precision", [0.002, 0.003])
def test_a_run_goes_on_to_its_precision_and_little_further(precision):
    settings = Settings(study={"budget_min": 1, "precision": precision})
    rows, more = trial(settings, wild_year(0)[0], 357, np.random.default_rng(0))
    found = comparison_of(rows, PAIR, settings, more)
    assert 0.9 < found.difference.margin() / (precision * found.cost) <= 1


def resolved(seed, planted):
    """Where study=resolve ends, in a year in which IR truly costs the share `planted` more."""
    year, settings = known_year(seed), Settings()
    dearer = year.cost * (1 + planted) + year.noise - year.noise.mean()
    both = [
        year.assign(product=p, system_cost_usd=usd)
        for p, usd in (("ir", dearer), ("fo", year.cost))
    ]
    rows = pd.concat([each.assign(draw=0, stratum=STRATUM) for each in both])
    seen = trial(settings, rows, 70, np.random.default_rng(seed))[0]
    found = comparison_of(seen, PAIR, settings)
    error = found.difference.value - planted * year.cost.mean()
    return found.verdict(), abs(error) <= found.difference.margin(), seen.day.nunique()


def test_a_planted_difference_is_found_and_stopping_early_keeps_the_coverage():
    verdicts, held, days = zip(*(resolved(seed, 0.003) for seed in range(20)), strict=True)
    assert set(verdicts) == {"fo"} and np.mean(held) >= 0.9 and min(days) < 60


def test_no_difference_is_seldom_taken_for_one():
    verdicts = [resolved(seed, 0.0)[0] for seed in range(10)]
    assert sum(verdict in PAIR for verdict in verdicts) <= 1


def test_no_budget_ends_with_an_interval_before_every_stressed_day_is_cleared():
    """The strata within the top tenth have 11 and 18 days, and an interval needs two of each."""
    strata = pd.DataFrame({"day": DAYS, "stratum": STRATUM})
    design, rounds = Design.after(Settings(), strata, []), []
    while min(np.add(design.days, design.replayed)) < 3:
        rounds.append(next_steps(design, pd.DataFrame(), pd.DataFrame(), 0.0))
        for step in rounds[-1]:
            design.take(step)
            cleared = np.add(design.days, design.day_ahead_only)[:2].tolist()
            assert min(design.days) < 2 or cleared == [11, 18]
    assert [step.kind for step in rounds[0]] == ["day"] * 6
    assert (design.days, design.replayed) == ([2] * 6, [1] * 6)
    assert design.day_ahead_only == [9, 16, 1, 1, 1, 1]


def test_a_study_of_perfect_foresight_takes_whole_days():
    strata = pd.DataFrame({"day": DAYS, "stratum": STRATUM})
    design = Design.after(Settings(products=("ir", "perfect")), strata, [])
    while min(design.days) < 3:
        for step in next_steps(design, pd.DataFrame(), pd.DataFrame(), 0.0):
            design.take(step)
    assert (design.days, design.day_ahead_only) == ([11, 18, 3, 3, 3, 3], [0] * 6)
