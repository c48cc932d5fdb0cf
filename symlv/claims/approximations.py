"""Judge a printed threshold for small parameters."""

from dataclasses import replace

import sympy as sp

from symlv.analysis.expand import expand
from symlv.claims.answers import Answers
from symlv.claims.claim import Claim, Undecided
from symlv.claims.formulas import judge_identity
from symlv.claims.results import Verdict


def judge_expansion(claim: Claim, blank: Verdict, answers: Answers) -> Verdict:
    """Compare the printed terms with the true series to its order, and then the sides."""
    printed = claim.printed
    with claim.blame():
        result = expand(
            claim.model,
            printed.condition,
            solve=printed.solve,
            small=printed.small,
            order=printed.order,
            at=claim.at,
        )
    if not result.complete:
        raise Undecided(" ".join(["The branches could not all be listed.", *result.notes]))
    if not result.thresholds:
        return replace(blank, verdict="differs", reason="There is no such threshold.")
    branch = claim.pick(result.thresholds, "branches")
    if branch.root_of:
        raise Undecided("The true coefficients are roots of a polynomial, beyond radicals.")
    verdict = judge_identity(claim, blank, printed.series, branch.series, branch.valid)
    relation = {"above": sp.Gt, "below": sp.Lt}.get(printed.side and branch.side, sp.Eq)
    verdict = replace(verdict, computed=relation(printed.solve, branch.series, evaluate=False))
    if verdict.verdict != "agrees" or printed.side in (None, branch.side):
        return verdict
    if branch.side is None:
        return replace(verdict, verdict="undecided", reason="The series agrees, but has no side.")
    return replace(verdict, verdict="differs", reason="The inequality goes the other way.")
