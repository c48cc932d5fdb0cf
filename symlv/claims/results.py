"""What `check` returns. Field names are the keys of the JSON output."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import mpmath
import sympy as sp

from symlv.analysis.results import Result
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


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The judgement of one claim. ``printed`` is its text as typed; ``question`` is in words.

    ``computed`` is a number, a formula or condition in the abbreviations ``where``, or None if
    there is no answer. ``digits`` counts the leading significant digits of a printed number that
    are right; it is None for other claims, and if ``compare`` is "sign". ``reason`` is the
    checker's remark; ``erratum`` and ``note`` are the texts from the claims file.
    """

    id: str
    place: str
    question: str
    printed: str
    computed: mpmath.mpf | mpmath.mpc | sp.Basic | None = None
    where: Named[sp.Expr] | None = None
    verdict: Outcome = "undecided"
    compare: Literal["value", "sign"] = "value"
    digits: int | None = None
    counterexample: Counterexample | None = None
    reason: str | None = None
    erratum: str | None = None
    note: str | None = None
    diagnosis: Diagnosis | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Check(Result):
    """The verdicts on a claims file, with computed numbers to ``digits`` digits.

    ``unexpected`` lists the claims that differ without an erratum mark, or agree despite one.
    The check is ``complete`` if no claim is undecided.
    """

    title: str
    digits: int
    claims: tuple[Verdict, ...] = ()
    unexpected: tuple[str, ...] = ()

    def __getitem__(self, id: str) -> Verdict:
        return {claim.id: claim for claim in self.claims}[id]
