"""A system of equations as a list of operations on power series, which every integrator runs.

Each series is a row, and the variables have the first rows. The k-th coefficient of a node needs
those of earlier rows, and lower ones of any row. A tape holds no number, only the slots of its
constants, so one compiled tape serves all parameter values.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

ZERO, ONE, MINUS_ONE = range(3)
"""The slots of these constants."""


@dataclass(frozen=True, slots=True)
class Sum:
    """The constant ``offset``, plus each of the ``rows`` times its constant in ``weights``."""

    offset: int
    rows: tuple[int, ...]
    weights: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Product:
    left: int
    right: int


@dataclass(frozen=True, slots=True)
class Quotient:
    numerator: int
    denominator: int


@dataclass(frozen=True, slots=True)
class Function:
    """w = name(argument), with w' = slope * argument'.

    ``constant`` is the exponent of ``pow``, and a factor of ``exp``.
    """

    name: str
    argument: int
    slope: int
    constant: int


Node: TypeAlias = Sum | Product | Quotient | Function
FUNCTIONS = (
    *("exp", "expm1", "log", "log1p", "pow"),
    *("sin", "cos", "sinh", "cosh", "tanh", "asin", "acos", "atan"),
)


class Guard(Enum):
    """A reason why a row may change only so much in one step.

    The last terms of the variables' series would not warn of it: a population of 1e-300 leaves
    no trace in them until it has invaded, and neither does a saturated switch before it flips.
    """

    DENOMINATOR = auto()
    BASE = auto()
    """Of a fractional power or a logarithm."""
    EXPONENT = auto()
    SWITCH = auto()
    """The argument of tanh."""


@dataclass(frozen=True)
class Tape:
    """``rates`` holds the row of each variable's derivative, and ``nodes`` define the later rows.

    Each of the ``events`` is a row whose zeros are wanted, and a row that gives its scale.
    ``powers`` has the base of each high power, and its exponent n. Such a power can be a pulse of
    which no series warns, so in one step the base may change by only 4/n of its recent size.
    """

    rates: tuple[int, ...]
    nodes: tuple[Node, ...]
    guards: tuple[tuple[int, Guard], ...]
    events: tuple[tuple[int, int], ...]
    powers: tuple[tuple[int, int], ...]

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.rates) + len(self.nodes)

    def numbered(self) -> Iterator[tuple[int, Node]]:
        """Yield each node with its row."""
        return enumerate(self.nodes, len(self.rates))

    def guarded(self, *kinds: Guard) -> list[int]:
        """Return the rows that have one of these guards."""
        return [row for row, kind in self.guards if kind in kinds]

    def work(self, order: int) -> int:
        """Estimate the multiplications in one step."""
        terms = sum(len(node.rows) if isinstance(node, Sum) else order // 2 for node in self.nodes)
        return (terms + len(self.rates)) * order
