"""The Hopf condition, frequency, transversality and coefficient H in closed form."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

import sympy as sp

from symlv.algebra import hurwitz
from symlv.algebra.inequalities import Inequality
from symlv.algebra.matrices import leverrier
from symlv.algebra.normal_form import HopfPoint, Jet, at_frequency
from symlv.algebra.polynomials import Poly, factors
from symlv.algebra.rational import Frac, Ring, generators_of
from symlv.algebra.readable import Writer, length, orientation
from symlv.analysis.branch import Block, Branch
from symlv.analysis.conditions import name_coefficients
from symlv.analysis.hopf_sets import Expansion, HopfSet, squared_frequency
from symlv.analysis.notation import Notation, Sheet
from symlv.analysis.results import Hopf, HopfCondition
from symlv.analysis.running import run
from symlv.analysis.survey import Survey
from symlv.model.model import Model

_SHORT = 12
"""A Hopf condition with more terms than this is written with the named coefficients."""
_COLLAPSED = 70
"""H is given as one formula if its factors have at most this many terms in all."""
_CRITICALITY: dict[int | None, Any] = {-1: "supercritical", 0: "degenerate", 1: "subcritical"}


def hopf(model: Model, *, timeout: float | None = None) -> Hopf:
    """Derive where each equilibrium starts to oscillate, and whether the cycle is stable.

    All parameters stay symbolic, except those fixed by `Model.with_values`.

    >>> from symlv import load
    >>> hopf(load("rosenzweig-macarthur")).hopf[0].criticality
    'supercritical'
    """
    return run(hopf_steps, model, timeout=timeout)


def hopf_steps(model: Model, survey_of: Callable[[Model], Survey] = Survey) -> Iterator[Hopf]:
    """Yield the result after each equilibrium that has a Hopf condition."""
    result = Hopf(model=model)
    yield result
    survey = survey_of(model)
    notation = Notation(survey.system)
    found: list[tuple[Branch, HopfCondition]] = []
    doubts: list[Poly] = []
    singular: list[Branch] = []

    def snapshot() -> Hopf:
        labels = survey.settled()
        return replace(
            result,
            hopf=tuple(replace(e, label=labels[b]) for b in labels for c, e in found if c is b),
            exceptions=notation.polynomials(survey.exceptions([*doubts, *survey.doubts()])),
            notes=tuple(
                f"{labels[b]} always has a zero or repeated eigenvalue: no ordinary Hopf point."
                for b in singular
                if b in labels
            ),
        )

    for branch in survey:
        if branch.feasible is None:
            continue
        blocks = [block for block in branch.blocks if block.degree > 1]
        repeated = any(_equal(branch, *pair) for pair in combinations(blocks, 2))
        if repeated or not all(block.coefficients[-1] for block in branch.blocks):
            singular += [branch] if blocks else []
            continue
        for place in (place for block in blocks for place in HopfSet.all(branch, block)):
            found.append((branch, _describe(Sheet(notation, branch), place, doubts)))
            yield snapshot()
    yield replace(snapshot(), complete=True)


def _equal(branch: Branch, first: Block, second: Block) -> bool:
    pairs = zip(first.coefficients, second.coefficients, strict=True)
    return first.degree == second.degree and all(branch.component.annuls(a - b) for a, b in pairs)


def _describe(sheet: Sheet, place: HopfSet, doubts: list[Poly]) -> HopfCondition:
    a, n = name_coefficients(sheet, place.block), place.block.degree
    condition, cofactor = hurwitz.formula(a, n - 1), sp.S.One
    if place.condition is not None and place.cofactor is not None:
        p, rest = place.condition.num, sheet.branch.region.reduce(Inequality.of(place.cofactor))
        if len(p) <= (_SHORT if n == 2 else _SHORT // 2) or rest.factors:
            sign = rest.sign if p.is_zero() or not rest.factors else orientation(p)
            condition = sheet.write(place.condition * sign)
            cofactor = sheet.write(place.cofactor * sign)
    w2 = squared_frequency(a, hurwitz.formula)
    omega = sheet.define("omega", sp.sqrt(w2), shorter_than=2 if w2.is_number else 0)
    # By Orlando's formula, the determinant is -2 Re(eigenvalue) times the factors below.
    rest_at_pair = at_frequency(_without_pair(a, omega**2), omega**2)
    weight = 2 * rest_at_pair.inner(rest_at_pair) * hurwitz.formula(a, n - 3)
    expansions = place.expansions()
    done = [(e.scaled, e) for e in expansions if e.scaled is not None]
    signs = (0 if not h else e.chart.sign_of(h) or None for h, e in done)
    criticality = _CRITICALITY.get(next((s for s in signs if s is not None), None))
    scaled, best = min(done, key=lambda pair: _terms(pair[0]), default=(None, None))
    if scaled is not None and best is not None and _terms(scaled) <= _COLLAPSED:
        deciding, coefficient = _collapsed(sheet, scaled, best)
        doubts += [f.den for f in best.chart.chart.values() if not best.chart.never_zero(f.den)]
    else:
        deciding, coefficient = _stepwise(sheet, place, expansions, a, omega)
    formulas = {
        "condition": condition,
        "omega_squared": w2,
        "transversality": -cofactor / weight,
        "H": coefficient / omega,
        "l1": coefficient / (4 * omega),
        "sign_factor": deciding,
    }
    common = sheet.common(sheet.branch.label, formulas.values())
    return HopfCondition(criticality=criticality, **formulas, **common)


def _without_pair(a: list[sp.Expr], w2: sp.Expr) -> list[sp.Expr]:
    """Divide the characteristic polynomial by s^2 + w2."""
    quotient = a[:-2]
    for k in range(2, len(quotient)):
        quotient[k] -= w2 * quotient[k - 2]
    return quotient


def _terms(f: Frac) -> int:
    return sum(len(p) for side in (f.num, f.den) for p in factors(side) if len(p) > 1)


def _collapsed(sheet: Sheet, scaled: Frac, expansion: Expansion) -> tuple[sp.Expr, sp.Expr]:
    """Return the factor that decides the sign, and omega * H, from its expanded form."""
    if not scaled:
        return sp.S.Zero, sp.S.Zero
    q = expansion.chart.reduce(Inequality.of(scaled))
    if not q.factors:
        return sp.Integer(q.sign), sheet.write(scaled)
    deciding = sheet.system.ring.one * q.sign
    for p in q.factors:
        deciding *= Frac(p)
    name = sheet.define("sigma", sheet.write(deciding))
    return name, name * sheet.write(scaled / deciding)


def _stepwise(
    sheet: Sheet, place: HopfSet, expansions: list[Expansion], a: list[sp.Expr], omega: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    """Return the factor that decides the sign, and omega * H, through named quantities."""
    states, matrix, tensors, hidden = place.derivatives
    second, per_capita = place.per_capita_split()
    zeros = set().union(*(expansion.zeros for expansion in expansions))

    def entry(letter: str, positions: tuple[int, ...], f: Frac) -> sp.Expr:
        first, *others = (str(states[k] + 1) for k in positions)
        name = f"{letter}{first}_{('' if max(states) < 9 else '_').join(others)}"
        return sheet.define(name, sheet.write(sheet.branch.shortest(f)), shorter_than=5)

    def named(label: str, expr: sp.Expr) -> sp.Expr:
        if label in zeros:
            return sp.S.Zero
        return sheet.define(label, _tidy(sp.S(expr)), shorter_than=3)

    jacobian = [[entry("J", (i, j), f) for j, f in enumerate(r)] for i, r in enumerate(matrix)]
    quadratic, cubic = (
        [{k: entry(letter, (i, *k), f) for k, f in e.items()} for i, e in enumerate(tensor)]
        for letter, tensor in zip("BC", (second, tensors[1]), strict=True)
    )
    ring = Ring(generators_of(x for row in jacobian for x in row))
    write = Writer(ring).write
    charpoly, adjugate = leverrier([list(map(ring.frac, row)) for row in jacobian])
    if len(states) > place.block.degree:
        a = [named(f"chi{k}", write(c)) for k, c in enumerate(charpoly)]
    minors = [
        [
            [
                sheet.define(f"M{k}_{i + 1}_{j + 1}", write(x), shorter_than=13)
                for j, x in enumerate(r)
            ]
            for i, r in enumerate(term)
        ]
        for k, term in enumerate(adjugate)
    ]
    followers = [list(map(sheet.write, row)) for row in hidden]
    jet = Jet(
        a,
        minors,
        quadratic,
        cubic,
        followers,
        {i: sheet.write(c) for i, c in per_capita.items()},
    )
    deciding, (norm, divisor) = HopfPoint(jet, omega**2, place.pivot, named).coefficient()
    name = sheet.define("sigma", deciding, shorter_than=2)
    return name, 2 * name / (norm * divisor)


def _tidy(expr: sp.Expr) -> sp.Expr:
    """Collect and factor a short expression, if that makes it shorter still."""
    if length(expr) > 120:
        return expr
    ring = Ring(generators_of([expr]))
    return min(Writer(ring).write(ring.frac(expr)), expr, key=length)
