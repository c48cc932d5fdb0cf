"""The cells into which algebraic curves cut a rectangle, and which of them are neighbours.

Vertical cuts, wherever a curve turns, ends or meets another, divide the rectangle into strips.
Within a strip the curves are graphs that keep their order, so a cell is named by two counts.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice, pairwise

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz_poly

from symlv.algebra.isolation import Bracket, brackets, decimals, separated, to_rational
from symlv.algebra.polynomials import Poly, coefficients, degree, univariate

Cell = tuple[int, int]
"""The number of cuts to the left, and of curves below."""
Pair = tuple[fmpq, fmpq]
_Curve = list[fmpz_poly]
"""The coefficients of the powers of y, as polynomials in x."""
_NECK = 100
"""A cut is approached to within this many bits, plus twice those of the largest coefficient."""


class Arrangement:
    """The zeros of distinct irreducible polynomials in the variables x and y, in a rectangle."""

    def __init__(self, walls: Sequence[Poly], x: int, y: int, across: Pair, up: Pair) -> None:
        self.across, self.up = across, up
        self._upright = [univariate(p, x) for p in walls if degree(p, y) == 0]
        self._curves: list[_Curve] = []
        curved, events = [], list(self._upright)
        for p in walls:
            curve = [univariate(c, x) for c in coefficients(p, y)]
            edges = [_level(curve, end) for end in up]
            if len(curve) > 1 and all(edges):
                own = [*edges, *([univariate(p.discriminant(y), x)] if len(curve) > 2 else [])]
                middle = _fibre(curve, (across[0] + across[1]) / 2)
                if brackets(middle, *up) or any(brackets(f, *across) for f in own):
                    curved.append(p)
                    self._curves.append(curve)
                    events += own
        events += [univariate(p.resultant(q, y), x) for p, q in combinations(curved, 2)]
        parts = {str(f): f for event in events for f, _ in event.factor()[1]}.values()
        self._cuts = _with_ends((r for f in parts for r in brackets(f, *across)), across)
        self._graphs = [self._stack(next(self._abscissae(k)))[1] for k in range(self.strips)]
        height = max((c.height_bits() for curve in self._curves for c in curve), default=0)
        self._bits = _NECK + 2 * height

    @property
    def strips(self) -> int:
        return len(self._cuts) - 1

    def height(self, strip: int) -> int:
        """Return the number of cells in a strip."""
        return len(self._graphs[strip]) + 1

    def ends(self, strip: int) -> tuple[float, float]:
        return float(self._cuts[strip]), float(self._cuts[strip + 1])

    def sample(self, cell: Cell) -> Pair:
        """Return a point of the cell with short decimal coordinates."""
        strip, level = cell
        x = next(self._abscissae(strip))
        below, above = self._stack(x)[0][level : level + 2]
        return x, next(decimals(below.high, above.low))

    def ordinates(self, strip: int, graphs: Sequence[int], x: float) -> list[float]:
        """Return the heights of a strip's curves, counted from below; at its ends, the limits."""
        left, right = self.ends(strip)
        exact = to_rational(x)
        if x <= left or self._cuts[strip].side(exact) <= 0:
            exact = self._beside(strip)[1]
        elif x >= right or self._cuts[strip + 1].side(exact) >= 0:
            exact = self._beside(strip + 1)[0]
        wanted = [self._graphs[strip][k] for k in graphs]
        roots = {i: brackets(_fibre(self._curves[i], exact), *self.up) for i, _ in set(wanted)}
        return [float(roots[i][rank]) for i, rank in wanted]

    def passages(self, cut: int) -> Iterator[tuple[Cell, Cell, bool]]:
        """Yield the cells that face each other across a cut, and whether no wall parts them.

        Each pair is proved by a horizontal segment from one to the other that meets no curve.
        """
        a, b = self._beside(cut)
        clear = not any(f.gcd(self._cuts[cut].polynomial).degree() for f in self._upright)
        left, right = (_gaps(self._stack(x)[0]) for x in (a, b))
        tries = 1 + sum(map(len, self._curves))  # more than a curve's isolated points can block
        for i, (low, high) in enumerate(left):
            for j, (bottom, top) in enumerate(right):
                shared = max(low, bottom), min(high, top)
                heights = islice(decimals(*shared), tries if shared[0] < shared[1] else 0)
                if any(self._free(a, b, y) for y in heights):
                    yield (cut - 1, i), (cut, j), clear

    def around(self, x: fmpq, y: fmpq) -> tuple[list[Cell], bool]:
        """Return the cells in or beside which a point is, and if it is off all walls and edges."""
        levels = [_level(curve, y) for curve in self._curves]
        clear = all(f(x) != 0 for f in (*levels, *self._upright))
        clear &= x not in self.across and y not in self.up
        strip = sum(cut.side(x) > 0 for cut in self._cuts[1:])
        if all(cut.side(x) for cut in self._cuts[strip : strip + 2]):
            return self._cells(strip, x, y), clear
        # On a cut, step aside by less than the distance to any other cut or any curve.
        found = []
        for k in (strip, strip + 1)[: 1 + (x not in self.across)]:
            far = next(self._abscissae(k))
            while any(brackets(f, *sorted((x, far))) or (f and f(far) == 0) for f in levels):
                far = (x + far) / 2
            found += self._cells(k, far, y)
        return found, clear

    def _cells(self, strip: int, x: fmpq, y: fmpq) -> list[Cell]:
        sides = [root.side(y) for root in self._stack(x)[0][1:-1]]
        return [(strip, sides.count(1) + k) for k in range(1 + sides.count(0))]

    def _abscissae(self, strip: int) -> Iterator[fmpq]:
        return decimals(self._cuts[strip].high, self._cuts[strip + 1].low)

    def _stack(self, x: fmpq) -> tuple[list[Bracket], list[tuple[int, int]]]:
        """Return the edges and curves above x, and for each curve its number and its root's."""
        names = {
            root: (i, rank)
            for i, curve in enumerate(self._curves)
            for rank, root in enumerate(brackets(_fibre(curve, x), *self.up))
        }
        roots = _with_ends(names, self.up)
        return roots, [names[root] for root in roots[1:-1]]

    def _beside(self, cut: int) -> Pair:
        """Return abscissae very near a cut, on its two sides."""
        near = self._cuts[max(cut - 1, 0) : cut + 2]
        room = min(b.low - a.high for a, b in pairwise(near))
        step = fmpq(1, 2 ** (self._bits + (1 / room).ceil().bit_length()))
        centre = (self._cuts[cut].within(step).low / step).floor()
        return (centre - 1) * step, (centre + 3) * step

    def _free(self, a: fmpq, b: fmpq, y: fmpq) -> bool:
        with ctx.workprec(2 * max(a.height_bits(), b.height_bits())):
            x = arb(a).union(arb(b))
            return not any(arb_poly(_level(curve, y))(x).contains(0) for curve in self._curves)


def _fibre(curve: _Curve, x: fmpq) -> fmpz_poly:
    return fmpq_poly([c(x) for c in curve]).numer()


def _level(curve: _Curve, y: fmpq) -> fmpz_poly:
    return sum((fmpq_poly(c) * y**k for k, c in enumerate(curve)), fmpq_poly()).numer()


def _with_ends(roots: Iterable[Bracket], ends: Pair) -> list[Bracket]:
    return separated([*roots, *map(Bracket.at, ends)])


def _gaps(roots: Sequence[Bracket]) -> list[Pair]:
    """Return the intervals between roots, which are narrowed so that little of them is lost."""
    for a, b in pairwise(roots):
        for root in (a, b):
            root.within((b.low - a.high) / 2**20)
    return [(a.high, b.low) for a, b in pairwise(roots)]
