# @package _global_
market:
  fo:
    percentiles: [10, 50, 90]
  rt:
    commit_every_min: 720
    commit_window_min: 780
