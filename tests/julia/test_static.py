"""The Julia package passes every static check, and every check finds a planted mistake."""

import pytest

from tests.julia import checks

FILES = checks.read_files()

# The check, the file, the text to replace, its replacement, and a part of the complaint.
MISTAKES = [
    (checks.parses, "families/balance", "    end\n", "", "does not parse"),
    (checks.parses, "solution", "Dollars per", "$MW per", "would evaluate $MW"),
    (checks.lints_clean, "PyFlex", '"bridge.jl"', '"bride.jl"', "missing-include-file"),
    (
        checks.lints_clean,
        "solve",
        "isnothing(session.keys)",
        "session.keys == nothing",
        "nothing-comparison",
    ),
    (checks.is_formatted, "bridge", "began = time()", "began=time()", "began"),
    (checks.names_resolve, "families/commitment", "on, was_on, ", "on, ", "`was_on` is not"),
    (checks.names_resolve, "families/reserves", "[n, t] for n", "[n, t] for s", "`n` is not"),
    (checks.names_resolve, "families/offline", "tier!(m, g, t)", "tier!(m, g)", "call-arity"),
    (checks.names_resolve, "PyFlex", "AbstractModel, ", "", "`AbstractModel` is not"),
    (checks.reads_the_contract, "problem", "min_up::", "up_time::", "Units lacks min_up"),
    (checks.reads_the_contract, "controls", "relax::Bool", "relax::Int", "relax is Int"),
    (checks.reads_the_contract, "problem", "(:service, :period)", "(:period, :service)", "axes"),
    (checks.reads_the_contract, "problem", "    widths::Widths\n", "", "Request lacks widths"),
    (checks.reads_the_contract, "controls", "VERSION = ", "VERSION = -", "version"),
    (checks.uses_every_column, "families/storage", ".power_mw", ".mw", "stores.mw is not in"),
    (checks.uses_every_column, "families/storage", "options.drain_price * ", "", "never read"),
    (checks.writes_the_contract, "solution", "spill_mw =", "spill =", "lacks spill_mw"),
    (checks.writes_the_contract, "solution", "hedges =", "hedge =", "Solution lacks hedges"),
    (checks.writes_the_contract, "solution", "(m.stored)", "(m.on)", "filled from on"),
    (checks.indexes_by_axis, "families/reserves", "mw[s, t]", "mw[t, s]", "mw[t, s] is over"),
    (checks.indexes_by_axis, "families/buyers", "spill[b, t]", "spill[b]", "spill[b] is over"),
    (checks.indexes_by_axis, "families/balance", "for e in E", "for e in G", "another axis"),
    (checks.shares_what_it_declares, "formulation", "    spill::", "    spilt::", "no field spill"),
    (checks.shares_what_it_declares, "variables", "l, output[", "l, on[", "two containers"),
    (
        checks.has_the_same_families,
        "formulate",
        "    add_ramping!,\n",
        "",
        "FAMILIES lacks ramping",
    ),
    (checks.has_the_same_families, "PyFlex", "s/storage.jl", "s/store.jl", "lacks storage"),
    (checks.declares_its_packages, "PyFlex", "import HiGHS", "import CSV", "unknown CSV"),
    (checks.declares_its_packages, "juliapkg.json", "4076af6c", "4076af6d", "JuMP is"),
]


@pytest.mark.parametrize("check", checks.CHECKS)
def test_the_package_passes(check):
    assert list(check(FILES)) == []


@pytest.mark.parametrize(("check", "name", "right", "wrong", "complaint"), MISTAKES)
def test_a_planted_mistake_is_found(check, name, right, wrong, complaint):
    name = name if name in FILES else f"src/{name}.jl"
    assert right in FILES[name]
    planted = FILES | {name: FILES[name].replace(right, wrong, 1)}
    assert complaint in "\n".join(check(planted))


def test_every_check_has_a_planted_mistake():
    assert {mistake[0] for mistake in MISTAKES} == set(checks.CHECKS)
