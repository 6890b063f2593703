from pytest import approx


def test_findings_agree_or_differ_by_direction(by_hand):
    table = by_hand("findings", "finding")
    slow = table.loc["Upward volume from units that are not fast"]
    assert (slow.ir, slow.fo, slow.agreement) == (0, approx(100 * 30 / 33), "agrees")
    above = table.loc["Hours with net load scheduled above its median"]
    assert (above.ir, above.fo) == (0, 25)
    # The paper's buyers pay more for day-ahead energy under FO; these pay only under IR.
    assert table.agreement["Buyers' net daily payment for day-ahead energy"] == "differs"


def test_two_weeks_neither_confirm_nor_refute_the_papers_system_cost(by_hand):
    assert by_hand("findings").agreement[0] == "cannot tell"


def test_results_from_the_papers_text(by_hand):
    ours = by_hand("text_results", "result").ours
    assert ours["Net load forecast error, mean"] == approx((3 - 3 * 4) / 4)
    assert ours["Hours in which FO commits more slow units than IR"] == 25
    assert ours["Hours with less FO than IR bought"] == 25
    # 20 GW of the paper's 69 GW, for 400 MW of units.
    assert ours["Hours with low net load (median under 116 MW) and less FO than IR"] == 25
    assert ours["Buyers' net daily payment for day-ahead energy, FO less IR"] == approx(-500)
