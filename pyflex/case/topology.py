"""Which buses hang together, and which lines hold them together."""

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.intp]


def islands_and_bridges(
    buses: int, start: Numbers, end: Numbers
) -> tuple[Numbers, NDArray[np.bool_]]:
    """Each bus's island, named by its first bus, and whether each line's loss splits one.

    Tarjan's depth-first search, on a stack of its own: a grid can be deeper than Python's.
    """
    leaving: list[list[tuple[int, int]]] = [[] for _ in range(buses)]
    for line, (a, b) in enumerate(zip(start.tolist(), end.tolist(), strict=True)):
        leaving[a].append((b, line))
        leaving[b].append((a, line))
    island, bridge = np.zeros(buses, dtype=np.intp), np.zeros(len(start), dtype=bool)
    depth, highest = [-1] * buses, [0] * buses
    for root in range(buses):
        if depth[root] >= 0:
            continue
        depth[root], stack = 0, [(root, -1, iter(leaving[root]))]
        while stack:
            bus, came_by, onward = stack[-1]
            for other, line in onward:
                if depth[other] < 0:
                    depth[other] = highest[other] = len(stack)
                    stack.append((other, line, iter(leaving[other])))
                    break
                if line != came_by:
                    highest[bus] = min(highest[bus], depth[other])
            else:
                stack.pop()
                island[bus] = root
                if stack:
                    parent = stack[-1][0]
                    bridge[came_by] = highest[bus] > depth[parent]
                    highest[parent] = min(highest[parent], highest[bus])
    return island, bridge


def cancel_out(buses: int, start: Numbers, end: Numbers, reactance: NDArray[np.float64]) -> bool:
    """Whether negative reactances leave a grid's angles undetermined."""
    from scipy.sparse import csc_array, diags_array
    from scipy.sparse.linalg import splu

    line = np.tile(np.arange(len(start)), 2)
    signs = np.repeat([1.0, -1.0], len(start))
    ends = csc_array((signs, (line, np.append(start, end))), shape=(len(start), buses))
    first_bus = islands_and_bridges(buses, start, end)[0]
    ends = ends[:, first_bus != np.arange(buses)]
    try:
        factors = splu(csc_array(ends.T @ diags_array(1 / reactance) @ ends))
    except RuntimeError:
        return True
    return bool(np.abs(factors.U.diagonal()).min() < 1e-10 / np.abs(reactance).max())
