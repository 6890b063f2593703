"""The case as a whole: its buses and loads, and what is in service."""

from pathlib import Path

import pandas as pd

from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.schema import LARGEST
from pyflex.sources.readers.horizon import Horizon
from pyflex.sources.readers.matpower import branches
from pyflex.sources.readers.matpower.generators import add_generators
from pyflex.sources.readers.matpower.matrix import Matrix, bus_names
from pyflex.sources.readers.matpower.text import Field, read_fields

_REQUIRED = ("baseMVA", "bus", "gen", "branch")
_KNOWN = (*_REQUIRED, "version", "gencost", "dcline", "genfuel", "gentype", "bus_name", "areas")
_USER_TERMS = ("A", "N", "H", "Cw")
_ISOLATED = 4
# By matrix: the start of its rows' names, its column of status, and its columns of buses.
_EQUIPMENT = {
    "gen": ("g", "GEN_STATUS", ["GEN_BUS"]),
    "branch": ("l", "BR_STATUS", ["F_BUS", "T_BUS"]),
    "dcline": ("dc", "BR_STATUS", ["F_BUS", "T_BUS"]),
}


def read_matpower(path: Path, problems: Problems) -> Case:
    fields = read_fields(path, problems)
    _check_fields(fields, path.name, problems)
    base_mva = _base(fields["baseMVA"])
    fields.setdefault("dcline", Field(path.name, "dcline", 1, "[]"))
    bus, gen, branch, dcline = (Matrix(fields[name], problems) for name in ("bus", *_EQUIPMENT))
    problems.raise_if_any()
    live = _live_buses(bus)
    gen_on, branch_on, dcline_on = (_in_service(each, bus, live) for each in (gen, branch, dcline))
    problems.raise_if_any()

    horizon, names, mw = Horizon(path.name, 1), bus_names(live.BUS_I), live.PD + live.GS
    horizon.bus_loads(names.tolist(), mw.to_numpy()[:, None])
    if live.GS.any():
        problems.note(f"Shunts (GS) count as load, {live.GS.sum():,.6g} MW in all.")
    add_generators(horizon, gen, gen_on, fields, mw.abs().sum())
    if len(live) > 1 and not branch_on.any():
        cause = f"none is in service, so each of the buses {listing(names)} is an island"
        raise fields["branch"].refused(cause, "join them by branches")
    grid = {
        "buses": pd.DataFrame({"bus": names, "zone": live.BUS_AREA.map("{:g}".format)}),
        "lines": branches.lines(branch, branch_on, base_mva),
        "links": branches.links(dcline, dcline_on),
    }
    matrices = {"buses": "bus", "lines": "branch", "links": "dcline"}
    matrices |= {"units": "gen", "offers": "gencost"}
    problems.labels = {table: f"{path.name}, mpc.{name}" for table, name in matrices.items()}
    problems.columns = {"reactance_pu": "BR_X", "phase_shift_deg": "SHIFT", "up_to_mw": "output"}
    problems.columns |= {"from_bus": "F_BUS", "to_bus": "T_BUS", "min_mw": "PMIN", "max_mw": "PMAX"}
    name = path.name.removesuffix(".gz").removesuffix(".m")
    return horizon.case(name, "A MATPOWER case", problems, **(grid if branch_on.any() else {}))


def _check_fields(fields: dict[str, Field], file: str, problems: Problems) -> None:
    if missing := [f"mpc.{name}" for name in _REQUIRED if name not in fields]:
        raise refusal(file, f"there is no {' or '.join(missing)}", "give a whole MATPOWER case")
    if "version" in fields and (version := fields["version"].text.strip("'\"")) != "2":
        raise fields["version"].refused(
            f"this is version {version[:20]}", "give a case of version 2"
        )
    given = [name for name, field in fields.items() if field.text.strip("[]{} \t\r\n")]
    if added := [name for name in _USER_TERMS if name in given]:
        cause = "pyflex cannot add a user's own constraints or costs"
        raise fields[added[0]].refused(cause, f"remove {listing(f'mpc.{name}' for name in added)}")
    if unread := [f"mpc.{name}" for name in given if name not in _KNOWN]:
        problems.note(f"{file}: these fields are not read: {listing(unread)}.")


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
    cause = "is isolated (type 4), and so an island that holds load"
    fix = "make its PD 0 to leave the load out, or give it another type and a branch"
    bus.check(~dead | (rows.PD == 0), "BUS_I", cause, fix)
    if dead.any():
        named = listing(bus_names(rows.BUS_I[dead]))
        bus.problems.note(f"Left out, as they are isolated (type 4): the bus(es) {named}.")
    return rows[~dead]


def _in_service(matrix: Matrix, bus: Matrix, live: pd.DataFrame) -> pd.Series:
    """As in MATPOWER, a line to an isolated bus is out of service too."""
    prefix, status, ends = _EQUIPMENT[matrix.field.name]
    rows = matrix.rows
    on = rows[status] > 0
    for end in ends:
        fix = "correct the number, or add the bus"
        matrix.check(rows[end].isin(bus.rows.BUS_I), end, "is not in mpc.bus", fix)
        isolated = rows[end].isin(bus.rows.BUS_I) & ~rows[end].isin(live.BUS_I)
        if matrix.field.name == "gen":
            cause = "is isolated (type 4), and so an island that holds this unit"
            fix = "make its GEN_STATUS 0 to leave it out, or give the bus another type and a branch"
            matrix.check(~(on & isolated), end, cause, fix)
        on &= ~isolated
    if not on.all():
        named = listing(f"{prefix}{row}" for row in rows.index[~on])
        matrix.problems.note(f"Out of service in mpc.{matrix.field.name}, and left out: {named}.")
    return on
