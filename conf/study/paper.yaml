# The study of Spyrou et al., arXiv:2410.21706.
weeks: 12
scenarios: 5000
out_of_sample:
  enabled: true
