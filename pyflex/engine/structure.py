"""What a table declares about itself, so that the search knows which shortcuts are safe.

Each column's type says how it merges and scales, and the table's `structure` says how its
constraints separate. Declaring is optional. A table that leaves either out is solved as one MILP,
which is slower but is never wrong.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Annotated, ClassVar

import numpy as np

from pyflex.engine.tables import Flags, Floats, Ints, Table


class Rule(Enum):
    """How a column merges when units are aggregated. Only sums scale with a part of the system."""

    SUM = auto()
    MEAN = auto()  # weighted by Pmax, and rounded if the column is whole
    ANY = auto()
    TYPICAL = auto()  # a mean that one unit far from the rest cannot carry away
    CURVE = auto()  # offer blocks, which are sorted by price and cut again


Summed = Annotated[Floats, Rule.SUM]
Averaged = Annotated[Floats, Rule.MEAN]
AveragedInts = Annotated[Ints, Rule.MEAN]
AveragedFlags = Annotated[Flags, Rule.MEAN]
AnyFlags = Annotated[Flags, Rule.ANY]
Typical = Annotated[Floats, Rule.TYPICAL]
Curve = Annotated[Floats, Rule.CURVE]


@dataclass(frozen=True)
class Structure:
    """What the search may assume of a table's constraints.

    Attributes:
        soft: they read only units' status and output, and they can be broken at a cost. So every
            commitment that keeps its bounds and minimum times stays feasible. Every shortcut needs
            this.
        by_unit: none of them holds two units. Lagrangian bounds, the restricted problem, the fleet
            partition and lost opportunities need this.
        by_period: the time decomposition can cut them into a few hours at a time.
    """

    soft: bool = False
    by_unit: bool = False
    by_period: bool = False

    def __and__(self, other: "Structure") -> "Structure":
        return Structure(
            self.soft and other.soft,
            self.by_unit and other.by_unit,
            self.by_period and other.by_period,
        )


UNDECLARED = Structure()
SEPARABLE = Structure(soft=True, by_unit=True, by_period=True)


class DeclaredTable(Table):
    """A table whose constraints the search leaves to the engine's LPs."""

    structure: ClassVar[Structure] = UNDECLARED

    def binds(self) -> Flags | np.bool_:
        """By unit, whether the table constrains it.

        The search fixes no status of such a unit, leaves it out of no LP, and merges it with none.
        """
        return np.True_


class CoreTable(Table):
    """A table that the search models itself, in `price_taker`. A new table is not one of these."""


class ParticipantTable(CoreTable):
    """A core table whose first axis is participants other than units."""


def rules(table: type[Table]) -> dict[str, Rule]:
    """The rule of each column that declares one."""
    return {name: rule for name, rule in table.marks().items() if isinstance(rule, Rule)}


def structure_of(table: type[Table]) -> Structure:
    """A new column that declares no rule takes its table's declaration away."""
    if table.axes and rules(table).keys() != table.types().keys():
        return UNDECLARED
    if issubclass(table, CoreTable):
        return SEPARABLE
    if issubclass(table, DeclaredTable) and table.structure.soft:
        return table.structure
    return UNDECLARED
