"""The equilibria at one point of the parameter plane, and what of them counts as its behaviour."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from string import ascii_lowercase

import sympy as sp

from symlv.algebra.arrangement import Pair
from symlv.analysis.equilibria import equilibrium_steps
from symlv.analysis.inputs import Range
from symlv.analysis.regimes.result import Resident
from symlv.analysis.results import NumericEquilibrium
from symlv.model.model import Model
from symlv.model.names import Named

Kind = tuple[str, int | None, int | None]
"""Which states are present, and the numbers of unstable and of neutral directions."""


@dataclass
class Probe:
    """Finds the equilibria at points of the plane. It is ``sure`` while each list was complete."""

    model: Model
    varied: Sequence[sp.Symbol]
    box: Named[Range]
    digits: int
    sure: bool = field(default=True, init=False)

    def named(self, point: Pair) -> Named[sp.Rational]:
        return Named(
            zip(self.varied, (sp.Rational(int(x.p), int(x.q)) for x in point), strict=True)
        )

    def residents(self, point: Pair, *, rough: bool = False) -> tuple[Resident, ...]:
        """Return the equilibria, with few digits if ``rough``."""
        model = self.model.with_values(self.named(point))
        *_, found = equilibrium_steps(model, 3 if rough else self.digits, False, self.box)
        self.sure &= found.complete
        return tuple(map(_resident, found.equilibria))

    def __call__(self, point: Pair) -> Counter[Kind]:
        return behaviour(self.residents(point, rough=True))


def behaviour(residents: Sequence[Resident]) -> Counter[Kind]:
    """Count the equilibria of each kind. Their order, and so their letters, may change freely."""
    found = Counter(kind(e) for e in residents if not e.continuum)
    return found + Counter({kind(e) for e in residents if e.continuum})


def kind(entry: Resident) -> Kind:
    return entry.label.rstrip(ascii_lowercase), entry.unstable_directions, entry.neutral_directions


def _resident(entry: NumericEquilibrium) -> Resident:
    known = entry.continuum is None and entry.stability != "undecided"
    return Resident(
        label=entry.label,
        state=entry.state,
        stability=entry.stability,
        unstable_directions=sum(z.real > 0 for z in entry.eigenvalues) if known else None,
        neutral_directions=sum(z.real == 0 for z in entry.eigenvalues) if known else None,
        continuum=entry.continuum is not None,
    )
