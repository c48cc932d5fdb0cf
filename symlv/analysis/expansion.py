"""What `expand` returns. Field names are the keys of the JSON output."""

from dataclasses import dataclass
from typing import Literal

import mpmath
import sympy as sp

from symlv.analysis.results import Result, RootOf
from symlv.model.names import Named


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """One branch of a threshold, which is real and admissible where ``valid`` holds.

    ``series`` is the sum of the ``terms``, which ascend in total degree. What is left out has at
    least the degree ``remainder``; that is None if the series is exact. An inequality holds on
    the ``side`` of the branch, or if that is not decided, above it where ``side_factor`` > 0.
    ``state`` has the leading terms of the equilibrium ``label`` there. If ``root`` is given,
    it picks one root of ``root_of``.
    """

    label: str | None
    series: sp.Expr
    terms: tuple[sp.Expr, ...]
    remainder: sp.Rational | None
    valid: sp.Basic
    side: Literal["above", "below"] | None
    side_factor: sp.Expr | None
    state: Named[sp.Expr]
    root_of: RootOf | None
    root: mpmath.mpf | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Expansion(Result):
    """The values of ``solve`` at which ``condition`` changes, as the ``small`` ones tend to zero.

    The series may fail, or miss a branch, where one of the ``exceptions`` vanishes.
    """

    condition: str
    solve: sp.Symbol
    small: tuple[sp.Symbol, ...]
    order: int
    digits: int
    thresholds: tuple[Threshold, ...] = ()
    exceptions: tuple[sp.Expr, ...] = ()
