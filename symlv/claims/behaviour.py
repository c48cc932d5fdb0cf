"""Judge what is printed in words: which equilibria are stable, and how oscillations start."""

from dataclasses import replace
from string import ascii_lowercase

from symlv.analysis.results import Result
from symlv.claims.answers import Answers, labelled
from symlv.claims.claim import Claim, Undecided
from symlv.claims.results import Verdict
from symlv.claims.wording import regime, written


def judge_regime(claim: Claim, blank: Verdict, answers: Answers) -> Verdict:
    """Compare sets of equilibria with that at the model's values, or with those of a whole map."""
    result: Result
    with claim.blame():
        if claim.vary:
            result = plane = answers.regimes(claim.model, vary=claim.vary)
            found = {regime(r.feasible if claim.all_feasible else r.stable) for r in plane.regions}
        else:
            result = point = answers.equilibria(claim.model)
            kept = (e for e in point.equilibria if claim.all_feasible or e.stability == "stable")
            found = {regime(e.label for e in kept)}
    _require_complete(result)
    printed = claim.printed
    tests = {
        "only": printed == found,
        "somewhere": printed <= found,
        "nowhere": not printed & found,
    }
    return _verdict(blank, written(found), result, agrees=tests[claim.occurs])


def judge_criticality(claim: Claim, blank: Verdict, answers: Answers) -> Verdict:
    """Compare a word with the signs of H along all Hopf curves, or for all parameters."""
    result: Result
    with claim.blame():
        if claim.vary:
            result = plane = answers.bifurcations(claim.model, vary=claim.vary)
            curves = (c for c in plane.curves if c.type == "hopf" and _is_at(c.label, claim))
            signs = {arc.criticality for curve in curves for arc in curve.arcs}
        else:
            labelled(answers.conditions(claim.model).equilibria, claim, "equilibria")
            result = closed = answers.hopf(claim.model)
            signs = {entry.criticality for entry in closed.hopf if entry.label == claim.at}
    _require_complete(result)
    if None in signs:
        hint = "" if claim.vary else " Give two parameters' ranges in 'vary'."
        raise Undecided(f"The sign of H was not decided everywhere.{hint}")
    words = " and ".join(sorted(map(str, signs))) or "none"
    words = "both" if signs == {"subcritical", "supercritical"} else words
    return _verdict(blank, words, result, agrees=words == claim.printed)


def _is_at(label: str, claim: Claim) -> bool:
    """Letters tell equilibria apart at one point, and so cannot follow a curve."""
    if claim.at != (claim.at or "").rstrip(ascii_lowercase):
        raise Undecided(f"Along a curve, {claim.at} cannot be told from others. Drop its letter.")
    return label == claim.at


def _require_complete(result: Result) -> None:
    if not result.complete:
        raise Undecided(" ".join(["The analysis is not proved to be complete.", *result.notes]))


def _verdict(blank: Verdict, computed: str, result: Result, *, agrees: bool) -> Verdict:
    return replace(
        blank,
        computed=computed,
        evidence=result.evidence,
        verdict="agrees" if agrees else "differs",
    )
