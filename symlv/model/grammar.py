"""The grammar of expressions and conditions. No text ever reaches ``eval`` or ``sympify``."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from numbers import Integral, Real
from typing import Any

import sympy as sp
from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken
from mpmath.libmp import from_float, from_str, to_float, to_str

from symlv.errors import InputError, suggest
from symlv.model.expressions import add, is_undefined, multiply, nodes, substitute
from symlv.model.names import NAME

FUNCTIONS: dict[str, Callable[[sp.Expr], sp.Expr]] = {
    name: getattr(sp, name)
    for name in ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")
} | {"ln": sp.log, "asin": sp.asin, "acos": sp.acos, "atan": sp.atan}
NUMBER = r"(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
_MAX_DIGITS = 4000
_MAX_EXPONENT = 1000
_COMPARISONS = {">": sp.Gt, ">=": sp.Ge, "<": sp.Lt, "<=": sp.Le}

_GRAMMAR = rf"""
?either: both ("|" both)*
?both: chain ("&" chain)*
?chain: sum (COMPARISON sum)*
?sum: product ((PLUS | MINUS) product)*
?product: signed ((TIMES | OVER) signed)*
?signed: power | (PLUS | MINUS) signed
?power: atom (POWER signed)?
?atom: NUMBER | NAME | NAME "(" either ")" -> call | "(" either ")"
COMPARISON: ">=" | "<=" | ">" | "<"
POWER: "**" | "^"
PLUS: "+"
MINUS: "-"
TIMES: "*"
OVER: "/"
NAME: /{NAME}/
NUMBER: /{NUMBER}/
%ignore /\s+/
"""


@dataclass(frozen=True)
class Place:
    """Where a piece of text came from: ``offset`` characters into ``line``."""

    source: str
    line: str
    offset: int = 0

    def error(self, position: int, message: str) -> InputError:
        """Return an error that points at a position in the piece."""
        column = self.offset + position
        start = max(0, column - 60)
        shown = re.sub(r"\s", " ", self.line[start : column + 30]).rstrip()
        pointer = " " * (column - start) + "^"
        return InputError(f"{self.source}, column {column + 1}: {message}\n  {shown}\n  {pointer}")


def parse_expression(
    text: str, place: Place | str = "expression", symbols: Mapping[Any, sp.Expr] | None = None
) -> sp.Expr:
    """Read an expression; ``symbols`` says what the names in it stand for.

    >>> parse_expression("0.1*S*I - gamma^2")
    I*S/10 - gamma**2
    """
    return _Reader(text, place, symbols).read(condition=False)


def parse_condition(
    text: str, place: Place | str = "condition", symbols: Mapping[Any, sp.Expr] | None = None
) -> sp.Basic:
    """Read ``true``, ``false``, or comparisons joined by ``&`` and ``|``."""
    return _Reader(text, place, symbols).read(condition=True)


def exact(value: object, what: str, symbols: Mapping[Any, sp.Expr] | None = None) -> sp.Expr:
    """Convert text, a number or a SymPy expression; a float stands for its shortest decimal.

    >>> exact(0.1, "K"), exact("3/2", "K"), exact(sp.Float(2.5) * sp.Symbol("x"), "K")
    (1/10, 3/2, 5*x/2)
    """
    if isinstance(value, float) and math.isfinite(value):
        return _rational(repr(float(value)))
    if isinstance(value, str):
        return parse_expression(value, what, symbols)
    if isinstance(value, sp.Expr):
        floats = [node for node in nodes(value) if isinstance(node, sp.Float)]
        result = substitute(value, {number: _decimal(number, what) for number in floats})
        if is_undefined(result):
            raise InputError(f"{what}: {value} is not finite and real. Give a real value.")
        return result
    if isinstance(value, Integral | Fraction) and not isinstance(value, bool):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        return exact(sp.Float(value, precision=max(53, value._mpf_[3])), what)
    if isinstance(value, Real | Decimal) and re.fullmatch(f"-?{NUMBER}", str(value)):
        text = str(value)  # a Decimal can be of any length, and the grammar limits that
        return parse_expression(text, what) if isinstance(value, Decimal) else _rational(text)
    raise InputError(f"{what}: {value!r} is not a finite number, text or a SymPy expression.")


def _decimal(number: sp.Float, what: str) -> sp.Expr:
    if number._prec > 53:
        return exact(str(number), what)
    bits = number._mpf_
    if from_float(nearest := to_float(bits)) == bits:
        return exact(nearest, what)
    texts = (to_str(bits, digits) for digits in (15, 16, 17))  # beyond the range of floats
    return exact(next(text for text in texts if from_str(text, 53, "n") == bits), what)


def _rational(decimal: str) -> sp.Rational:
    return sp.Rational.from_coprime_ints(*Decimal(decimal).as_integer_ratio())


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="either", parser="lalr", lexer="basic")


class _Reader:
    def __init__(
        self, text: str, place: Place | str, symbols: Mapping[Any, sp.Expr] | None
    ) -> None:
        self.text, self.symbols = text, symbols or {}
        self.place = place if isinstance(place, Place) else Place(place, text)

    def read(self, *, condition: bool) -> sp.Basic:
        try:
            tree = _parser().parse(self.text)
            return self.condition(tree) if condition else self.expression(tree)
        except UnexpectedCharacters as error:
            raise self.place.error(error.pos_in_stream or 0, _stray(error.char)) from None
        except UnexpectedToken as error:
            raise self.misplaced(error.token) from None
        except RecursionError:
            raise self.place.error(0, "nested too deeply. Name the inner parts.") from None

    def misplaced(self, token: Token) -> InputError:
        at = len(self.text.rstrip()) if token.type == "$END" else token.start_pos or 0
        before = self.text[:at].rstrip()
        opened = []
        for position, character in enumerate(before):
            if character == "(":
                opened.append(position)
            elif character == ")":
                opened.pop()
        if not before:
            return self.place.error(at, "an expression must start here, as in r*x*(1 - x/K).")
        if not re.search(r"[\w.)]$", before):
            return self.place.error(at, f"nothing follows {before[-1]!r}. Add a number or a name.")
        if token.type == "$END":
            return self.place.error(opened[-1], "this '(' is never closed. Add a ')'.")
        if token == ")":
            return self.place.error(at, "this ')' closes nothing. Remove it or add a '('.")
        return self.place.error(
            at, f"an operator is missing before {str(token)!r}. Write '*' to multiply."
        )

    def fail(self, node: Tree | Token, message: str) -> InputError:
        while isinstance(node, Tree):
            node = node.children[0]
        return self.place.error(node.start_pos or 0, message)

    def condition(self, node: Tree | Token) -> sp.Basic:
        if node in ("true", "false"):
            return sp.true if node == "true" else sp.false
        if isinstance(node, Token) or node.data not in ("either", "both", "chain"):
            raise self.fail(node, "a condition is needed here. Compare with '>' or '<'.")
        if node.data != "chain":
            return (sp.Or if node.data == "either" else sp.And)(*map(self.condition, node.children))
        sides = [self.expression(side) for side in node.children[::2]]
        triples = zip(sides, node.children[1::2], sides[1:], strict=False)
        return sp.And(*(_COMPARISONS[str(sign)](a, b, evaluate=False) for a, sign, b in triples))

    def expression(self, node: Tree | Token) -> sp.Expr:
        if isinstance(node, Token):
            return self.number(node) if node.type == "NUMBER" else self.name(str(node))
        if node.data in ("either", "both", "chain"):
            raise self.fail(node, "a comparison cannot stand here. Give an expression.")
        value = getattr(self, str(node.data))(*node.children)
        if is_undefined(value) or (value.is_number and value.is_real is False):
            raise self.fail(node, "this has no real value. Look for a division by zero or a root.")
        return value

    def name(self, name: str) -> sp.Expr:
        return sp.pi if name == "pi" else self.symbols.get(name, sp.Symbol(name))

    def number(self, token: Token) -> sp.Expr:
        mantissa, _, exponent = token.lower().partition("e")
        if len(exponent) > 6 or len(mantissa) + abs(int(exponent or 0)) > _MAX_DIGITS:
            raise self.fail(token, f"this number needs over {_MAX_DIGITS} digits. Rescale it.")
        return _rational(token)

    def sum(self, first: Tree, *rest: Any) -> sp.Expr:
        return add(self.expression(first), *map(self.signed, rest[::2], rest[1::2]))

    def signed(self, sign: Token, operand: Tree) -> sp.Expr:
        value = self.expression(operand)
        return value if sign == "+" else multiply(sp.S.NegativeOne, value)

    def product(self, first: Tree, *rest: Any) -> sp.Expr:
        pairs = zip(rest[::2], map(self.expression, rest[1::2]), strict=True)
        return multiply(self.expression(first), *(x if by == "*" else 1 / x for by, x in pairs))

    def power(self, left: Tree, operator: Token, right: Tree) -> sp.Expr:
        base, exponent = self.expression(left), self.expression(right)
        if exponent.is_number:
            scale = base.as_coeff_Mul()[0]
            digits = max(abs(scale.p), scale.q).bit_length() * 0.3
            if abs(exponent) > _MAX_EXPONENT or abs(exponent) * digits > _MAX_DIGITS:
                raise self.fail(operator, "this power is too large to work with. Rescale it.")
        return base**exponent

    def call(self, name: Token, argument: Tree) -> sp.Expr:
        if name not in FUNCTIONS:
            other = suggest(name, FUNCTIONS) if len(name) > 2 else ""
            raise self.fail(
                name, f"{str(name)!r} is not a function. To multiply, write {name}*(...). {other}"
            )
        return FUNCTIONS[name](self.expression(argument))


def _stray(character: str) -> str:
    fixes = {
        "[]{}": "Use round brackets.",
        ",": "Write decimals with a point; functions take one argument.",
        "=": "Give one equation on each line.",
        "'": "A derivative may only stand on the left, as in x' = ...",
        "−–": "Write '-' instead.",
        "×·⋅": "Write '*' instead.",
    }
    fix = next((fix for group, fix in fixes.items() if character in group), "Remove it.")
    return f"{character!r} cannot stand in an expression. {fix}"
