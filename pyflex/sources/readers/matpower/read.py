"""The case as a whole: its buses and loads, and what is in service."""

from pathlib import Path

import pandas as pd

from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import LARGEST
from pyflex.sources.readers.horizon import Horizon
from pyflex.sources.readers.matpower import branches
from pyflex.sources.readers.matpower.fields import usable_fields
from pyflex.sources.readers.matpower.generators import add_generators
from pyflex.sources.readers.matpower.interfaces import add_interfaces
from pyflex.sources.readers.matpower.matrix import Matrix, bus_names
from pyflex.sources.readers.matpower.text import Field, read_fields

_ISOLATED = 4
# Behind a hard limit that redispatch barely relieves, an LMP is thousands of times any offer.
_FIRM_PRICE = 1e7
# By matrix: the start of its rows' names, its column of status, and its columns of buses.
_EQUIPMENT = {
    "gen": ("g", "GEN_STATUS", ["GEN_BUS"]),
    "branch": ("l", "BR_STATUS", ["F_BUS", "T_BUS"]),
    "dcline": ("dc", "BR_STATUS", ["F_BUS", "T_BUS"]),
}


def read_matpower(path: Path, problems: Problems) -> Case:
    fields = usable_fields(read_fields(path), path.name, problems)
    base_mva = _base(fields["baseMVA"])
    fields.setdefault("dcline", Field(path.name, "dcline", 1, "[]"))
    bus, gen, branch, dcline = (Matrix(fields[name], problems) for name in ("bus", *_EQUIPMENT))
    problems.raise_if_any()
    live = _live_buses(bus)
    gen_on, branch_on, dcline_on = (_in_service(each, bus, live) for each in (gen, branch, dcline))
    problems.raise_if_any()

    horizon = Horizon(path.name, 1)
    horizon.firm_price = _FIRM_PRICE
    names = bus_names(live.BUS_I)
    load_mw = live.PD + live.GS
    horizon.bus_loads(names.tolist(), load_mw.to_numpy()[:, None])
    if live.GS.any():
        problems.note(f"Shunts (GS) count as load, {live.GS.sum():,.6g} MW in all.")
    taken_mw = load_mw.abs().sum() + dcline.rows.LOSS0[dcline_on].abs().sum()
    add_generators(horizon, gen, gen_on, fields, taken_mw)
    if len(live) > 1 and branch.rows.empty and not dcline_on.any():
        cause = f"there is none, so nothing joins the buses {listing(names)}"
        raise fields["branch"].refused(cause, "join them by branches or DC lines")
    add_interfaces(horizon, fields, branch_on, problems)
    grid = {
        "buses": pd.DataFrame({"bus": names, "zone": live.BUS_AREA.map("{:g}".format)}),
        "lines": branches.lines(horizon, branch, branch_on, base_mva),
        "links": branches.links(horizon, dcline, dcline_on, fields.get("dclinecost")),
    }
    if not branch_on.any() and not dcline_on.any():
        # With no lines at all the buses would be one copper plate, where each is an island.
        grid["lines"] = branches.out_of_service(branch)
    if len(live) == 1:
        grid = {}
    matrices = {"buses": "bus", "lines": "branch", "links": "dcline", "interfaces": "if"}
    matrices |= {"units": "gen", "offers": "gencost"}
    problems.labels = {table: f"{path.name}, mpc.{name}" for table, name in matrices.items()}
    problems.columns = {"reactance_pu": "BR_X", "phase_shift_deg": "SHIFT", "up_to_mw": "output"}
    problems.columns |= {"from_bus": "F_BUS", "to_bus": "T_BUS", "min_mw": "PMIN", "max_mw": "PMAX"}
    name = path.name.removesuffix(".gz").removesuffix(".m")
    return horizon.case(name, "A MATPOWER case", problems, **grid)


def _base(field: Field) -> float:
    values = field.numbers(field.text.strip("[]"), field.line)
    if len(values) != 1 or not 0 < values[0] <= LARGEST:
        raise field.refused(f"{field.text[:40]} is not a base", "write a number above 0")
    return values[0]


def _live_buses(bus: Matrix) -> pd.DataFrame:
    rows = bus.rows
    bus.check((rows.BUS_I % 1 == 0) & (rows.BUS_I >= 0), "BUS_I", "is no bus number", "correct it")
    bus.check(~rows.BUS_I.duplicated(), "BUS_I", "is a duplicate", "give each bus its own number")
    bus.check(rows.BUS_TYPE.isin([1, 2, 3, 4]), "BUS_TYPE", "is not known", "write 1, 2, 3 or 4")
    dead = rows.BUS_TYPE == _ISOLATED
    if dead.all():
        raise bus.field.refused("no bus is in service", "add one of type 1, 2 or 3")
    if dead.any():
        named = listing(bus_names(rows.BUS_I[dead]))
        bus.problems.note(
            f"Left out as in MATPOWER, with {rows.PD[dead].sum():,.6g} MW of load and all else "
            f"that is on them, as they are isolated (type 4): the bus(es) {named}."
        )
    return rows[~dead]


def _in_service(matrix: Matrix, bus: Matrix, live: pd.DataFrame) -> pd.Series:
    """As in MATPOWER, what is at an isolated bus is out, and a branch of negative status is in."""
    prefix, status, ends = _EQUIPMENT[matrix.field.name]
    rows = matrix.rows
    on = rows[status] != 0 if matrix.field.name == "branch" else rows[status] > 0
    for end in ends:
        fix = "correct the number, or add the bus"
        matrix.check(rows[end].isin(bus.rows.BUS_I), end, "is not in mpc.bus", fix)
        on &= rows[end].isin(live.BUS_I)
    if not on.all():
        named = listing(f"{prefix}{row}" for row in rows.index[~on])
        matrix.problems.note(f"Out of service in mpc.{matrix.field.name}, and left out: {named}.")
    return on
