"""The equation of a component's image in a plane of two coordinates."""

from typing import Any

from symlv.algebra.components import Component
from symlv.algebra.polynomials import Poly, degree, factors, variables
from symlv.algebra.rational import Frac, Ring


def image_equations(
    component: Component, plane: tuple[int, int], ring: Ring, spares: tuple[int, int]
) -> list[Poly]:
    """Return no equation if the image is open, one if it is a curve, and two if it is a point.

    ``spares`` are two variables that the component does not use.
    """
    root = component.root
    graphs = []
    for w, spare in zip(plane, spares, strict=True):
        value = component.values.get(w, ring.variable(w))
        graphs.append((ring.variable(spare) - value).num)
    back = {spare: ring.variable(w) for w, spare in zip(plane, spares, strict=True)}

    def true_factors(p: Poly) -> list[Poly]:
        found = (Frac(f).subs(back) for f in factors(p) if variables(f) <= set(spares))
        return [f.num for f in found if component.annuls(f)]

    shadows = []
    for graph, spare in zip(graphs, spares, strict=True):
        if root and degree(graph, root.variable) > 0:
            graph = root.polynomial.resultant(graph, root.variable)
        shadows.append(next(f for f in factors(graph) if degree(f, spare) > 0))
    if constant := [f for p in shadows for f in true_factors(p)]:
        return constant
    # If the image is a curve, almost any curve in the component already fills it.
    for s in component.free:
        fixed: dict[Any, int] = {v: 1009 + 2 * v for v in component.free if v != s}
        first, second = (p.subs(fixed) for p in shadows)
        if degree(first, s) > 0 and degree(second, s) > 0:
            return true_factors(first.resultant(second, s))
    return []
