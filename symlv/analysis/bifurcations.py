"""Every fold, branch point and Hopf point in the range of one parameter, by exact elimination."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import sympy as sp

from symlv.algebra import hurwitz
from symlv.algebra.components import Component
from symlv.algebra.matrices import block_charpolys
from symlv.algebra.polynomials import Poly, factors, variables
from symlv.algebra.rational import Frac
from symlv.analysis.branch import Branch
from symlv.analysis.diagram import Bifurcations, SpecialPoint
from symlv.analysis.equilibria import conservation_notes
from symlv.analysis.inputs import Range, Ranges, at_values, check_digits, read_ranges
from symlv.analysis.numeric import Point, solutions
from symlv.analysis.running import run
from symlv.analysis.special_points import classify
from symlv.analysis.system import Face, System
from symlv.errors import InputError, UnsupportedError
from symlv.model.model import Model
from symlv.model.names import Named, name_of


def bifurcations(
    model: Model,
    *,
    vary: Ranges,
    digits: int = 15,
    box: Ranges | None = None,
    timeout: float | None = None,
) -> Bifurcations:
    """Find the bifurcations of admissible equilibria as one parameter runs through its range.

    The range includes its ends, except the end 0 of a positive parameter.

    >>> from symlv import load
    >>> found = bifurcations(load("rosenzweig-macarthur"), vary={"k": (0, 10)})
    >>> [(point.type, float(point.parameters["k"])) for point in found.points]
    [('branch_point', 1.0), ('hopf', 3.0)]
    """
    check_digits(digits)
    ranges = read_ranges(model, vary, "vary")
    if not ranges:
        raise InputError("No parameter is varied. Give a range, as in --vary p=0:10.")
    if len(ranges) > 1:
        raise UnsupportedError("Only one parameter can be varied. Fix the others with --set.")
    return run(_steps, model, ranges, digits, read_ranges(model, box, "box"), timeout=timeout)


def _steps(
    model: Model, vary: Named[Range], digits: int, box: Named[Range]
) -> Iterator[Bifurcations]:
    result = Bifurcations(model=model, evidence="certified", digits=digits, vary=vary)
    yield result
    yield from at_values(partial(_scan, result, box), model, list(vary), digits)


def _scan(result: Bifurcations, box: Named[Range], system: System) -> Iterator[Bifurcations]:
    vary, digits = result.vary, result.digits
    ((symbol, (low, _)),) = vary.items()
    if symbol not in system.ring.index:
        raise InputError(f"The equations do not depend on {name_of(symbol)}. Vary another name.")
    if system.unfixed_laws:
        raise InputError("The model conserves a total. Give the initial values that fix it.")
    search = _Search(system, system.ring.index[symbol], {**box, **vary}, digits)
    excluded = low == 0 and search.v in system.positive
    for face in system.faces():
        nonzero = face.nonzero + [system.ring.variable(search.v).num] * excluded
        search.explore(replace(face, nonzero=nonzero), _charpolys(system, face))
        points = sorted(
            (special for _, special in search.found),
            key=lambda special: (special.parameters[symbol], list(special.state.values())),
        )
        yield (result := replace(result, points=tuple(points), notes=tuple(search.notes)))
    yield replace(result, complete=search.complete)


class _Search:
    """Collects the equilibria at which an eigenvalue, or the sum of two, is zero."""

    def __init__(
        self, system: System, v: int, ranges: Mapping[sp.Symbol, Range], digits: int
    ) -> None:
        self.system, self.v, self.ranges, self.digits = system, v, ranges, digits
        self.found: list[tuple[Point, SpecialPoint]] = []
        self.notes = dict.fromkeys(conservation_notes(system))
        self.complete = True

    def explore(self, face: Face, charpolys: list[list[Frac]], *, again: bool = False) -> None:
        """Search a face, given the factors of its characteristic polynomial."""
        for test, masks in _test_functions(charpolys, face.nonzero):
            case = replace(face, equations=[*face.equations, test])
            for point, component in solutions(self.system, case, self.ranges, [self.v]):
                if not component.free:
                    self._record(point)
                elif _is_constant(self.v, component):
                    name = name_of(self.system.ring.generators[self.v])
                    at = f"{name} = {float(point.values[self.v].enclose(10)):.10g}"
                    self.notes[f"At {at} the equilibria {point.label} form a continuum."] = None
                elif masks and (again or len(component.free) > 1):
                    self.complete = False
                    self.notes[
                        f"Special points on a degenerate branch {point.label} may be missing."
                    ] = None
                else:
                    if any(z.real.is_zero() for z in point.eigenvalues(0)):
                        self.notes[f"A branch {point.label} is non-hyperbolic throughout."] = None
                    if masks:  # On the branch itself, the polynomial splits further.
                        blocks = Branch(self.system, component).blocks
                        branch = replace(face, equations=face.equations + component.equations)
                        self.explore(
                            branch,
                            [b.coefficients for b in blocks if b.coefficients[-1]],
                            again=True,
                        )

    def _record(self, point: Point) -> None:
        new = not any(point.coincides(other) for other, _ in self.found)
        if new and (special := classify(point, self.v, self.digits)):
            self.found.append((point, special))


def _is_constant(v: int, component: Component) -> bool:
    used = component.values[v].variables if v in component.values else {v}
    if component.root and component.root.variable in used:
        used |= variables(component.root.polynomial)
    return used.isdisjoint(component.free)


def _charpolys(system: System, face: Face) -> list[list[Frac]]:
    """Return the characteristic polynomials of the Jacobian's diagonal blocks on a face."""
    present = frozenset(i for i in system.states if system.ring.variable(i).num in face.nonzero)
    matrix = system.flow(face.zero).jacobian_at(face.zero, present)
    return block_charpolys(matrix)


def _test_functions(charpolys: list[list[Frac]], nonzero: list[Poly]) -> list[tuple[Poly, bool]]:
    """Return polynomials of which one vanishes where a root, or the sum of two, is zero.

    Each comes with whether it could mask a further crossing by vanishing along a whole branch.
    """
    tests: dict[str, tuple[Poly, bool]] = {}
    for a in charpolys:
        n = len(a) - 1
        for f, masks in ((a[n], n > 1), (hurwitz.determinant(a, n - 1), n > 3)):
            for p in factors(f.num) if f else [f.num]:
                if p not in nonzero and (masks or str(p) not in tests):
                    tests[str(p)] = p, masks
    return sorted(tests.values(), key=lambda test: len(test[0]))
