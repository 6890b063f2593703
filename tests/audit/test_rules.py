"""Each rule can fail: the stored results are held against a stricter case than they ran on."""

import pytest

from pyflex.audit import verify
from tests.audit.runs import change_one, edit


def problems(folder, table, name, **values):
    """The findings, once `name`'s row of a case table has these values."""

    def change(frame):
        frame.loc[frame.iloc[:, 0] == name, list(values)] = list(values.values())
        return frame

    edit(folder, f"case/{table}", change)
    return [str(finding) for finding in verify(folder, digests=False)]


@pytest.mark.parametrize(
    ("table", "name", "values", "rules"),
    [
        (
            "units",
            "coal",
            {"pmin_mw": 70, "pmax_mw": 90, "ramp_up_mw_per_h": 1, "ramp_down_mw_per_h": 1},
            ["less downward awards", "plus upward awards", "swing up", "swing down"],
        ),
        (
            "units",
            "peaker",
            {"min_up_h": 20, "min_down_h": 40, "must_run": False},
            ["time on before a stop", "time off before a start"],
        ),
        (
            "units",
            "peaker",
            {"must_run": True, "pmin_mw": 1, "startup_limit_mw": 2, "shutdown_limit_mw": 2},
            ["must-run unit is off", "awards at a start", "awards before a stop"],
        ),
        ("units", "gas", {"sells_reserves": False}, ["the award is"]),
        (
            "storage",
            "B",
            {"power_mw": 1, "energy_mwh": 2},
            ["discharge plus upward", "charge plus downward", "room behind downward"],
        ),
    ],
)
def test_a_limit_is_checked_at_both_stages(folder, table, name, values, rules):
    found = problems(folder, table, name, **values)
    for rule in rules:
        for stage in ("da_schedule", "rt_dispatch"):
            assert any(stage in f and name in f and rule in f for f in found), (stage, rule)


def test_only_a_fast_unit_changes_status_or_sells_while_off(folder):
    found = "\n".join(problems(folder, "units", "peaker", start_time_h=2, fast=False))
    assert "not fast left its day-ahead status" in found
    assert "upward awards while off" in found


def test_a_unit_that_would_rather_move(folder):
    """At noon coal is full. If energy were $1, below its $12 offer, it would back down."""
    noon = "service == 'energy' and time.dt.hour == 12"
    edit(folder, "da_prices", lambda rows: rows.assign(price=rows.price.mask(rows.eval(noon), 1)))
    assert "the gains of all who would rather move" in str(verify(folder, digests=False))
    # Under this pricing the schedule is the pricing LP's own solution, so more must hold.
    text = (folder / "settings.yaml").read_text()
    (folder / "settings.yaml").write_text(text.replace("pricing: commitment", "pricing: fixed"))
    found = [finding.problem for finding in verify(folder, digests=False)]
    assert any("it would rather move" in problem for problem in found)
    assert any("covered upward, the energy price is 1 " in problem for problem in found)


def test_supply_that_does_not_meet_demand(folder):
    for table in ("da_schedule", "rt_dispatch"):
        change_one(folder, table, "mw", -2, "participant == 'coal'")
    found = [f for f in verify(folder, digests=False) if "sum of injections is -2 " in f.problem]
    assert [finding.tables for finding in found] == [("da_schedule",), ("rt_dispatch",)]


def test_the_initial_states_awards_bind_the_day_ahead_stage_alone(folder):
    change_one(folder, "initial_state", "up_mw", 25, "participant == 'coal'")
    change_one(folder, "initial_state", "down_mw", 15, "participant == 'coal'")
    assert not any("rt_dispatch" in finding.tables for finding in verify(folder, digests=False))
