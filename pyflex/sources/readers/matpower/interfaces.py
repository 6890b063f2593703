"""The limits on sums of branch flows in `mpc.if`, as MATPOWER's toggle_iflims reads them."""

import numpy as np
import pandas as pd

from pyflex.case.problems import Problems
from pyflex.sources.readers.horizon import HARD_LIMIT_PRICE, Horizon
from pyflex.sources.readers.matpower.matrix import Matrix
from pyflex.sources.readers.matpower.text import Field


def add_interfaces(
    horizon: Horizon, fields: dict[str, Field], branch_on: pd.Series, problems: Problems
) -> None:
    if "if.lims" not in fields:
        return
    if "if.map" not in fields:
        raise fields["if.lims"].refused("there is no mpc.if.map", "list each interface's branches")
    members = Matrix(fields["if.map"], problems)
    limits = Matrix(fields["if.lims"], problems)
    problems.raise_if_any()
    row = members.rows.BRANCHIDX.abs()
    members.check(row.isin(branch_on.index), "BRANCHIDX", "is no row of mpc.branch", "correct it")
    live = members.rows[row.isin(branch_on.index[branch_on])]
    numbers = limits.rows.IFNUM
    limits.check(~numbers.duplicated(), "IFNUM", "is a duplicate", "keep one row")
    limits.check(numbers.isin(live.IFNUM), "IFNUM", "has no branch in service", "remove the row")
    in_order = limits.rows.LOWER <= limits.rows.UPPER
    limits.check(in_order, "LOWER", "is above UPPER", "put them in order")
    problems.raise_if_any()
    branches = dict(iter(live.BRANCHIDX.groupby(live.IFNUM)))
    for number, least, most in limits.rows.itertuples(index=False):
        signed = branches[number]
        weights = signed.map(np.sign).groupby(signed.abs().map("l{:.0f}".format)).sum()
        horizon.interface(f"if{number:g}", dict(weights), least, most, HARD_LIMIT_PRICE)
