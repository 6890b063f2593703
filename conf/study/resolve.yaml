# @package _global_
# Random days, draws of the weather and tighter gaps, until there is a verdict or the time is spent.
products: [ir, ir_matched, fo, none, perfect]
study:
  budget_min: 120
solver:
  time_limit_s: 60
