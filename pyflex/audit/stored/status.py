"""Whether each unit is on, and for how long it has been."""

import numpy as np

from pyflex.audit.arrays import before
from pyflex.audit.findings import Flags, Floats


class Status:
    """By [unit, time].

    Attributes:
        was_on: the status in the interval before.
        lasted_h: how long `was_on` had lasted; infinite if that is not known.
        hours_at_end: by unit, how long the last status has lasted.
    """

    def __init__(self, on: Flags, on_before: Floats, hours_before: Floats, hours: float) -> None:
        self.on = on
        self.was_on = before(np.where(np.isnan(on_before), on[:, :1], on_before), on) > 0
        self.starts = on & ~self.was_on
        self.stops = self.was_on & ~on
        lasted = np.where(np.isnan(hours_before), np.inf, hours_before)[:, 0]
        self.lasted_h = np.empty(on.shape)
        for now in range(on.shape[1]):
            self.lasted_h[:, now] = lasted
            lasted = np.where(on[:, now] == self.was_on[:, now], lasted, 0.0) + hours
        self.hours_at_end = lasted[:, None]
