"""What the analyses at given parameter values share: their input, and exact points."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import mpmath
import sympy as sp
from flint import acb, fmpq

from symlv.algebra.algebraic import Algebraic, real_points, to_mpf
from symlv.algebra.cells import constants, open_samples
from symlv.algebra.components import Component
from symlv.algebra.matrices import block_charpolys
from symlv.algebra.polynomials import Poly, variables
from symlv.algebra.rational import Frac
from symlv.algebra.spectrum import roots
from symlv.analysis.system import Face, System
from symlv.errors import InputError, UnsupportedError
from symlv.model.grammar import exact
from symlv.model.model import Model
from symlv.model.names import Named, name_of
from symlv.model.printing import to_text

Ranges = Mapping[Any, Any] | str | Sequence[str]
Range = tuple[sp.Expr, sp.Expr]
MAX_DIGITS = 100_000


def check_digits(digits: int) -> None:
    if not isinstance(digits, int) or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits is {digits!r}. Give a whole number from 1 to {MAX_DIGITS}.")


def read_ranges(model: Model, ranges: Ranges | None, option: str) -> Named[Range]:
    """Read ``{name: (low, high)}`` or ``"name=low:high"``: states for a box, else parameters."""
    if isinstance(ranges, Mapping):
        pairs = list(ranges.items())
    else:
        text = ranges if isinstance(ranges, str) else ",".join(ranges or ())
        pairs = [part.partition("=")[::2] for part in text.split(",") if part.strip()]
    among, kind = (model.states, "state") if option == "box" else (model.parameters, "parameter")
    found = {}
    for key, given in pairs:
        symbol = model.symbol(key.strip() if isinstance(key, str) else key, among, kind)
        ends = given.split(":") if isinstance(given, str) else given
        what = f"{option} {name_of(symbol)}"
        if not isinstance(ends, Collection) or len(ends) != 2 or symbol in found:
            raise InputError(f"{what}: give one range with two ends, as in {name_of(symbol)}=0:10.")
        low, high = (exact(end, what) for end in ends)
        if not (low.is_Rational and high.is_Rational and low < high):
            raise InputError(
                f"{what}: {low}:{high} is no range. Give two decimals, the lower first."
            )
        found[symbol] = low, high
    return Named(found)


def numeric_system(model: Model, varied: Collection[sp.Symbol] = ()) -> System:
    """Return the system at the model's values, in which only ``varied`` may stay symbolic."""
    values = {p: value for p, value in model.values.items() if p not in varied}
    start = {x: model.evaluate(value, values) for x, value in model.start.items()}
    start = {x: v for x, v in start.items() if v.is_Rational or v in varied}
    system = System(model, values, start)
    left = [g for v in system.parameters if (g := system.ring.generators[v]) not in varied]
    if missing := sorted({name_of(s) for g in left for s in g.free_symbols if s not in varied}):
        raise InputError(
            f"{model.name} has no value for {', '.join(missing)}. "
            f"Give values in the model, or as in --set {missing[0]}=1."
        )
    if left:
        raise UnsupportedError(
            f"{model.name} contains {to_text(left[0])}, and exact numbers need rational "
            "coefficients. Write it as a decimal, or as a parameter of its own."
        )
    return system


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
                (self.values[v] - rational(low)).sign()
                >= 0
                >= (self.values[v] - rational(high)).sign()
                for v, (low, high) in bounded.items()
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


def to_mpc(balls: Sequence[acb]) -> tuple[mpmath.mpc, ...]:
    return tuple(mpmath.mp.make_mpc((to_mpf(z.real)._mpf_, to_mpf(z.imag)._mpf_)) for z in balls)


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
        ends = [system.ring.frac(s - end).num for s, pair in ranges.items() for end in pair]
        walls = system.walls(component, ends)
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
