# @package _global_
# The defaults: a stepped IR demand curve, and one trigger for all FO buyers.
market: {}
