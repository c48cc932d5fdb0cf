"""Polynomials in the parameters, off whose zeros no equilibrium comes, goes or changes type."""

from collections.abc import Iterable, Iterator, Sequence

from symlv.algebra import hurwitz
from symlv.algebra.cells import open_samples, projected
from symlv.algebra.components import Component
from symlv.algebra.polynomials import Poly, coefficients, degree, distinct, factors, variables
from symlv.algebra.rational import Frac
from symlv.analysis.branch import Branch
from symlv.analysis.inputs import Range
from symlv.analysis.system import Face, System
from symlv.model.names import Named


def walls(system: System, box: Named[Range], vary: Named[Range]) -> Iterator[list[Poly]]:
    """Yield irreducible polynomials in the parameters, face by face. Some may bound nothing."""
    solver, ring = system.solver(), system.ring
    limits = [ring.frac(x - end).num for x, ends in box.items() for end in ends]
    inside = [
        ring.frac(gap).num
        for p, (low, high) in vary.items()
        if p in ring.index
        for gap in (p - low, high - p)
    ]

    def of_face(face: Face) -> Iterator[Poly]:
        for component in solver.solve(face.equations, face.nonzero):
            if component.free:
                edges = system.walls(component, limits)
                yield from projected(edges, component.free)
                edges = [p for p in edges if not variables(p).isdisjoint(component.free)]
                for edge in face.edges(component, edges):
                    yield from of_face(edge)
            elif _may_be_feasible(branch := Branch(system, component), inside):
                yield from _of_isolated(branch, limits)

    def in_parameters(polys: Iterable[Poly]) -> list[Poly]:
        parts = (f for p in distinct(polys) for f in factors(p))
        return [f for f in parts if variables(f) <= set(system.parameters)]

    yield from (in_parameters(of_face(face)) for face in system.faces())
    weights = (w.den for law in system.laws for w in law)
    yield in_parameters([*solver.assumed, *system.poles, *weights])


def _may_be_feasible(branch: Branch, inside: Sequence[Poly]) -> bool:
    """Rule out a rational solution that is nowhere positive, as most of a large community's are."""
    if branch.component.root:
        return True
    values = (branch.component.values[i] for i in branch.nonzero & branch.system.positive)
    required = [*inside, *(f.num * f.den for f in values)]
    return next(open_samples(required, [], ()), None) is not None


def _of_isolated(branch: Branch, limits: Sequence[Poly]) -> Iterator[Poly]:
    """Yield where a solution escapes, meets a face, a limit or a pole, or changes its spectrum."""
    system, component = branch.system, branch.component
    spare = system.ring.variable(system.eigenvalue)
    for i in branch.nonzero:
        # The coordinate is a root of this polynomial.
        values = _norm(component, spare - system.ring.variable(i))
        yield from (values.den, coefficients(values.num, system.eigenvalue)[0])
    yield from (_norm(component, Frac(p)).num for p in (*limits, *system.poles))
    for block in branch.blocks:
        a = [c.subs(component.values) for c in block.coefficients]
        tests = a[-1], hurwitz.determinant(a, block.degree - 1)
        if any(map(component.annuls, tests)):
            yield from _of_degenerate(system, component, a)
        else:
            yield from (_norm(component, f).num for f in tests)


def _of_degenerate(system: System, component: Component, a: list[Frac]) -> Iterator[Poly]:
    """Handle a characteristic polynomial that always has a root 0, or two roots +-s.

    Its irreducible factors have such a pair only if they are even, and roots of those leave the
    imaginary axis only by meeting. A determinant that is always zero no longer shows the folds.
    """
    s = system.eigenvalue
    whole = sum((c * system.ring.variable(s) ** k for k, c in enumerate(a[::-1])), system.ring.zero)
    for p in factors(_norm(component, whole).num):
        parts = [Frac(c) for c in coefficients(p, s)[::-1]]
        yield parts[-1].num
        if len(parts) > 2:
            pairs = hurwitz.determinant([c / parts[0] for c in parts], len(parts) - 2)
            yield pairs.num if pairs else p.discriminant(s)
    if component.root:
        yield component.root.polynomial.discriminant(component.root.variable)


def _norm(component: Component, f: Frac) -> Frac:
    """Return the product of the values of ``f`` at the solutions, or its one value.

    In lowest terms it lacks the factors that only reflect how the solutions are written. A zero
    at one solution can cancel a pole at another, but every pole is a wall anyway.
    """
    f = f.subs(component.values)
    if component.root is None or component.root.variable not in f.variables:
        return f
    v, polynomial = component.root
    lead = Frac(coefficients(polynomial, v)[-1])
    above, below = (polynomial.resultant(p, v) for p in (f.num, f.den))
    return Frac(above, below) * lead ** (degree(f.den, v) - degree(f.num, v))
