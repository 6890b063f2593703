# @package _global_
# The study of Spyrou et al., arXiv:2410.21706.
study:
  weeks: 12
  scenarios: 5000
  out_of_sample:
    enabled: true
market:
  sequence: paper
