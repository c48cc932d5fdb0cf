"""The exact points behind numerical results, for what no number of digits can settle."""

from collections.abc import Mapping

import mpmath
import sympy as sp
from flint import arb

from symlv.algebra.algebraic import Algebraic, to_fmpq, to_mpf
from symlv.analysis.bifurcations import bifurcations
from symlv.analysis.diagram import SpecialPoint
from symlv.analysis.inputs import Range, numeric_system
from symlv.analysis.numeric import Point, rational, solutions
from symlv.analysis.system import Face
from symlv.claims.balls import Balls, enclose
from symlv.claims.claim import Claim, Suspect
from symlv.claims.results import Diagnosis
from symlv.model.model import Model


def exact_equilibrium(
    model: Model, state: Mapping[sp.Symbol, mpmath.mpf], digits: int
) -> Point | None:
    """Return the one isolated equilibrium that matches a state to ``digits`` digits."""
    system = numeric_system(model)
    balls = [enclose(x, digits) for x in state.values()]
    found = [
        point
        for face in system.faces()
        for point, component in solutions(system, face, {})
        if not component.free
        and all(ball.overlaps(point.values[i].enclose(digits)) for i, ball in enumerate(balls))
    ]
    return found[0] if len(found) == 1 else None


def exact_bifurcation(model: Model, special: SpecialPoint, digits: int) -> Point | None:
    """Return the equilibrium at a special point, if the parameters are simple fractions there."""
    guesses = {}
    for parameter, value in special.parameters.items():
        middle = to_fmpq(ball := enclose(value, digits))
        guess = sp.Rational(int(middle.p), int(middle.q)).limit_denominator(10 ** (digits // 3))
        if not ball.overlaps(arb(rational(guess))):
            return None
        guesses[parameter] = guess
    width = sp.Rational(1, 10**digits)

    def is_met(p: sp.Symbol, ends: Range) -> bool:
        line = model.with_values({q: value for q, value in guesses.items() if q != p})
        points = bifurcations(line, vary={p: ends}).points
        return any((point.type, point.label) == (special.type, special.label) for point in points)

    # Ranges are closed and decided exactly, so a point in both of these is at their common end.
    if any(is_met(p, (x - width, x)) and is_met(p, (x, x + width)) for p, x in guesses.items()):
        return exact_equilibrium(model.with_values(guesses), special.state, digits)
    return None


def exact_value(point: Point, expr: sp.Expr) -> Algebraic | None:
    """Evaluate a rational function of states and parameters; None for anything else."""
    system = point.system
    try:
        return point(system.ring.frac(system.model.evaluate(expr, system.values)))
    except (KeyError, ZeroDivisionError):
        return None


def diagnose(claim: Claim, suspect: Suspect, digits: int) -> Diagnosis:
    """Solve the suspected equation along the claim's equilibrium, within the varied range."""
    system = numeric_system(claim.model, list(claim.vary))
    v, label = system.ring.index[claim.of], claim.at or ""
    try:
        equation = system.ring.frac(claim.model.evaluate(suspect.equation, system.values))
    except (KeyError, ZeroDivisionError):
        raise claim.error(
            "the diagnosis must be a rational function of the model's names."
        ) from None
    roots = [
        point.values[v].enclose(2 * digits)
        for face in system.faces()
        if all(label[i + 1] == "0" for i in face.zero)
        for point, component in solutions(
            system,
            Face(face.zero, [*face.equations, equation.num], [*face.nonzero, equation.den]),
            claim.vary,
            [v],
        )
        if not component.free and label.startswith(point.label)
    ]
    ball = Balls({})
    gaps = [(abs(root - ball(claim.printed[0].value)), root) for root in roots]
    gap, root = min(gaps, key=lambda pair: pair[0].mid(), default=(None, None))
    return Diagnosis(
        equation=suspect.text,
        root=None if root is None else to_mpf(root),
        distance=None if gap is None else to_mpf(arb(0) if gap.contains(0) else gap),
        tolerance=suspect.tolerance_text,
        explains=gap is not None and not gap > ball(suspect.tolerance),
    )
