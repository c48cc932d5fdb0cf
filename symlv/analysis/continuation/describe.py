"""The type and the coefficients of a polished point, as the exact route gives them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import mpmath
from flint import acb, acb_mat, arb, arb_mat, ctx

from symlv.algebra.algebraic import to_mpf
from symlv.algebra.centre_manifold import Germ
from symlv.algebra.matrices import leverrier
from symlv.analysis.coefficients import with_coefficients, with_criticality
from symlv.analysis.continuation.faces import Block, Face, submatrix
from symlv.analysis.continuation.polish import Measure, Solution, Unconfirmed
from symlv.analysis.diagram import SpecialPoint
from symlv.model.names import Named


def describe(solution: Solution) -> SpecialPoint:
    """Classify a solution by its eigenvalues, whichever conditions led to it."""
    face = solution.locus.face
    field, n = face.field, len(face.field.states)
    point = _required(solution, lambda u: face.whole(u[: face.size])[:n])
    spectrum = [(block, z) for block in face.blocks for z in _spectrum(solution, block)]
    zeros = [block for block, z in spectrum if not z]
    pairs = [(block, z) for block, z in spectrum if not z.real and z.imag > 0]
    special = SpecialPoint(
        type="zero_hopf" if zeros else "double_hopf",
        label=field.system.label(frozenset(i for i in range(n) if not point[i])),
        parameters=parameters(solution),
        state=Named(zip(field.states, point, strict=True)),
        eigenvalues=tuple(sorted((z for _, z in spectrum), key=lambda z: (-z.real, -z.imag))),
    )
    if not pairs:
        return _stationary(special, solution, zeros)
    return special if zeros or len(pairs) > 1 else _hopf(special, solution, *pairs[0])


def parameters(solution: Solution) -> Named[mpmath.mpf]:
    face = solution.locus.face
    values = _required(solution, lambda u: u[len(face.present) : face.size])
    return Named(zip(face.field.varied, values, strict=True))


def _stationary(special: SpecialPoint, solution: Solution, zeros: list[Block]) -> SpecialPoint:
    face = solution.locus.face
    if not zeros:
        raise Unconfirmed
    absent = [block for block in zeros if block[0] not in face.present]
    coefficients = partial(_coefficients, solution, (absent or zeros)[0])
    branching = bool(absent or solution.locus.crossing)
    if len(zeros) > 1:
        branching = branching or not any(coefficients(_adjugate))
        if branching or len(zeros) > 2:
            detail = f"{'double' if len(zeros) == 2 else 'multiple'} zero eigenvalue"
            return replace(special, type="branch_point" if branching else "bt", detail=detail)
        return with_coefficients(
            special, "bt", dict(zip("ab", coefficients(Germ.bogdanov_takens), strict=True))
        )
    (a,) = coefficients(lambda germ: germ.stationary()[:1])
    (c,) = coefficients(lambda germ: germ.stationary()[1:]) if a == 0 else (None,)
    if not branching:
        return (
            with_coefficients(special, "cusp", {"c": c})
            if a == 0
            else with_coefficients(special, "fold", {"a": a})
        )
    detail = "transcritical" if a else "pitchfork" if c else "degenerate"
    if len(special.parameters) == 1 and not solution.is_regular():
        detail = "degenerate"
    return replace(special, type="branch_point", detail=detail)


def _hopf(special: SpecialPoint, solution: Solution, block: Block, z: mpmath.mpc) -> SpecialPoint:
    face, single = solution.locus.face, len(special.parameters) == 1

    def lyapunov(count: int, u: list[arb]) -> list[arb]:
        omega = _nearest(_eigenvalues(face, block, u), z).imag
        return face.germ(u[: face.size], block).lyapunov(omega, count)[-1:]

    (l1,) = _numbers(solution, partial(lyapunov, 1))
    (speed,) = _numbers(solution, partial(_speed, face, block, z)) if single else (None,)
    special = replace(special, type="hopf", omega=z.imag, speed=speed)
    if l1 is None:
        return special
    special = replace(special, l1=l1, H=mpmath.ldexp(l1, 2))
    return with_criticality(special, lambda: {"l2": _numbers(solution, partial(lyapunov, 2))[0]})


def _speed(face: Face, block: Block, z: mpmath.mpc, u: list[arb]) -> list[arb]:
    """Differentiate an eigenvalue's real part along the tangent of the branch."""
    point, tangent = u[: face.size], [arb(1)]
    if rows := face.resident(point):
        slopes, pushes = arb_mat([row[:-1] for row in rows]), arb_mat([row[-1:] for row in rows])
        tangent[:0] = slopes.solve(-pushes, nonstop=True).entries()
    h = arb(2) ** -(ctx.prec // 3)
    moved = ([x + step * dx for x, dx in zip(point, tangent, strict=True)] for step in (h, -h))
    ahead, behind = (_nearest(_eigenvalues(face, block, v), z).real for v in moved)
    return [(ahead - behind) / (2 * h)]


def _adjugate(germ: Germ) -> list[arb]:
    """Return entries that all vanish if zero has more than one eigenvector."""
    return [entry for row in leverrier(germ.jacobian)[1][-1] for entry in row]


def _spectrum(solution: Solution, block: Block) -> list[mpmath.mpc]:
    """Confirm a block's eigenvalues, which each precision must list in the same order."""
    order: list[acb] = []

    def measure(u: list[arb]) -> list[arb]:
        left = _eigenvalues(solution.locus.face, block, u)
        order[:] = [left.pop(left.index(_nearest(left, z))) for z in order] or left
        return [part for z in order for part in (z.real, z.imag)]

    parts = [x._mpf_ for x in _required(solution, measure)]
    return [mpmath.mp.make_mpc(pair) for pair in zip(parts[::2], parts[1::2], strict=True)]


def _eigenvalues(face: Face, block: Block, u: list[arb]) -> list[acb]:
    matrix = arb_mat(submatrix(face.jacobian(u[: face.size]), block)).mid()
    if not all(entry.is_finite() for entry in matrix.entries()):
        raise Unconfirmed
    return [z.mid() for z in acb_mat(matrix).eig(algorithm="approx", maxiter=10 * ctx.prec)]


def _nearest(eigenvalues: list[acb], z: Any) -> acb:
    return min(eigenvalues, key=lambda other: abs(other - acb(z)).mid())


def _coefficients(
    solution: Solution, block: Block, measure: Callable[[Germ], Sequence[arb]]
) -> list[mpmath.mpf | None]:
    face = solution.locus.face
    return _numbers(solution, lambda u: measure(face.germ(u[: face.size], block)))


def _numbers(solution: Solution, measure: Measure) -> list[Any]:
    return [None if x is None else to_mpf(x) for x in solution.confirm(measure)]


def _required(solution: Solution, measure: Measure) -> list[mpmath.mpf]:
    numbers = _numbers(solution, measure)
    if any(x is None for x in numbers):
        raise Unconfirmed
    return numbers
