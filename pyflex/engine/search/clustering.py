"""Groups of like rows, by bisection along the principal component."""

import heapq

import numpy as np

from pyflex.engine.tables import Floats, Ints


def split(features: Floats, weight: Floats, kind: Ints, count: int) -> Ints:
    """Each unit's group. Kinds never mix, and the group that varies most is cut in two along its
    main direction until there are `count`."""

    def entry(members: Ints) -> tuple[float, int, Ints, Floats]:
        these = features[members]
        weights = weight[members]
        centred = these - (these * weights[:, None]).sum(axis=0) / weights.sum()
        spread = (centred.T * weights) @ centred
        side = centred[:, 0] if len(spread) == 1 else centred @ np.linalg.eigh(spread)[1][:, -1]
        return -spread.trace(), members[0], members, side

    heap = [entry(np.flatnonzero(kind == k)) for k in np.unique(kind)]
    heapq.heapify(heap)
    while len(heap) < count and heap[0][0] < -1e-9:
        _, _, members, side = heapq.heappop(heap)
        heapq.heappush(heap, entry(members[side > 0]))
        heapq.heappush(heap, entry(members[side <= 0]))
    group = np.empty(len(kind), dtype=np.int64)
    for number, (_, _, members, _) in enumerate(sorted(heap, key=lambda e: e[1])):
        group[members] = number
    return group
