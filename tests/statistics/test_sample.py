"""Intervals against textbook formulas, and against years that are wholly known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from pyflex.forecast.draws import strata
from pyflex.statistics.sample import Sample
from tests.statistics import reference
from tests.statistics.years import DAYS, STRATUM, known_year


def drawn(rng, taken):
    """A stratified sample of the year's days, and their places in it."""
    sizes = np.bincount(STRATUM)
    places = np.concatenate(
        [rng.choice(np.flatnonzero(h == STRATUM), n, replace=False) for h, n in enumerate(taken)]
    )
    stratum = STRATUM[places]
    columns = {
        "stratum": stratum,
        "stratum_days": sizes[stratum],
        "weight": (sizes / taken)[stratum],
    }
    return pd.DataFrame({"day": DAYS[places], **columns}), places


def one_stratum(days, of):
    return pd.DataFrame({"day": DAYS[:days], "weight": 1.0, "stratum": 0, "stratum_days": of})


def test_one_stratum_gives_students_interval_less_the_share_that_is_known():
    values = np.linspace(-3, 9, 12)
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    found = Sample(one_stratum(12, 360)).mean(values)
    assert (found.value, found.margin()) == approx((3, (high - low) / 2 * (1 - 12 / 360) ** 0.5))


@pytest.mark.parametrize("seed", range(12))
def test_the_interval_is_that_of_a_second_version_of_the_formulas(seed):
    rng = np.random.default_rng(seed)
    rows, _ = drawn(rng, rng.integers(2, 6, size=6))
    if seed % 4 == 0:  # A short case is a sample of a year like it.
        rows["stratum_days"] = rows.stratum_days // 2
        rows["weight"] = rows.stratum_days / rows.groupby("stratum").day.transform("size")
    replayed = seed % 3 > 0
    heavy_tailed = seed % 2 > 0
    if replayed:
        counts = rng.integers(1, 5, size=6)
        draws = [
            (day, draw.rank, draw.high - draw.low)
            for day, stratum in zip(rows.day, rows.stratum, strict=True)
            for draw in strata(day, int(counts[stratum]), seed)
        ]
        rows = pd.DataFrame(draws, columns=["day", "rank", "share"]).merge(rows)
        rows = rows.sort_values(["day", "rank"])
    rows["usd"] = rng.standard_t(3, len(rows)) * rng.lognormal(0, 1, 6)[rows.stratum]
    expected = reference.half_interval(
        rows if replayed else rows.assign(share=1.0), replayed, heavy_tailed
    )
    assert Sample(rows).mean(rows.usd, heavy_tailed=heavy_tailed).margin() == approx(expected)


def test_every_day_of_a_year_leaves_no_doubt_but_a_short_case_is_a_sample_of_one():
    values = np.random.default_rng(0).normal(size=357)
    assert Sample(one_stratum(357, 357)).mean(values).margin() == 0
    error = Sample(one_stratum(14, 14)).mean(values[:14]).error
    assert error == approx(stats.sem(values[:14]) * (1 - 14 / 365) ** 0.5)


@pytest.mark.parametrize(
    "rows",
    [
        one_stratum(6, 360),
        one_stratum(30, 360).drop(columns="stratum"),
        one_stratum(9, 9).assign(stratum=[0] * 8 + [1]),
    ],
)
def test_too_few_days_or_days_not_drawn_at_random_give_no_interval(rows):
    assert np.isnan(Sample(rows).mean(np.arange(len(rows))).margin())


def test_a_rare_quantity_seen_on_few_days_gives_none_either():
    sample = Sample(one_stratum(30, 360))
    assert np.isnan(sample.mean(np.arange(30) < 4, rare=True).margin())
    assert sample.mean(np.arange(30) < 5, rare=True).margin() > 0


def test_a_ratio_has_the_textbook_error():
    rng = np.random.default_rng(1)
    x = rng.uniform(1, 2, 40)
    y = 3 * x + rng.normal(size=40)
    found = Sample(one_stratum(40, 10**9)).of(lambda m: m.y / m.x, pd.DataFrame({"x": x, "y": y}))
    ratio = y.sum() / x.sum()
    assert (found.value, found.error) == approx((ratio, stats.sem(y - ratio * x) / x.mean()))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("column", ["cost", "penalty"])
def test_intervals_cover_a_known_year_nine_times_in_ten(column, seed):
    year, rng, held = known_year(seed)[column].to_numpy(), np.random.default_rng(seed), []
    for _ in range(250):
        rows, places = drawn(rng, [9, 11, 12, 9, 9, 10])
        found = Sample(rows).mean(year[places], rare=column == "penalty")
        if not np.isnan(found.margin()):
            held.append(abs(found.value - year.mean()) <= found.margin())
    assert len(held) > 200 and np.mean(held) >= 0.9


def test_and_so_they_do_where_only_the_weather_is_sampled():
    """Each day costs exp(z) for a standard normal z, whose mean is the root of e."""
    held = []
    for seed in range(60):
        draws = [(day, d.rank, d.high - d.low) for day in DAYS[:350] for d in strata(day, 2, seed)]
        rows = pd.DataFrame(draws, columns=["day", "rank", "share"]).merge(one_stratum(350, 350))
        found = Sample(rows).mean(np.exp(stats.norm.ppf(rows["rank"])))
        held.append(abs(found.value - np.exp(0.5)) <= found.margin())
    assert np.mean(held) >= 0.9 and found.margin() < 0.3
