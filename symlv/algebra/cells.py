"""Sample points of the open cells of a cylindrical algebraic decomposition."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import combinations, pairwise

from flint import ctx, fmpq, fmpz_poly

from symlv.algebra.algebraic import precisions, real_roots, to_fmpq
from symlv.algebra.polynomials import (
    Poly,
    coefficients,
    degree,
    distinct,
    evident_sign,
    factors,
    univariate,
    variables,
)
from symlv.algebra.rational import Frac

Point = dict[int, fmpq]


def open_samples(
    required: Sequence[Poly],
    walls: Sequence[Poly],
    positive: Collection[int],
    spend: Callable[[int], None] = lambda work: None,
) -> Iterator[Point]:
    """Yield a rational point in each connected piece of {required > 0, walls != 0}.

    A piece may be met more than once. ``spend`` is told the work ahead, and may raise to stop it.
    """
    levels: list[tuple[int, list[Poly]]] = []
    remaining = {v for p in (*required, *walls) for v in variables(p)}
    pool = _walls([*required, *walls], positive)
    while remaining:
        v = min(remaining, key=lambda v: _burden(pool, v))
        remaining.remove(v)
        level = [p for p in pool if degree(p, v) > 0]
        levels.append((v, level))
        if remaining:
            shadow = _project(level, v, v in positive, spend)
            pool = distinct([p for p in pool if degree(p, v) == 0] + _walls(shadow, positive))

    def lift(point: Point, depth: int) -> Iterator[Point]:
        known = [p for p in required if variables(p) <= point.keys()]
        if any(Frac(p).at(point, fmpq(1)) <= 0 for p in known):
            return
        if depth == 0:
            yield point
            return
        v, level = levels[depth - 1]
        spend(sum(100 + 10 * len(p) for p in level))
        product = fmpz_poly([1])
        for p in level:
            product *= univariate(fix(p, point), v)
        spend(product.degree() ** 2 * (1 + product.height_bits() // 16))
        for value in _between_roots(product, v in positive):
            yield from lift({**point, v: value}, depth - 1)

    return lift({}, len(levels))


def projected(walls: Sequence[Poly], hidden: Sequence[int]) -> list[Poly]:
    """Return polynomials without the variables ``hidden``, off whose zeros no open cell ends."""
    pool = _walls(walls, ())
    for v in hidden:
        cast = _project([p for p in pool if degree(p, v) > 0], v, False, lambda work: None)
        pool = _walls([p for p in pool if degree(p, v) == 0] + cast, ())
    return pool


def constants(point: Point, like: Poly) -> dict[int, Frac]:
    """Return the point's coordinates as constant rational functions in the ring of ``like``."""
    constant = like.context().constant
    return {v: Frac(constant(x.p), constant(x.q)) for v, x in point.items()}


def fix(p: Poly, point: Point) -> Poly:
    """Substitute rational values, up to a positive factor."""
    return Frac(p).subs(constants(point, p)).num


def _burden(pool: Sequence[Poly], v: int) -> tuple[int, int, int]:
    degrees = [degree(p, v) for p in pool]
    return max(degrees, default=0), sum(degrees), v


def _walls(polys: Sequence[Poly], positive: Collection[int]) -> list[Poly]:
    return distinct(f for p in polys for f in factors(p) if not evident_sign(f, positive))


def _project(level: list[Poly], v: int, positive: bool, spend: Callable[[int], None]) -> list[Poly]:
    """Return polynomials off whose zeros the roots in ``v`` neither meet nor escape."""
    shadow = []
    for p in level:
        parts = coefficients(p, v)
        shadow += [parts[-1], parts[0]] if positive else [parts[-1]]
        if degree(p, v) > 1:
            spend(len(p) ** 2 * degree(p, v) ** 3)
            shadow.append(p.discriminant(v))
    for p, q in combinations(level, 2):
        spend(len(p) * len(q) * (degree(p, v) * degree(q, v)) ** 2)
        shadow.append(p.resultant(q, v))
    spend(sum(len(p) ** 2 for p in shadow) // 10)
    return shadow


def _between_roots(p: fmpz_poly, positive: bool) -> list[fmpq]:
    """Return a simple rational in each interval between the real roots."""
    if positive:
        p *= fmpz_poly([0, 1])
    for bits in precisions():
        with ctx.workprec(bits):
            bounds = [(to_fmpq(r.lower()), to_fmpq(r.upper())) for r in real_roots(p)]
        if all(a[1] < b[0] for a, b in pairwise(bounds)):
            break
    if not bounds:
        return [fmpq(1)]
    inner = [_simple_between(a[1], b[0]) for a, b in pairwise(bounds)]
    points = [fmpq(bounds[0][0].floor() - 1), *inner, fmpq(bounds[-1][1].ceil() + 1)]
    return [x for x in points if x > 0 or not positive]


def _simple_between(low: fmpq, high: fmpq) -> fmpq:
    scale = 1
    while not low < (x := fmpq(((low + high) / 2 * scale).floor(), scale)) < high:
        scale *= 2
    return x


def isolating_bounds(p: Poly, v: int, rank: int) -> list[Poly]:
    """Return two linear polynomials that are positive only very near one real root of ``p``."""
    with ctx.workprec(next(precisions())):
        roots = real_roots(univariate(p, v))
    if rank >= len(roots):
        return [p.context().constant(-1)]
    scale = 2**80
    low = (to_fmpq(roots[rank].lower()) * scale).floor() - 1
    high = (to_fmpq(roots[rank].upper()) * scale).ceil() + 1
    x = p.context().gen(v) * scale
    return [x - low, -x + high]
