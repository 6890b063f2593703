# @package _global_
# IR values each MW as FO's buyers do, so that only the products differ.
market:
  ir:
    matched: true
