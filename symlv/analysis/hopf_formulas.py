"""The frequency, transversality and H of a Hopf point, as a chain of named quantities."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from symlv.algebra import hurwitz
from symlv.algebra.matrices import Matrix, leverrier
from symlv.algebra.normal_form import HopfPoint, Jet, Tensor, at_frequency
from symlv.algebra.rational import Ring, generators_of
from symlv.algebra.readable import Writer, factored, length
from symlv.analysis.hopf_sets import squared_frequency
from symlv.analysis.notation import Abbreviations


class Expanded(NamedTuple):
    """The derivatives of the rates of some ``states``; the last two fields are those of `Jet`."""

    states: Sequence[int]
    jacobian: Matrix
    second: Tensor
    third: Tensor
    hidden: Matrix
    per_capita: Mapping[int, sp.Expr]


class Pair:
    """The roots +-i omega of a factor of the characteristic polynomial, with coefficients ``a``."""

    def __init__(self, sheet: Abbreviations, a: list[sp.Expr]) -> None:
        self.sheet, self.a = sheet, a
        self.w2 = squared_frequency(a, hurwitz.formula)
        self.omega = sheet.define(
            "omega", sp.sqrt(self.w2), shorter_than=2 if self.w2.is_number else 0
        )

    def formulas(
        self, condition: sp.Expr, cofactor: sp.Expr, deciding: sp.Expr, scaled: sp.Expr
    ) -> dict[str, sp.Expr]:
        """Return the formulas of a `HopfCondition`.

        The last Hurwitz determinant is ``cofactor`` times ``condition``, and ``scaled`` is omega H.
        """
        a, omega = self.a, self.omega
        others = a[:-2]
        for k in range(2, len(others)):  # divide by s^2 + omega^2
            others[k] -= omega**2 * others[k - 2]
        # By Orlando's formula, the determinant is -2 Re(eigenvalue) times the factors below.
        at_pair = at_frequency(others, omega**2)
        weight = 2 * at_pair.inner(at_pair) * hurwitz.formula(a, len(a) - 4)
        return {
            "condition": condition,
            "omega_squared": self.w2,
            "transversality": -cofactor / weight,
            "H": scaled / omega,
            "l1": scaled / (4 * omega),
            "sign_factor": deciding,
        }

    def stepwise(
        self, field: Expanded, pivot: int, zeros: Collection[str] = ()
    ) -> tuple[sp.Expr, sp.Expr]:
        """Return the factor that decides the sign, and omega * H.

        ``zeros`` names the intermediate quantities that are known to vanish.
        """
        sheet, states, a = self.sheet, field.states, self.a

        def entry(letter: str, positions: tuple[int, ...], value: sp.Expr) -> sp.Expr:
            return sheet.entry(letter, [states[k] for k in positions], value)

        def named(label: str, expr: sp.Expr) -> sp.Expr:
            if label in zeros:
                return sp.S.Zero
            return sheet.define(label, _tidy(sp.S(expr)), shorter_than=3)

        jacobian = [
            [entry("J", (i, j), f) for j, f in enumerate(r)] for i, r in enumerate(field.jacobian)
        ]
        quadratic, cubic = (
            [{k: entry(letter, (i, *k), f) for k, f in e.items()} for i, e in enumerate(tensor)]
            for letter, tensor in zip("BC", (field.second, field.third), strict=True)
        )
        ring = Ring(generators_of(x for row in jacobian for x in row))
        write = Writer(ring).write
        charpoly, adjugate = leverrier([list(map(ring.frac, row)) for row in jacobian])
        if len(charpoly) > len(a):
            a = [named(f"chi{k}", write(c)) for k, c in enumerate(charpoly)]
        minors = [
            [
                [
                    sheet.define(f"M{k}_{i + 1}_{j + 1}", write(x), shorter_than=13)
                    for j, x in enumerate(r)
                ]
                for i, r in enumerate(term)
            ]
            for k, term in enumerate(adjugate)
        ]
        jet = Jet(a, minors, quadratic, cubic, field.hidden, field.per_capita)
        deciding, (norm, divisor) = HopfPoint(jet, self.omega**2, pivot, named).coefficient()
        name = sheet.define("sigma", deciding, shorter_than=2)
        return name, 2 * name / (norm * divisor)


def _tidy(expr: sp.Expr) -> sp.Expr:
    """Collect and factor a short expression, if that makes it shorter still."""
    return expr if length(expr) > 120 else min(factored(expr), expr, key=length)
