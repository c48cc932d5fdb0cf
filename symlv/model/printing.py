"""Write expressions and conditions in the model grammar."""

import sympy as sp
from sympy.printing.str import StrPrinter

from symlv.model.names import name_of


def ordered_terms(expr: sp.Expr) -> list[sp.Expr]:
    """Return the terms of a sum with the positive ones first, so that ``1 - x`` reads so."""
    terms = expr.as_ordered_terms() if len(expr.args) < 40 else expr.args
    return sorted(terms, key=lambda term: bool(term.as_coeff_Mul()[0] < 0))


def ordered_parts(condition: sp.Basic) -> list[sp.Basic]:
    """Return the parts of a conjunction or disjunction; those that guard a root come first."""
    return sorted(condition.args, key=lambda part: not str(part).startswith("Delta"))


class _Printer(StrPrinter):
    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        return ordered_terms(expr)

    def _print_Symbol(self, expr: sp.Symbol) -> str:
        return name_of(expr)

    _print_Dummy = _print_Symbol

    def _print_Exp1(self, expr: sp.Expr) -> str:
        return "exp(1)"

    def _print_BooleanTrue(self, expr: sp.Basic) -> str:
        return "true"

    def _print_BooleanFalse(self, expr: sp.Basic) -> str:
        return "false"

    def _print_Relational(self, expr: sp.Rel) -> str:
        sign = "=" if expr.rel_op == "==" else expr.rel_op
        return f"{self._print(expr.lhs)} {sign} {self._print(expr.rhs)}"

    def _print_And(self, expr: sp.And) -> str:
        return " & ".join(f"({self._print(part)})" for part in ordered_parts(expr))

    def _print_Or(self, expr: sp.Or) -> str:
        return " | ".join(f"({self._print(part)})" for part in ordered_parts(expr))


def to_text(expr: sp.Basic, *, power: str = "**") -> str:
    """Return text that the grammar reads back as the same expression or condition.

    >>> x = sp.Symbol("x")
    >>> to_text(sp.E * (1 - x**2), power="^")
    'exp(1)*(1 - x^2)'
    """
    return _Printer().doprint(expr).replace("**", power)
