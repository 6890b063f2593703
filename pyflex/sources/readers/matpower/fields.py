"""Which of a case's fields are read, which change nothing, and which are refused."""

import re

from pyflex.case.problems import Problems, refusal
from pyflex.sources.readers.extras import Extras, is_ignored, leave_out
from pyflex.sources.readers.matpower.text import Field

_REQUIRED = ("baseMVA", "bus", "gen", "branch")
_OPTIONAL = ("gencost", "dcline", "dclinecost", "if")
_KNOWN = (*_REQUIRED, *_OPTIONAL, "version", "genfuel", "gentype", "bus_name", "areas")
# The fields of MATPOWER's extensions, and of PowerModels and MatACDC, which share the format.
_NOT_MODELLED = {
    "a user's own constraints or costs": ("A", "N", "H", "Cw"),
    "reserves with a cost for each unit": ("reserves",),
    "soft limits": ("softlims",),
    "three-phase equipment": ("bus3p", "buslink", "line3p", "xfmr3p", "load3p", "gen3p", "shunt3p"),
    "storage in a single hour": ("storage",),
    "switches": ("switch",),
    "DC grids": ("busdc", "convdc", "branchdc", "dcbus", "dcconv", "dcbranch"),
}
_WHAT = {name: what for what, names in _NOT_MODELLED.items() for name in names}
_NOT_ZERO = re.compile(r"[1-9]|Inf", re.IGNORECASE)


def usable_fields(fields: dict[str, Field], file: str, problems: Problems) -> dict[str, Field]:
    """The fields that are read, without those that `system.ignore` lists."""
    absent = [f"mpc.{name}" for name in _OPTIONAL if name not in fields]
    missing = [f"mpc.{name}" for name in _REQUIRED if name not in fields]
    if missing:
        raise refusal(file, f"there is no {' or '.join(missing)}", "give a whole MATPOWER case")
    if "version" in fields and (version := fields["version"].text.strip("'\"")) != "2":
        cause = f"this is version {version[:20]}"
        raise fields["version"].refused(cause, "give a case of version 2")
    usable = {name: fields[name] for name in _REQUIRED}
    extras = Extras(file, problems)
    for name, field in fields.items():
        struct = name.partition(".")[0]
        empty = not field.text.strip("[]{} \t\r\n")
        if name in _REQUIRED or empty or is_ignored(problems, f"mpc.{struct}"):
            continue
        if struct in _KNOWN:
            usable[name] = field
        elif struct in _WHAT:
            cause = f"pyflex cannot add {_WHAT[struct]}"
            leave_out(problems, f"mpc.{struct}", f"{file}, mpc.{struct}", cause, "remove it")
        else:
            extras.judge(f"mpc.{name}", _content(field), field.place(), absent)
    extras.note()
    return usable


def _content(field: Field) -> str | bool:
    """A field's text, or whether any of its numbers is other than 0."""
    if "'" in field.text or '"' in field.text:
        return field.text
    return bool(_NOT_ZERO.search(field.text))
