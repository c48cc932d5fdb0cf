"""Strict inequalities joined by "and", "or" and "not"."""

import sympy as sp

from symlv.algebra.inequalities import Inequality
from symlv.algebra.regions import Region


class Propositions:
    """Stands a Boolean symbol for each inequality, so that SymPy can combine them."""

    def __init__(self) -> None:
        self._symbols: dict[str, sp.Symbol] = {}
        self._meanings: dict[sp.Basic, Inequality] = {}

    def __call__(self, q: Inequality) -> sp.Basic:
        if not q.factors:
            return sp.S(q.sign > 0)
        symbol = self._symbols.setdefault(str(q.factors), sp.Symbol(f"q{len(self._symbols)}"))
        literal = symbol if q.sign > 0 else ~symbol
        self._meanings |= {literal: q, ~literal: -q}
        return literal

    def cases(self, formula: sp.Basic, region: Region) -> list[list[Inequality]]:
        """Return the alternative ways in which a formula may hold in a region."""
        normal = sp.to_dnf(formula)
        systems = (
            [self._meanings[q] for q in sp.ordered(sp.And.make_args(case)) if q != sp.true]
            for case in sp.ordered(sp.Or.make_args(normal))
            if case != sp.false
        )
        return [region.essential(system) for system in systems if not region.excludes(*system)]
