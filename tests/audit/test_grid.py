"""The audit's flows, by hand and against grids that are built again without the lost line."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pyflex.audit.stored.grid import Grid


def lines_of(ends, reactance, **columns):
    rows = pd.DataFrame(ends, columns=["from_bus", "to_bus"]).assign(reactance_pu=reactance)
    usual = {"limit_mw": np.inf, "emergency_limit_mw": np.inf, "phase_shift_deg": 0.0}
    return rows.assign(line=rows.index.astype(str), **usual | {"contingency": True} | columns)


def grid_of(lines, buses):
    case = {
        "buses": pd.DataFrame({"bus": range(buses)}),
        "lines": lines,
        "links": pd.DataFrame(columns=["line", "from_bus", "to_bus", "min_mw", "max_mw"]),
        "shares": pd.DataFrame(columns=["participant", "bus", "share"]),
    }
    return Grid(case, pd.Index([]), {"limits": "n-1", "shared_overloads": False}, 5000.0)


def dense_flows(lines, injections):
    """Least squares on each bus's balance, with no bus set apart."""
    unit = np.eye(len(injections))
    ends = unit[lines.from_bus] - unit[lines.to_bus]
    per_radian = 100 / lines[["reactance_pu"]].to_numpy()
    shift = np.radians(lines[["phase_shift_deg"]].to_numpy())
    known = injections + ends.T @ (per_radian * shift)
    return per_radian * (ends @ np.linalg.lstsq(ends.T @ (per_radian * ends), known)[0] - shift)


def test_a_triangle_by_hand():
    """Two thirds of a transfer go the short way. A shift of 0.03 radians drives 100 x 0.03 / 0.3
    MW round the loop, against the shifter's direction."""
    lines = lines_of([(0, 1), (1, 2), (0, 2)], 0.1, phase_shift_deg=[np.degrees(0.03), 0, 0])
    grid = grid_of(lines, 3)
    assert grid.driven(np.array([[90.0], [0], [-90]]))[:, 0] == approx([30, 30, 60])
    assert grid.shifted[:, 0] == approx([-10, -10, 10])
    assert grid.taken_over(np.arange(3), np.array([2, 2, -1])) == approx([1, 1, 0])


@pytest.mark.parametrize("seed", range(5))
def test_every_outage_of_a_random_mesh(seed):
    """A ring with chords, parallel lines, phase shifters and one negative reactance."""
    rng, buses, count = np.random.default_rng(seed), 40, 75
    ends = [(bus, (bus + 1) % buses) for bus in range(buses)] + [(0, 1)]
    ends += [tuple(rng.choice(buses, 2, replace=False)) for _ in range(count - len(ends))]
    lines = lines_of(
        ends,
        np.append(rng.uniform(0.02, 0.3, count - 1), -0.01),
        emergency_limit_mw=rng.uniform(30, 150, count),
        phase_shift_deg=rng.normal(0, 3, count) * (rng.random(count) < 0.1),
    )
    injections = rng.normal(0, 40, (buses, 3))
    injections -= injections.mean(axis=0)
    grid = grid_of(lines, buses)
    flows = grid.driven(injections) + grid.shifted
    assert flows == approx(dense_flows(lines, injections), abs=1e-6)

    expected, found = np.zeros((2, *flows.shape))
    for lost in range(count):
        left = lines.drop(lost)
        after, others = dense_flows(left, injections), left.index.to_numpy()
        expected[others] += np.maximum(np.abs(after) - left[["emergency_limit_mw"]].to_numpy(), 0)
        moved = grid.taken_over(others, np.full(len(others), lost))
        assert flows[others] + moved[:, None] * flows[lost] == approx(after, abs=1e-6)
    for some, mw in grid.overloads_in_outages(flows):
        np.add.at(found, some, mw)
    assert 0 < (expected > 0).mean() < 1
    assert found == approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("ends", "reactance", "problem"),
    [
        ([(0, 1), (1, 7)], 0.1, "no bus 7"),
        ([(0, 1), (1, 2)], [0.1, 0], "no reactance"),
        ([(0, 1), (1, 2), (1, 2)], [0.1, 0.1, -0.1], "leave the angles open"),
        ([(0, 1), (0, 1), (1, 2)], 0.1, "the loss of 2 splits the grid"),
    ],
)
def test_a_grid_that_has_no_flows(ends, reactance, problem):
    with pytest.raises(ValueError, match=problem):
        list(grid_of(lines_of(ends, reactance), 3).overloads_in_outages(np.zeros((len(ends), 1))))
