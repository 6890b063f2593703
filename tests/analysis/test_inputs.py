from pytest import approx


def test_supply_curve_is_in_merit_order(by_hand):
    curve = by_hand("supply_curve")
    assert list(curve.price_usd_per_mwh) == [20, 25, 60]
    assert list(curve.cumulative_mw) == [40, 100, 400]


def test_forecast_width_error_and_calibration(by_hand):
    assert list(by_hand("interval_width").width_pct) == approx([18, 18])
    assert list(by_hand("forecast_error").error_pct) == approx([3, -4])
    # The actuals, 103 and 96 MW, lie at percentiles 65 and 30.
    assert list(by_hand("calibration", "percentile").observed_pct[[29, 31, 64, 66]]) == [
        0,
        50,
        50,
        100,
    ]


def test_the_first_tier_is_at_the_highest_net_load(by_hand):
    tiers = by_hand("tier_sizes", "net_load_interval")
    assert tiers.mean_mw.to_dict() == {"5 to 80": 15, "80 to 95": 3}
    assert tiers.median_pct["80 to 95"] == approx(100 / 6)


def test_ir_steps_have_their_weighted_mean_width(by_hand):
    assert list(by_hand("ir_demand_curves").mean_mw) == approx([(4 + 3 * 8) / 4])
