from pytest import approx


def test_fo_price_is_the_highest_among_tiers_that_traded(by_hand):
    fo = by_hand("up_price_duration", "product").loc["fo"]
    assert list(fo.price_usd_per_mw) == [40, 12]
    assert list(fo.hours_pct) == [25, 100]


def test_supplier_mix_by_strike_and_kind(by_hand):
    up = by_hand("up_supplier_mix", "product", "strike_usd_per_mwh")
    assert up.slow_mw["fo", "20 to 25"] == approx((3 + 3 * 9) / 4)
    assert up.share_pct["fo", "50 to 100"] == approx(100 * 3 / 33)
    down = by_hand("down_supplier_mix", "product", "strike_usd_per_mwh")
    assert down.wind_mw["ir", "wind and solar"] == 9
    assert down.share_pct["fo", "15 to 20"] == 100


def test_only_slow_units_are_counted(by_hand):
    assert list(by_hand("slow_units_committed").fo_less_ir_units) == [1, 0]


def test_demand_is_a_share_of_the_interval(by_hand):
    assert list(by_hand("flexibility_demand").demand_pct) == approx([100, 100, 100 / 3, 100])


def test_percentile_of_the_schedule(by_hand):
    assert list(by_hand("schedule_percentile").percentile) == approx([50, 50, 65, 50])
