"""What `check` returns. Field names are the keys of the JSON output."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import mpmath
import sympy as sp

from symlv.analysis.results import Evidence, Result
from symlv.model.model import Model
from symlv.model.names import Named

Outcome = Literal["agrees", "differs", "undecided"]


@dataclass(frozen=True, kw_only=True)
class Counterexample:
    """Exact values at which the two sides differ, and the value or truth of each side there."""

    parameters: Named[sp.Expr]
    printed: mpmath.mpf | mpmath.mpc | bool
    computed: mpmath.mpf | mpmath.mpc | bool


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """The ``root`` of ``equation`` = 0 nearest to a printed number, and its ``distance`` from it.

    The equation ``explains`` the number if the distance is at most ``tolerance``. ``root`` and
    ``distance`` are None if no root was found.
    """

    equation: str
    root: mpmath.mpf | None
    distance: mpmath.mpf | None
    tolerance: str
    explains: bool


@dataclass(frozen=True)
class Cell:
    """Where a claim stands in a table. Rows count from 1; ``t`` is its time as typed, if any."""

    table: str
    row: int
    column: str
    t: str | None


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The judgement of one claim. ``printed`` is its text as typed; ``question`` is in words.

    ``computed`` is a number, a formula or condition in the abbreviations ``where``, words, or
    None if there is no answer. ``digits`` counts the leading significant digits of a printed number
    that are right; it is None for other claims, and if ``compare`` is "sign". ``reason`` is the
    checker's remark; ``erratum``, ``accuracy`` and ``note`` are from the claims file.
    """

    id: str
    place: str
    question: str
    printed: str
    computed: mpmath.mpf | mpmath.mpc | sp.Basic | str | None = None
    where: Named[sp.Expr] | None = None
    verdict: Outcome = "undecided"
    evidence: Evidence = "exact"
    compare: Literal["value", "sign"] = "value"
    digits: int | None = None
    counterexample: Counterexample | None = None
    reason: str | None = None
    erratum: str | None = None
    accuracy: int | None = None
    note: str | None = None
    diagnosis: Diagnosis | None = None
    cell: Cell | None = None

    @property
    def tolerated(self) -> bool:
        """Whether it differs only beyond the digits that the paper says are right."""
        stated, right = self.accuracy, self.digits
        return self.verdict == "differs" and stated is not None and (right or 0) >= stated

    @property
    def unexpected(self) -> bool:
        """Whether it agrees despite an erratum, or differs with nothing to account for that."""
        if self.erratum:
            return self.verdict == "agrees"
        return self.verdict == "differs" and not self.tolerated


@dataclass(frozen=True, kw_only=True, repr=False)
class Check(Result):
    """The verdicts on a claims file, with computed numbers to ``digits`` digits.

    ``unexpected`` lists the claims that are `Verdict.unexpected`. The check is ``complete`` if no
    claim is undecided, and its ``evidence`` is the weakest of any claim. ``other_models`` are
    those that claims name in place of the file's.
    """

    title: str
    digits: int
    other_models: tuple[Model, ...] = ()
    claims: tuple[Verdict, ...] = ()
    unexpected: tuple[str, ...] = ()

    def __getitem__(self, id: str) -> Verdict:
        return {claim.id: claim for claim in self.claims}[id]
