"""Test functions: polynomials that vanish where an equilibrium's local behaviour may change."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from symlv.algebra import hurwitz
from symlv.algebra.components import Component
from symlv.algebra.matrices import block_charpolys, dot, leverrier
from symlv.algebra.normal_form import HopfPoint, Phasor, at_frequency
from symlv.algebra.polynomials import Poly, factors
from symlv.algebra.rational import Frac
from symlv.analysis.branch import Branch
from symlv.analysis.hopf_sets import HopfSet, squared_frequency
from symlv.analysis.system import Face, System


class Crossing(NamedTuple):
    """Where ``polynomial`` is zero, so is an eigenvalue if it is ``stationary``, or a sum of two.

    It ``masks`` further crossings if it vanishes on a whole family of equilibria.
    """

    polynomial: Poly
    stationary: bool
    masks: bool


def charpolys(system: System, face: Face) -> list[list[Frac]]:
    """Return the characteristic polynomials of the Jacobian's diagonal blocks on a face."""
    present = frozenset(i for i in system.states if system.ring.variable(i).num in face.nonzero)
    return block_charpolys(system.flow(face.zero).jacobian_at(face.zero, present))


def crossings(blocks: Sequence[list[Frac]], nonzero: Sequence[Poly]) -> list[Crossing]:
    """Return the irreducible test functions of characteristic polynomials, stationary first."""
    found: dict[str, Crossing] = {}
    for a in blocks:
        n = len(a) - 1
        for f, stationary, masks in (
            (a[n], True, n > 1),
            (hurwitz.determinant(a, n - 1), False, n > 3),
        ):
            for p in factors(f.num) if f else [f.num]:
                if p not in nonzero:
                    old = found.get(str(p), Crossing(p, False, False))
                    found[str(p)] = Crossing(p, stationary or old.stationary, masks or old.masks)
    return sorted(found.values(), key=lambda c: (not c.stationary, len(c.polynomial)))


class Spectrum:
    """The characteristic polynomial on a family of equilibria, less the roots that stay critical.

    Those are so many ``zeros``; ``rest`` are the remaining factors.
    Each of the ``squares`` is w^2 for two roots +-i w, which
    are real where it is negative. It is not ``resolved`` if a factor keeps several such pairs.
    """

    def __init__(self, vanishes: Callable[[Frac], bool], blocks: Sequence[list[Frac]]) -> None:
        self.rest: list[list[Frac]] = []
        self.squares: list[Frac] = []
        self.resolved = True
        self.zeros = 0
        for a in blocks:
            while len(a) > 1 and vanishes(a[-1]):
                a, self.zeros = a[:-1], self.zeros + 1
            n = len(a) - 1
            if n > 1 and vanishes(hurwitz.determinant(a, n - 1)):
                if n > 2 and vanishes(hurwitz.determinant(a, n - 2)):
                    self.resolved = False
                    self.squares.append(a[-1])
                    continue
                self.squares.append(w2 := squared_frequency(a, hurwitz.determinant))
                a = a[:-2]
                for k in range(2, len(a)):
                    a[k] -= w2 * a[k - 2]
            self.rest += [a] * (len(a) > 1)

    def tests(self) -> Iterator[Frac]:
        """Yield functions of which one is zero wherever the critical roots are more, or others."""
        yield from self.squares
        for a in self.rest:
            yield from (a[-1], hurwitz.determinant(a, len(a) - 2))


def fold_test(branch: Branch) -> Frac | None:
    """Return a function that is zero where the fold coefficient is, or None if that is everywhere.

    It is the derivative of the determinant along the null vector, a column of the adjugate.
    """
    flow = branch.system.flow(branch.zero)
    charpoly, adjugate = leverrier(flow.jacobian)
    absent = dict.fromkeys(branch.zero, flow.ring.zero)
    gradient = [charpoly[-1].diff(v).subs(absent) for v in flow.states]
    slopes = (dot(gradient, [f.subs(absent) for f in q]) for q in zip(*adjugate[-1], strict=True))
    return min((f for f in slopes if not branch.component.annuls(f)), key=_size, default=None)


def lyapunov_test(branch: Branch, w2: Frac, surfaces: Sequence[Component]) -> Frac | None:
    """Return a function with the zeros of l1 on a Hopf curve, or None if l1 is zero throughout.

    It is expanded in two coordinates of a surface of equilibria that contains the curve, if there
    is one, since the curve's own coordinates give far higher degrees.
    """
    curve = branch.component
    chart = next((s for s in surfaces if s.contains(curve)), curve).values
    block = next(
        b
        for b in branch.blocks
        if b.degree > 1 and _annulled(curve, at_frequency(b.coefficients, w2))
    )
    jet = HopfSet(branch, block, None, None).jet(lambda f: f.subs(chart))
    w2 = w2.subs(chart)
    diagonal = [[term[k][k] for term in jet.adjugate] for k in range(len(jet.adjugate))]
    pivots = [
        k for k, entry in enumerate(diagonal) if not _annulled(curve, at_frequency(entry, w2))
    ]
    pivot = min(pivots, key=lambda k: sum(map(_size, diagonal[k])))
    deciding, _ = HopfPoint(jet, w2, pivot).coefficient()
    return (
        None
        if any(curve.annuls(Frac(p)) for p in factors(deciding.num) or [deciding.num])
        else deciding
    )


def _annulled(component: Component, z: Phasor) -> bool:
    return component.annuls(z.re) and component.annuls(z.im)


def _size(f: Frac) -> int:
    return f.size
