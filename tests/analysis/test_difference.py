import numpy as np
import pytest
from pytest import approx

from pyflex import analyse
from tests.analysis.by_hand import write_results


def test_difference_by_each_measure_with_the_larger_gap(by_hand):
    table = by_hand("difference", "measure")
    assert table.difference_usd["simulated"] == approx(7020 - (7100 + 37.5 - 3))
    assert table.difference_usd["out_of_sample"] == approx(-100 + 4 * (255 - 30))
    assert table.difference_usd["out_of_sample_alt"] == approx(-100 + 4 * (41.25 - 30))
    assert set(table.gap_band_usd) == {1 + 3 * 5}
    assert set(table.verdict) == {"unresolved"}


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
    assert set(table.verdict) == {"unresolved"}
