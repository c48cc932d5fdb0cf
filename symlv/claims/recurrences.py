"""Judge a printed recurrence for the coefficients of the series solution."""

from dataclasses import replace
from itertools import count

import sympy as sp

from symlv.algebra.rational import Ring, generators_of
from symlv.claims.answers import Answers
from symlv.claims.claim import Claim, Undecided
from symlv.claims.equations import C, Recurrence
from symlv.claims.formulas import LARGEST, judge_coefficient
from symlv.claims.results import Verdict
from symlv.model.printing import to_text

_FEWEST, _MOST = 5, 10
"""For how many n a recurrence is tested: the fewest if the coefficients grow large."""
_HIGHEST = 40
"""The highest coefficient that is derived for a test."""


def judge_recurrence(claim: Claim, blank: Verdict, answers: Answers) -> Verdict:
    """Prove it for all n by comparing summands, or else test it for one n after another."""
    printed: Recurrence = claim.printed
    n, first = printed.n, printed.first
    series = answers.series(claim.model, terms=1)
    (rule,) = (r for r in series.recurrence if r.lhs.indices[0] == printed.state)
    derived = _like(printed, rule)
    left = C[printed.state, n + printed.shift]
    blank = replace(
        blank, computed=sp.Eq(left, derived, evaluate=False), where=series.auxiliary or None
    )
    instances = [_instance(claim, value) for value in range(first, first + _MOST)]
    gap = claim.model.evaluate(printed.right, claim.model.fixed) - derived
    if first + printed.shift > 0 and _cancels(gap, n + printed.shift - 1):
        reason = f"Proved for all {n} from {first}: its terms are those of the derived recurrence."
        return replace(blank, verdict="agrees", reason=reason)

    for value, instance in zip(count(first), instances):
        index = value + printed.shift
        known = {
            c: answers.coefficient(claim.model, *c.indices) for c in instance.atoms(sp.Indexed)
        }
        formula = sp.S(instance.xreplace(known))
        verdict = judge_coefficient(claim, blank, answers, printed.state, index, formula)
        if verdict.verdict == "undecided":
            return replace(blank, reason=f"At {n} = {value}: {verdict.reason}")
        if verdict.verdict == "differs":
            reason = f"It first fails at {n} = {value}; states stand for their starts."
            example = verdict.counterexample
            return replace(blank, verdict="differs", reason=reason, counterexample=example)
        if value - first + 1 >= _FEWEST and sp.count_ops(verdict.computed) > LARGEST:
            break
    reason = f"Checked exactly for {n} from {first} to {value}, but not proved for all {n}."
    return replace(blank, verdict="agrees", reason=reason)


def _like(printed: Recurrence, rule: sp.Eq) -> sp.Expr:
    """Return the right side of a derived rule, with the printed one's index and scaling."""
    (own,) = rule.lhs.indices[1].free_symbols
    letters = {own: printed.n + printed.shift - 1}
    letters |= {k: own for part in rule.atoms(sp.Sum) for k in part.variables if k == printed.n}
    right = sp.S(rule.rhs.xreplace(letters | {rule.lhs.base: C}))
    if not printed.taylor:
        return right
    scaled = right.xreplace({c: c * sp.factorial(c.indices[1]) for c in right.atoms(sp.Indexed)})
    return sp.factor_terms(_in_factorials(scaled / sp.factorial(printed.n + printed.shift)))


def _instance(claim: Claim, value: int) -> sp.Expr:
    """Return what the recurrence gives at one n, as a coefficient of t^n/n! in others such."""
    printed: Recurrence = claim.printed
    right = _written_out(sp.S(printed.right.xreplace({printed.n: sp.Integer(value)})))
    used = right.atoms(sp.Indexed)
    missing = sorted(to_text(c) for c in used if c.indices[1] < 0)
    if missing or right.has(sp.zoo, sp.nan):
        raise claim.error(
            f"at {printed.n} = {value}, {missing[0] if missing else 'the right side'} has no "
            f"value. Correct an index, or start later, as in from = {value + 1}."
        )
    if any(c.indices[1] > _HIGHEST for c in used):
        raise Undecided(f"It needs coefficients beyond number {_HIGHEST}.")
    if not printed.taylor:
        return right
    scaled = right.xreplace({c: c / sp.factorial(c.indices[1]) for c in used})
    return scaled * sp.factorial(value + printed.shift)


def _written_out(expr: sp.Expr) -> sp.Expr:
    """Replace each sum by its terms. One whose upper limit is below the lower has none."""
    if isinstance(expr, sp.Sum):
        *inner, (k, low, high) = expr.limits
        if high - low > _HIGHEST:
            raise Undecided(f"A sum has more than {_HIGHEST} terms.")
        term = sp.Sum(expr.function, *inner) if inner else expr.function
        values = map(sp.Integer, range(low, high + 1))
        return sp.Add(*(_written_out(sp.S(term.xreplace({k: value}))) for value in values))
    return expr.func(*map(_written_out, expr.args)) if expr.has(sp.Sum) else expr


def _cancels(gap: sp.Expr, last: sp.Expr) -> bool:
    """Prove an expression zero whose sums all have ``last`` + 1 terms, and none within another.

    Its terms outside the sums must cancel, and so must the k-th summand with the (last - k)-th.
    """
    k, sign = sp.Dummy(), sp.Dummy()
    summands = {}
    for part in gap.atoms(sp.Sum):
        (index, low, high), *outer = part.limits
        if outer or high - low != last or part.function.has(sp.Sum):
            return False
        summands[part] = sign * part.function.xreplace({index: low + k})
    marked = sp.S(gap.xreplace(summands))
    inside = marked.diff(sign)
    if inside.has(sign):
        return False
    parts = marked.xreplace({sign: sp.S.Zero}), inside + inside.xreplace({k: last - k})
    sides = [_in_factorials(sp.S(part)) for part in parts]
    ring = Ring(generators_of(sides))
    return not any(map(ring.frac, sides))


def _in_factorials(expr: sp.Expr) -> sp.Expr:
    """Write binomials in factorials, and those in the lowest of their kind: (n + 1)! in n!."""
    expr = expr.replace(sp.binomial, lambda a, b: sp.binomial(a, b).rewrite(sp.factorial))
    splits = {f: f.args[0].as_coeff_Add() for f in expr.atoms(sp.factorial)}
    lowest = {rest: min(s for s, r in splits.values() if r == rest) for _, rest in splits.values()}
    return sp.S(
        expr.xreplace({
            f: sp.factorial(rest + lowest[rest]) * sp.rf(rest + lowest[rest] + 1, s - lowest[rest])
            for f, (s, rest) in splits.items()
        })
    )  # fmt: skip
