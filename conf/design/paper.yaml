# @package _global_
# The paper's sequence: no reliability unit commitment, no virtual bids, and real time at the strikes.
market:
  sequence: paper
