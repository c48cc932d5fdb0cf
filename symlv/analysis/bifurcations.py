"""Every fold, branch point and Hopf point in the range of one parameter, by exact elimination."""

from collections.abc import Iterator
from dataclasses import replace

from symlv.algebra import hurwitz
from symlv.algebra.components import Component
from symlv.algebra.matrices import diagonal_blocks, leverrier
from symlv.algebra.polynomials import Poly, factors, variables
from symlv.analysis.equilibria import conservation_notes
from symlv.analysis.numeric import (
    Point,
    Range,
    Ranges,
    check_digits,
    numeric_system,
    read_ranges,
    solutions,
)
from symlv.analysis.results import Bifurcations, SpecialPoint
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
    system = numeric_system(model, list(vary))
    ((symbol, (low, _)),) = vary.items()
    if symbol not in system.ring.index:
        raise InputError(f"The equations do not depend on {name_of(symbol)}. Vary another name.")
    if system.unfixed_laws:
        raise InputError("The model conserves a total. Give the initial values that fix it.")
    v = system.ring.index[symbol]
    open_end = [system.ring.variable(v).num] if low == 0 and v in system.positive else []
    found: list[tuple[Point, SpecialPoint]] = []
    notes, complete = dict.fromkeys(conservation_notes(system)), True
    for face in system.faces():
        for test, masks in _test_functions(system, face):
            case = Face(face.zero, [*face.equations, test], face.nonzero + open_end)
            for point, component in solutions(system, case, {**box, **vary}, [v]):
                if not component.free:
                    new = not any(point.coincides(other) for other, _ in found)
                    if new and (special := classify(point, v, digits)):
                        found.append((point, special))
                elif _is_constant(v, component):
                    at = f"{name_of(symbol)} = {float(point.values[v].enclose(10)):.10g}"
                    notes[f"At {at} the equilibria {point.label} form a continuum."] = None
                elif masks or any(z.real.is_zero() for z in point.eigenvalues(0)):
                    complete &= not masks
                    effect = "may hide special points" if masks else "marks no special point"
                    notes[f"A branch {point.label} is degenerate throughout, which {effect}."] = (
                        None
                    )
        points = sorted(
            (special for _, special in found),
            key=lambda special: (special.parameters[symbol], list(special.state.values())),
        )
        yield (result := replace(result, points=tuple(points), notes=tuple(notes)))
    yield replace(result, complete=complete)


def _is_constant(v: int, component: Component) -> bool:
    used = component.values[v].variables if v in component.values else {v}
    if component.root and component.root.variable in used:
        used |= variables(component.root.polynomial)
    return used.isdisjoint(component.free)


def _test_functions(system: System, face: Face) -> list[tuple[Poly, bool]]:
    """Return polynomials of which one vanishes where an eigenvalue, or a sum of two, is zero.

    Each comes with whether it could mask a further crossing by vanishing along a whole branch.
    """
    flow = system.flow(face.zero)
    present = frozenset(i for i in system.states if system.ring.variable(i).num in face.nonzero)
    matrix = flow.jacobian_at(face.zero, present)
    tests: dict[str, tuple[Poly, bool]] = {}
    for block in diagonal_blocks([[bool(entry) for entry in row] for row in matrix]):
        a, _ = leverrier([[matrix[i][j] for j in block] for i in block])
        n = len(block)
        for f, masks in ((a[n], n > 1), (hurwitz.determinant(a, n - 1), n > 3)):
            for p in factors(f.num) if f else [f.num]:
                if p not in face.nonzero and (masks or str(p) not in tests):
                    tests[str(p)] = p, masks
    return sorted(tests.values(), key=lambda test: len(test[0]))
