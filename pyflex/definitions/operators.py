"""Three operators' products, in the same data that a user writes under `define`.

Each is modelled on the operator's design, and is not as filed. docs/operator-products.md gives the
source of each figure, or says that it is our assumption.
"""

from typing import Any

from pyflex.definitions.definition import OPERATORS, Definition

_CAISO = {"response_min": 30, "offline_start_min": 15, "charged_to": "imbalances_then_load"}
_CAISO_IR: dict[str, Any] = {
    # A step is worth its chance of being needed x $1,000 upward or $155 downward, up to $55.
    "reserves": [
        {
            "name": "iru",
            "direction": "up",
            "percentiles": [50, 94.5, 96, 97.5],
            "prices": [55, 47.5, 32.5],
            **_CAISO,
        },
        {
            "name": "ird",
            "direction": "down",
            "percentiles": [50, 35, 25, 15, 7.5, 2.5],
            "prices": [55, 46.5, 31, 17.4, 7.75],
            "renewable_price": 0.01,
            **_CAISO,
        },
    ],
    # The product takes the place of the operator's upward bias in RUC.
    "market": {"reliability": {"percentile": 50}},
}

_ERCOT_DRRS: dict[str, Any] = {
    # 1,500 MW on a fleet of 85,000, in five steps of a line that falls from $150 to nothing.
    "reserves": [
        {
            "name": "drrs",
            "direction": "up",
            "fleet_share": [300 / 85_000] * 5,
            "prices": [135, 105, 75, 45, 15],
            "response_min": 120,
            "duration_h": 4,
            "storage": False,
            "deliverable": False,
        }
    ]
}


def operators_definition(name: str, ruc_percentile: float) -> Definition:
    """ISO New England's forecast energy requirement is the net load that RUC covers."""
    options = {
        "name": "eir",
        "direction": "up",
        "percentiles": [50, max(ruc_percentile, 50.001)],
        "prices": [2575],
        "counts_energy": True,
        "strike": {"margin": 10},
    }
    data = dict(zip(OPERATORS, (_CAISO_IR, {"reserves": [options]}, _ERCOT_DRRS), strict=True))
    return Definition.from_dict(data[name])
