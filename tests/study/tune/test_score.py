import pandas as pd
import pytest

from pyflex.definitions.flexibility_options import FlexibilityOptions
from pyflex.statistics.gain import Gain, gain
from pyflex.study.experiments.tune.score import conclusion
from pyflex.study.experiments.tune.search import overrides


def days(costs, gap, penalty=0):
    columns = {"cost_usd": costs, "gap_usd": gap, "da_penalty_usd": penalty}
    return pd.DataFrame({"block": [0, 1], "weight": [3, 1], **columns})


def test_the_gain_is_weighted_and_each_gap_widens_its_own_side():
    assert gain(days([1000, 2000], 10), days([900, 2100], 4)) == Gain(50, 40, 54, [100, -100])


@pytest.mark.parametrize(
    ("cost", "words"),
    [
        (900, "between $80 and $105 a day, so the gain is larger"),
        (990, "between -$10 and $15 a day, so no gain is shown"),
        (1003, "no gain is shown"),
        (1100, "keep the starting settings"),
    ],
)
def test_a_gain_inside_the_gaps_is_not_claimed(cost, words):
    text = " ".join(conclusion(Gain(7, 0, 9, [7]), days(1000, 20), days(cost, 5)))
    assert words in text
    assert "penalties" not in text


def test_a_saving_bought_with_day_ahead_shortfalls_says_so():
    sentences = conclusion(Gain(7, 0, 9, [7]), days(1000, 0), days(900, 0, penalty=4500))
    assert "add $4,500 a day of day-ahead shortfall penalties" in sentences[-1]


def test_overrides_keep_every_digit():
    rules = FlexibilityOptions(percentiles=(1.1, 50, 98.7654321), volume_penalty=0.175)
    expected = "'market.fo.percentiles=[1.1,50,98.7654321]' market.fo.volume_penalty=0.175"
    assert overrides(rules) == expected
