"""FO's buyers, in the reduced form of the paper's constraints."""

import numpy as np

from pyflex.engine.highs.model import Model


def add(m: Model) -> None:
    """In each tier: bought and self-hedged, up and down, add up to the tier's width.

    With S levels, the volume is the sum over tiers r of r x up + (S - r) x down, plus S x spill.
    """
    options = m.problem.options
    tiers = m.problem.tiers
    widths = m.problem.widths
    up = m.buy_up + m.self_up
    down = m.buy_down + m.self_down
    m.program.equal("width", "buyer period tier", up + down, widths.mw)

    rank = np.arange(1, widths.shape[2] + 1)
    levels = len(rank) + 1
    volume = (up * rank + down * (levels - rank)).sum_last() + m.spill * levels
    hedged_up = (m.self_up * tiers.up_probability).sum_last()
    hedged_down = (m.self_down * tiers.down_probability).sum_last() + m.spill
    cost = (
        volume * options.volume_penalty
        + hedged_up * options.self_up_price
        - hedged_down * options.self_down_price
    )
    m.program.charge(cost * m.hours)
