# @package _global_
# The sequence that US operators run, which is the default.
market:
  sequence: operator
