"""The analyses that claims rest on, each run once for all claims that ask for it."""

from functools import cache
from math import factorial
from typing import Any

import sympy as sp

from symlv.analysis.bifurcations import bifurcations
from symlv.analysis.conditions import conditions
from symlv.analysis.equilibria import equilibria
from symlv.analysis.hopf import hopf
from symlv.analysis.series import series
from symlv.claims.claim import Claim, Undecided


class Answers:
    """Remembers results for the length of one check."""

    def __init__(self) -> None:
        self.conditions = cache(conditions)
        self.hopf = cache(hopf)
        self.equilibria = cache(equilibria)
        self.bifurcations = cache(bifurcations)
        self._series = cache(series)

    def coefficient(self, claim: Claim) -> sp.Expr:
        """Return the series coefficient that a claim asks for."""
        n = claim.index or 0
        c = self._series(claim.model, terms=n + 1).coefficients[claim.of][n]
        return c / factorial(n) if claim.ask == "taylor" else c


def labelled(entries: Any, claim: Claim, what: str) -> list[Any]:
    """Return the entries with the claim's label, of which there must be one."""
    if found := [entry for entry in entries if entry.label == claim.at]:
        return found
    labels = ", ".join(dict.fromkeys(entry.label for entry in entries)) or "none"
    raise Undecided(f"{claim.at} is not among the {what}, which are: {labels}.")
