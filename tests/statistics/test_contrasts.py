import pandas as pd
from pytest import approx

from pyflex.statistics.contrasts import difference_of_statistic, percent_of_saving
from pyflex.statistics.sample import Sample

DAYS = pd.DataFrame({"day": range(8), "weight": 1.0, "stratum": 0, "stratum_days": 365})
BASE = pd.Series([100.0, 140, 90, 300, 120, 110, 95, 180])
SAVED = pd.Series([4.0, 12, 0, 60, 8, 4, 4, 20])


def test_a_product_that_saves_a_quarter_on_every_day_has_that_share_with_no_error():
    costs = {"none": BASE, "ir": BASE - SAVED / 4, "perfect": BASE - SAVED}
    rows = pd.concat(DAYS.assign(product=key, system_cost_usd=usd) for key, usd in costs.items())
    share = percent_of_saving(rows.reset_index(drop=True), "none", "ir", "perfect", None)
    assert (share.value, share.error) == approx((25, 0), abs=1e-9)


def test_a_difference_of_means_has_the_error_of_the_paired_differences():
    first = pd.DataFrame({"own_name": BASE})
    second = pd.DataFrame({"usd": BASE - SAVED})
    found = difference_of_statistic(Sample(DAYS), lambda means: means.usd, first, second, False)
    assert (found.value, found.error) == approx((14, SAVED.sem() * (1 - 8 / 365) ** 0.5))
