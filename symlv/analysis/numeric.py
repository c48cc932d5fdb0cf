"""Equilibria as exact points with real algebraic coordinates."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import mpmath
import sympy as sp
from flint import acb, arb, fmpq

from symlv.algebra.algebraic import Algebraic, real_points, to_mpf
from symlv.algebra.cells import constants, open_samples
from symlv.algebra.components import Component
from symlv.algebra.matrices import block_charpolys
from symlv.algebra.polynomials import Poly, variables
from symlv.algebra.rational import Frac
from symlv.algebra.spectrum import roots
from symlv.analysis.inputs import Range
from symlv.analysis.results import Stability
from symlv.analysis.system import Face, System
from symlv.model.names import Named


def rational(number: sp.Expr) -> fmpq:
    return fmpq(int(number.p), int(number.q))


class Point:
    """An equilibrium whose coordinates, and any varied parameter, are exact algebraic numbers."""

    def __init__(self, system: System, values: dict[int, Algebraic]) -> None:
        self.system, self.values = system, values
        self.one = values[0].field.one
        self.zero = frozenset(i for i in system.states if not values[i])
        self.label = system.label(self.zero)

    def __call__(self, f: Frac) -> Algebraic:
        return f.at(self.values, self.one)

    def admissible(self, ranges: Mapping[sp.Symbol, Range]) -> bool:
        """Say whether it lies in the closed ranges, off the poles, with no forbidden sign."""
        system = self.system
        bounded = {system.ring.index[s]: ends for s, ends in ranges.items()}
        signed = (i for i in system.states if i in system.positive)
        return (
            all(self.values[i].sign() >= 0 for i in signed)
            and all(
                end.is_infinite or (self.values[v] - rational(end)).sign() != outside
                for v, ends in bounded.items()
                for end, outside in zip(ends, (-1, 1), strict=True)
            )
            and all(self(Frac(pole)) for pole in system.poles)
        )

    def coincides(self, other: "Point") -> bool:
        """Say whether two points, found in different number fields, agree to 100 digits."""
        return all(
            x.enclose(digits).overlaps(other.values[v].enclose(digits))
            for digits in (0, 100)
            for v, x in self.values.items()
            if v != self.system.spare
        )

    def balls(self) -> dict[int, arb]:
        """Enclose the coordinates at the working precision."""
        return {v: x.ball() for v, x in self.values.items()}

    def numbers(self, among: Collection[int], digits: int) -> Named[mpmath.mpf]:
        generators = self.system.ring.generators
        return Named((generators[v], to_mpf(self.values[v].enclose(digits))) for v in among)

    @cached_property
    def jacobian(self) -> list[list[Algebraic]]:
        return [[self(f) for f in row] for row in self.system.flow(self.zero).jacobian]

    def eigenvalues(self, digits: int) -> list[acb]:
        """Enclose the eigenvalues, by descending real part; a part that is zero is exactly so."""
        found = [z for charpoly in block_charpolys(self.jacobian) for z in roots(charpoly, digits)]
        return sorted(found, key=lambda z: (-float(z.real), -float(z.imag)))


def stability_of(eigenvalues: Sequence[acb]) -> Stability:
    """Classify by enclosures of the eigenvalues, in which a proved zero is exact."""
    if any(z.real > 0 for z in eigenvalues):
        return "unstable"
    if all(z.real < 0 for z in eigenvalues):
        return "stable"
    return "non-hyperbolic" if all(z.real <= 0 for z in eigenvalues) else "undecided"


def to_mpc(balls: Sequence[acb]) -> tuple[mpmath.mpc, ...]:
    return tuple(mpmath.mp.make_mpc((to_mpf(z.real)._mpf_, to_mpf(z.imag)._mpf_)) for z in balls)


def limits(system: System, ranges: Mapping[sp.Symbol, Range]) -> list[Poly]:
    """Return a polynomial that vanishes at each finite end of a range."""
    ends = [s - end for s, pair in ranges.items() for end in pair if end.is_finite]
    return [system.ring.frac(end).num for end in ends]


def solutions(
    system: System,
    face: Face,
    ranges: Mapping[sp.Symbol, Range],
    varied: Sequence[int] = (),
) -> Iterator[tuple[Point, Component]]:
    """Yield each admissible isolated solution, and one admissible point of each continuum."""
    for component in system.solver(*varied).solve(face.equations, face.nonzero):
        if not component.free:
            points = (Point(system, values) for values in real_points(component))
            yield from ((point, component) for point in points if point.admissible(ranges))
            continue
        walls = system.walls(component, limits(system, ranges))
        if sample := next(_samples(system, component, walls, ranges), None):
            yield sample, component
            continue
        for edge in face.edges(component, walls):
            yield from solutions(system, edge, ranges, varied)


def _samples(
    system: System, component: Component, walls: list[Poly], ranges: Mapping[sp.Symbol, Range]
) -> Iterator[Point]:
    like = system.ring.one.num
    unbounded = dict.fromkeys(set(component.free).difference(*map(variables, walls)), fmpq(1))
    for sample in open_samples([], walls, ()):
        fixed = constants(sample | unbounded, like)
        pieces = [Component(fixed, None, ())]
        if component.root:
            pieces = pieces[0].extend(*component.root, system.spare)
        for values in (values for piece in pieces for values in real_points(piece)):
            one = next(iter(values.values())).field.one
            values |= {v: f.at(values, one) for v, f in component.values.items()}
            if (point := Point(system, values)).admissible(ranges):
                yield point
