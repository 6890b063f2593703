# @package _global_
# IR is worth a flat $55/MW in both directions, as at CAISO.
market:
  ir:
    up_prices: [55, 55, 55, 55]
    down_prices: [55, 55, 55, 55]
