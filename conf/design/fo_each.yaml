# @package _global_
# Each buyer's options are triggered by its own imbalance alone.
market:
  fo:
    trigger: each
