"""What can be known of julia/ without Julia. Each check takes its files and yields faults."""

import json
import re
import subprocess
import sysconfig
import tempfile
import tomllib
from collections import Counter
from dataclasses import fields
from pathlib import Path

from pyflex.engine.highs.families import FAMILIES
from pyflex.engine.request import VERSION, Request
from pyflex.engine.solution import Solution
from tests.julia.syntax import container, find, parse, parts, structs, symbols, text, without_macros

ROOT = Path(__file__).resolve().parents[2]
MAIN = "src/PyFlex.jl"
AXIS_OF = {
    **{"g": "unit", "t": "period", "τ": "period", "k": "block", "c": "category"},
    **{"s": "service", "n": "service", "r": "tier", "j": "step"},
    **{"w": "supply", "b": "buyer", "e": "store", "l": "limit", "y": "link", "d": "bid"},
    **{"first_l": "limit", "v": "bus", "q": "budget"},
}
_ELEMENTS = {"double": "Float64", "int64": "Int", "bool": "Bool"}
_ARRAYS = ("{}", "Vector{{{}}}", "Matrix{{{}}}", "Array{{{}, 3}}")


def read_files():
    """By path within julia/. A Manifest.toml that Julia may have left there is not ours."""
    folder = ROOT / "julia"
    paths = [*folder.rglob("*.jl"), folder / "Project.toml", folder / "fatou.toml"]
    files = {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in paths}
    return files | {"juliapkg.json": (ROOT / "pyflex/juliapkg.json").read_text("utf-8")}


def _julia(files, under=""):
    return {name: s for name, s in files.items() if name.endswith(".jl") and name.startswith(under)}


def _fatou(files, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        for name, source in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(source, "utf-8")
        command = [Path(sysconfig.get_path("scripts"), "fatou"), *arguments, "."]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    if done.returncode:
        yield done.stdout + done.stderr


def parses(files):
    for name, source in _julia(files).items():
        if parse(source).has_error:
            yield f"{name} does not parse"
    for place, node in find(_julia(files), "string_interpolation"):
        if node.parent.parent.type in ("source_file", "module_definition"):
            yield f"{place}: a docstring would evaluate {text(node)}"


def lints_clean(files):
    yield from _fatou(files, "lint", "--output", "concise")


def is_formatted(files):
    yield from _fatou(files, "format", "--check")


def names_resolve(files):
    """Every name is defined and used, and every call has a method, inside JuMP's macros too."""
    whole = re.sub(r'include\("(.+)"\)', lambda path: files["src/" + path[1]], files[MAIN])
    rules = '[lint]\nselect = ["undefined-name", "call-arity", "unused-binding"]\n'
    flat = {"PyFlex.jl": without_macros(whole), "fatou.toml": rules}
    yield from _fatou(flat, "lint", "--output", "concise")


def reads_the_contract(files):
    """The structs are the problem's tables, with the same columns, types and axes."""
    source = _julia(files, "src")
    declared, axes = structs(source), {}
    for _, node in find(source, "assignment"):
        if kind := re.fullmatch(r"axis_names\(::Type\{(\w+)\}\)", text(parts(node)[0])):
            axes[kind[1]] = symbols(parts(node)[-1])
    yield from _differences(
        "Request",
        declared["Problem"] | declared["Controls"],
        {n: g.__name__ for n, g in Request.tables().items()},
    )
    for grid in Request.tables().values():
        name, array = grid.__name__, _ARRAYS[len(grid.axes)]
        kinds = {f.name: _ELEMENTS[str(grid.schema().field(f.name).type)] for f in fields(grid)}
        columns = {column: array.format(kind) for column, kind in kinds.items()}
        yield from _differences(name, declared.get(name, {}), columns)
        if axes.get(name) != grid.axes:
            yield f"{name} has the axes {axes.get(name)}, not {grid.axes}"
    if f"const CONTRACT_VERSION = {VERSION}\n" not in files["src/controls.jl"]:
        yield f"the contract's version is {VERSION}"


def uses_every_column(files):
    """The model calls each table by its name in the contract, so `units.pmin_mw` is a read."""
    contract = {f"{name}.{f.name}" for name, g in Request.tables().items() for f in fields(g)}
    # The version is read before the tables are. Only the search asks which bids are slack.
    used = {"solver_options.version", "bids.slack"}
    for place, node in find(_julia(files, "src"), "field_expression"):
        if text(parts(node)[0]) in Request.tables():
            used.add(text(node))
            if text(node) not in contract:
                yield f"{place}: {text(node)} is not in the contract"
    for column in sorted(contract - used):
        yield f"{column} is never read"


def writes_the_contract(files):
    """The solution has the contract's tables and columns, filled from arrays over their axes."""
    axes_of = _array_axes(files)
    _, returned = next(find({"": files["src/solution.jl"]}, "return_statement"))
    tables = {text(parts(field)[0]): parts(field)[-1] for field in parts(parts(returned)[0])}
    grids = Solution.tables()
    yield from _differences("Solution", dict.fromkeys(tables), dict.fromkeys(grids))
    for name in tables.keys() & grids.keys():
        written = {text(c).split(" = ")[0]: text(c) for c in parts(tables[name])}
        expected = dict.fromkeys(f.name for f in fields(grids[name]))
        yield from _differences(name, dict.fromkeys(written), expected)
        for column, value in written.items() if grids[name].axes else ():
            array = re.search(r"([\w.]+)\)$", value)[1].removeprefix("m.")
            if axes_of.get(array) != grids[name].axes:
                yield f"{name}.{column} is filled from {array}, over {axes_of.get(array)}"


def indexes_by_axis(files):
    """Each column and variable has an index for each of its axes, with that axis's letter."""
    source, axes_of = _julia(files, "src"), _array_axes(files)
    for place, node in find(source, "index_expression"):
        array, indices = parts(node)
        if axes := axes_of.get(text(array).removeprefix("m.")):
            letters = [text(index).split()[0] for index in parts(indices)]
            if len(letters) != len(axes) or any(
                letter not in (":", "1") and AXIS_OF.get(letter) != axis
                for letter, axis in zip(letters, axes, strict=True)
            ):
                yield f"{place}: {text(node)} is over {axes}"
    for place, node in find(source, "for_binding", "binary_expression"):
        loop = re.fullmatch(r"(\w) in ([A-Z])(_up|_down)?", text(node))
        if loop and AXIS_OF.get(loop[1]) != AXIS_OF.get(loop[2].lower()):
            yield f"{place}: {text(node)} runs over another axis"


def shares_what_it_declares(files):
    """What is taken from the formulation is in it, and JuMP is given no name twice."""
    source = _julia(files, "src")
    declared = structs(source)
    holders = {"m": "Formulation", "sets": "Formulation", "m.problem": "Problem"}
    holders |= {"problem": "Problem", "controls": "Controls", "m.controls": "Controls"}
    for place, node in find(source, "assignment", "field_expression"):
        first, last = parts(node)[0], parts(node)[-1]
        holder, names = (last, parts(first)) if text(first).startswith("(;") else (first, [last])
        if text(holder) in holders and (node.type == "field_expression" or holder == last):
            for name in {text(n) for n in names} - declared[holders[text(holder)]].keys():
                yield f"{place}: {text(holder)} has no field {name}"
    arrays = [container(macro) for _, macro in find(source, "macrocall_expression")]
    for name, count in Counter(text(parts(array)[0]) for array in arrays if array).items():
        if count > 1:
            yield f"the model has two containers called {name}"


def has_the_same_families(files):
    listed = re.search(r"const FAMILIES = \((.*?)\)", files["src/formulate.jl"], re.DOTALL)[1]
    for where, names in {
        "files": [Path(name).stem for name in _julia(files, "src/families/")],
        "includes": re.findall(r'include\("families/(\w+)\.jl"\)', files[MAIN]),
        "FAMILIES": re.findall(r"add_(\w+)!", listed),
    }.items():
        yield from _differences(where, dict.fromkeys(names), dict.fromkeys(FAMILIES))
    for name in FAMILIES:
        if f"function add_{name}!(m::Formulation)" not in files.get(f"src/families/{name}.jl", ""):
            yield f"families/{name}.jl does not define add_{name}!"


def declares_its_packages(files):
    """Project.toml, juliapkg.json and the imports name the same packages and versions."""
    project, wanted = tomllib.loads(files["Project.toml"]), json.loads(files["juliapkg.json"])
    packages = {
        name: {"uuid": uuid, "version": project["compat"].get(name)}
        for name, uuid in project["deps"].items()
    }
    yield from _differences("juliapkg.json", wanted["packages"], packages)
    imported = re.findall(r"^(?:import|using) (\w+)", files[MAIN], re.MULTILINE)
    yield from _differences(MAIN, dict.fromkeys(imported), dict.fromkeys(packages))
    if wanted["julia"] != project["compat"]["julia"]:
        yield "the two files ask for different versions of Julia"


def _differences(where, found, expected):
    for name in sorted(found.keys() | expected.keys()):
        if name not in found:
            yield f"{where} lacks {name}"
        elif name not in expected:
            yield f"{where} has an unknown {name}"
        elif found[name] != expected[name]:
            yield f"{where}: {name} is {found[name]}, not {expected[name]}"


def _array_axes(files):
    """The axes of each column of the problem, and of each array that the model declares."""
    axes = {
        f"{name}.{f.name}": tuple("service" if axis == "member" else axis for axis in grid.axes)
        for name, grid in Request.tables().items()
        for f in fields(grid)
    }
    source = _julia(files, "src")
    declarations = [
        parts(array)
        for _, macro in find(source, "macrocall_expression")
        if (array := container(macro))
    ]
    for _, node in find(source, "assignment", "named_argument"):
        name, value = parts(node)[0], parts(node)[-1]
        if text(value).startswith("X["):
            declarations.append((name, parts(parts(value)[1])[-1]))
    for name, loops in declarations:
        axes[text(name)] = tuple(AXIS_OF.get(text(loop).split()[0]) for loop in parts(loops))
    return axes


CHECKS = [
    parses,
    lints_clean,
    is_formatted,
    names_resolve,
    reads_the_contract,
    uses_every_column,
    writes_the_contract,
    indexes_by_axis,
    shares_what_it_declares,
    has_the_same_families,
    declares_its_packages,
]
