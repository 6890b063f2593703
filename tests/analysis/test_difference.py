import numpy as np
import pytest
from pytest import approx
from scipy import stats

from pyflex import analyse
from pyflex.analysis.difference import sampling_margin, verdict
from tests.analysis.by_hand import write_results


def test_difference_by_each_measure_with_the_larger_gap(by_hand):
    table = by_hand("difference", "measure")
    assert table.difference_usd["simulated"] == approx(7020 - (7100 + 37.5 - 3))
    assert table.difference_usd["out_of_sample"] == approx(-100 + 4 * (255 - 30))
    assert table.difference_usd["out_of_sample_alt"] == approx(-100 + 4 * (41.25 - 30))
    assert set(table.gap_band_usd) == {1 + 3 * 5}
    assert set(table.verdict) == {"too_few_weeks"}


def test_weeks_are_not_weighted_one_by_one(by_hand):
    weeks = by_hand("weekly_difference")
    assert list(weeks.out_of_sample_usd) == [125, 225]
    assert list(weeks.gap_band_usd) == [4, 5]


def test_error_of_the_fast_model(by_hand):
    ir = by_hand("out_of_sample_error", "product").loc["ir"]
    assert (ir.error_pct, ir.largest_error_usd) == (approx(1), 4)


@pytest.mark.parametrize("bound", [np.nan, -np.inf])
def test_a_solve_with_no_bound_resolves_nothing(tmp_path, bound):
    results = write_results(tmp_path, da_solves=[[(1.0, 1.0, bound, np.inf)]] * 2)
    table = analyse(results, "difference")
    assert set(table.gap_band_usd) == {np.inf}
    assert set(table.verdict) == {"inside_gap"}


def test_equal_weights_give_students_interval():
    weeks = np.random.default_rng(0).normal(5, 2, 12)
    low, high = stats.ttest_1samp(weeks, 0).confidence_interval()
    assert sampling_margin(weeks, np.full(12, 4)) == approx(48 * (high - low) / 2, rel=0.02)


def test_the_margin_covers_the_truth_about_95_times_in_100(monkeypatch):
    monkeypatch.setattr("pyflex.analysis.difference.RESAMPLES", 400)
    weights = np.array([1, 1, 2, 2, 3, 4, 4, 5, 6, 6, 7, 10])
    years = np.random.default_rng(0).normal(size=(600, 12))
    covered = [abs(weights @ year) <= sampling_margin(year, weights) for year in years]
    assert 0.92 <= np.mean(covered) <= 0.98


@pytest.mark.parametrize(
    ("usd", "sampling", "gap", "expected"),
    [
        (10, 4, 5, "fo"),
        (-10, 4, 5, "ir"),
        (8, 4, 5, "inside_sum"),
        (-8, 9, 5, "inside_sampling"),
        (4.5, 4, 5, "inside_gap"),
        (3, 4, 5, "inside_both"),
        (99, np.nan, 5, "too_few_weeks"),
    ],
)
def test_verdict(usd, sampling, gap, expected):
    assert verdict(usd, sampling, gap, ("ir", "fo")) == expected
