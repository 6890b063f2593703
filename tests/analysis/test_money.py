"""The four tables, against sums done by hand. The days weigh 1 and 3."""

from pytest import approx


def test_costs_are_weighted_and_leave_out_day_ahead_penalties(by_hand):
    ir = by_hand("costs", "product").loc["ir"]
    assert ir.da_cost_usd == 1000 + 3 * 2000
    assert ir.rt_cost_usd == 90 - 3 * 40
    assert ir.rt_penalty_usd == 50
    assert ir.system_cost_usd == 7020
    assert ir.da_gap_usd == 4 + 3 * 2
    assert ir.da_gap_max_pct == approx(0.4)


def test_settlements_count_wind_as_a_seller_of_ir(by_hand):
    table = by_hand("settlements", "product")
    assert list(table.loc["ir"]) == approx([146, 0, 0, -30, -116, 100 * 30 / 146])
    assert list(table.loc["fo"]) == approx([160, -160, -40, 40, 0, 100])


def test_sellers_margin_is_flexibility_revenue_less_their_own_real_time_cost(by_hand):
    table = by_hand("seller_cash_flows", "product", "statistic")
    # IR's days: 90 + 45 - 90 = 45 and 18 - 60 + 40 = -2. Day-ahead energy and reserves stay out.
    assert table.margin_usd["ir", "mean"] == approx((45 - 3 * 2) / 4)
    assert table.margin_usd["ir", "std"] == approx(47 * 3**0.5 / 4)
    # FO's days: 100 - 40 - 37.5 and 20. The wind farm's saving is not a seller's.
    assert table.margin_usd["fo", "mean"] == approx((22.5 + 3 * 20) / 4)


def test_buyers_day_ahead_energy_stands_beside_their_total(by_hand):
    ir = by_hand("buyer_cash_flows", "product", "statistic").loc["ir", "mean"]
    assert ir.total_usd == approx((2 - 30 - 45 + 3 * 60) / 4)
    assert ir.da_energy_usd == approx(-2000 / 4)


def test_prices_use_the_settling_stage_and_weight_payments_by_volume(by_hand):
    table = by_hand("prices", "product")
    assert table.rt_energy_usd_per_mwh["ir"] == 30
    assert table.up_usd_per_mw["ir"] == approx((10 + 3 * 2) / 4)
    assert table.up_usd_per_mw["fo"] == approx(100 / (6 + 3 * 9))


def test_shortfalls(by_hand):
    table = by_hand("shortfalls", "product", "stage", "item")
    assert list(table.loc["ir", "da", "flex_up"]) == [7, 4200]
    assert list(table.loc["ir", "rt", "spinning"]) == [0.5, 50]


def test_slopes_are_in_dollars_a_megawatt_hour(by_hand):
    slopes = by_hand("rt_cost_slopes", "product", "direction").slope_usd_per_mwh
    assert [slopes["ir", "up"], slopes["ir", "down"], slopes["fo", "up"]] == approx([60, 20, 25])
