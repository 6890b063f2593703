from pytest import approx

from pyflex import analyse
from tests.analysis.by_hand import write_results


def test_two_days_give_the_findings_sizes_and_agree_with_nothing(by_hand):
    table = by_hand("findings", "finding")
    slow = table.loc["Upward volume from units that are not fast"]
    assert (slow.ir, slow.fo) == (0, approx(100 * 30 / 33))
    above = table.loc["Hours with net load scheduled above its median"]
    assert (above.ir, above.fo) == (0, 25)
    assert set(table.agreement) == {"cannot tell"}


def test_with_an_interval_findings_agree_or_differ_by_direction(tmp_path, monkeypatch):
    """The two days are taken as all that a year has, so nothing is left to chance."""
    monkeypatch.setattr("pyflex.statistics.sample.LEAST_DAYS", 2)
    monkeypatch.setattr("pyflex.statistics.sample.WHOLE_YEAR_DAYS", 2)
    results = write_results(tmp_path)
    results.days[["stratum", "stratum_days"]] = 0, 2
    agreement = analyse(results, "findings").set_index("finding").agreement
    assert agreement["Upward volume from units that are not fast"] == "agrees"
    # The paper's buyers pay more for day-ahead energy under FO; these pay only under IR.
    assert agreement["Buyers' net daily payment for day-ahead energy"] == "differs"


def test_results_from_the_papers_text(by_hand):
    ours = by_hand("text_results", "result").ours
    assert ours["Net load forecast error, mean"] == approx((3 - 3 * 4) / 4)
    assert ours["Hours in which FO commits more slow units than IR"] == 25
    assert ours["Hours with less FO than IR bought"] == 25
    # 20 GW of the paper's 69 GW, for 400 MW of units.
    assert ours["Hours with low net load (median under 116 MW) and less FO than IR"] == 25
    assert ours["Buyers' net daily payment for day-ahead energy, FO less IR"] == approx(-500)
