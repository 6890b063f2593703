"""The paper's Appendix A: what a day's awards would cost in each of its scenarios."""

from pyflex.surrogate.out_of_sample.evaluate import evaluate_day

__all__ = ["evaluate_day"]
