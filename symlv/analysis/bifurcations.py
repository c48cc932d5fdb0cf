"""Every fold, branch point and Hopf point in the range of one parameter, by exact elimination."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from symlv.algebra import hurwitz
from symlv.algebra.matrices import diagonal_blocks, leverrier
from symlv.algebra.polynomials import Poly, distinct, factors
from symlv.analysis.equilibria import conservation_notes
from symlv.analysis.numeric import (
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
    solve = partial(solutions, system, ranges={**box, **vary}, varied=[v])
    points: list[SpecialPoint] = []
    notes, complete = dict.fromkeys(conservation_notes(system)), True
    for face in system.faces():
        tests, hidden = _test_functions(system, face)
        for i, test in enumerate(tests):
            case = Face(face.zero, [*face.equations, test], face.nonzero + open_end + tests[:i])
            for point, component in solve(case):
                special = classify(point, v, digits, isolated=not component.free)
                if not component.free:
                    points += [special] if special else []
                elif v in component.values and not component.values[v].variables:
                    at = special.parameters[symbol] if special else None
                    if at is not None:
                        notes[
                            f"At {name_of(symbol)} = {float(at):.10g} the equilibria "
                            f"{point.label} form a continuum."
                        ] = None
                elif special or hidden:
                    complete &= not hidden and special is not None and special.type == "hopf"
                    notes[
                        f"Along a branch {point.label}, eigenvalues stay at zero or sum to zero "
                        "throughout, so no isolated point of that kind is reported there."
                    ] = None
        points.sort(key=lambda point: (point.parameters[symbol], list(point.state.values())))
        yield (result := replace(result, points=tuple(points), notes=tuple(notes)))
    yield replace(result, complete=complete)


def _test_functions(system: System, face: Face) -> tuple[list[Poly], bool]:
    """Return polynomials of which one vanishes where an eigenvalue, or a sum of two, is zero.

    Also say whether some block has room for a second such pair to hide behind the first.
    """
    flow = system.flow(face.zero)
    present = frozenset(i for i in system.states if system.ring.variable(i).num in face.nonzero)
    matrix = flow.jacobian_at(face.zero, present)
    blocks = diagonal_blocks([[bool(entry) for entry in row] for row in matrix])
    tests = []
    for block in blocks:
        a, _ = leverrier([[matrix[i][j] for j in block] for i in block])
        tests += [a[-1].num, hurwitz.determinant(a, len(block) - 1).num]
    found = distinct(f for p in tests if not p.is_zero() for f in factors(p))
    found = [f for f in found if f not in face.nonzero]
    always = [p for p in tests if p.is_zero()][:1]
    return sorted(found, key=len) + always, any(len(block) > 3 for block in blocks)
