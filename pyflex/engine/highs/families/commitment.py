"""Starts and stops follow the status."""

from pyflex.engine.highs.model import UNIT, Model


def add(m: Model) -> None:
    """on[t] - on[t-1] = start[t] - stop[t]"""
    m.program.equal("status", UNIT, m.on - m.was_on, m.start - m.stop, where=m.linked)
