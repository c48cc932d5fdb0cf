"""Formulas as a chain of small steps, for values, derivatives and constraint propagation."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import arb, arb_mat, ctx, fmpq

from symlv.algebra.intervals import POSITIVE, UNIT, Interval, stacked


class exprel(sp.Function):
    """(exp(x) - 1)/x, continued to 1 at 0."""

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return None if not x.is_number else (sp.exp(x) - 1) / x if x else sp.S.One

    def _eval_is_extended_positive(self) -> bool | None:
        return self.args[0].is_real or None


class _Ball:
    """The functions that Arb lacks, or spells in another way."""

    inverse = staticmethod(lambda x: 1 / x)
    exprel = staticmethod(lambda x: x.hypgeom_1f1(1, 2))
    exprel_slope = staticmethod(lambda x: x.hypgeom_1f1(2, 3) / 2)


def _call(name: str, x: Any) -> Any:
    return getattr(x, name)() if hasattr(x, name) else getattr(_Ball, name)(x)


def _arcsine_slope(x: Any) -> Any:
    return _call("inverse", x.asin().cos())


_SLOPES: dict[str, Callable[[Any, Any], Any]] = {
    "inverse": lambda x, y: -(y**2),
    "exp": lambda x, y: y,
    "log": lambda x, y: _call("inverse", x),
    "exprel": lambda x, y: _call("exprel_slope", x),
    "sin": lambda x, y: x.cos(),
    "cos": lambda x, y: -x.sin(),
    "sinh": lambda x, y: x.cosh(),
    "cosh": lambda x, y: x.sinh(),
    "tanh": lambda x, y: _call("inverse", x.cosh()) ** 2,
    "asin": lambda x, y: _arcsine_slope(x),
    "acos": lambda x, y: -_arcsine_slope(x),
    "atan": lambda x, y: _call("inverse", x**2 + 1),
}
"""The derivative of each function, from its argument and its value."""
_INVERSES: dict[str, Callable[[Interval], Interval]] = {
    "exp": Interval.log,
    "log": Interval.exp,
    "sinh": lambda y: y.rising(np.arcsinh),
    "tanh": lambda y: y.rising(np.arctanh),
}
_DOMAINS = {"log": POSITIVE, "power": POSITIVE, "asin": UNIT, "acos": UNIT}
_ONE, _ZERO = Interval(1, 1), Interval(0, 0)


class _Step(NamedTuple):
    """An operation on earlier steps. ``datum`` is an input's place, a number or an exponent."""

    name: str
    operands: tuple[int, ...] = ()
    datum: Any = None


class Circuit:
    """Some formulas in the ``unknowns``. Boxes are intervals of the shape (unknowns, boxes).

    >>> x = sp.Symbol("x")
    >>> Circuit([sp.exp(x) - 2], [x]).narrowed(Interval([[0]], [[np.inf]])).middle.round(9)
    array([[0.69314718]])
    """

    def __init__(self, formulas: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> None:
        self._steps = [_Step("input", datum=i) for i in range(len(unknowns))]
        self._places: dict[sp.Expr, int] = {x: i for i, x in enumerate(unknowns)}
        self._varying = set(self._places.values())
        self._size = len(unknowns)
        self._outputs = [self._add(formula) for formula in formulas]
        self._constants: dict[int, Interval] = {}
        with ctx.workprec(256):
            balls = self._run([arb("nan")] * self._size)
            self._constants = {
                k: Interval.around(ball) for k, ball in enumerate(balls) if k not in self._varying
            }

    def _add(self, node: sp.Expr) -> int:
        if node not in self._places:
            self._places[node] = self._operation(node)
        return self._places[node]

    def _operation(self, node: sp.Expr) -> int:
        if not node.args:
            return self._append("number", datum=node)
        if node.is_Add or node.is_Mul:
            name = "add" if node.is_Add else "multiply"
            return reduce(lambda a, b: self._append(name, a, b), map(self._add, node.args))
        if isinstance(node, sp.tan):  # so that its poles are those of a quotient
            sine, cosine = (self._append(name, self._add(*node.args)) for name in ("sin", "cos"))
            return self._append("multiply", sine, self._append("inverse", cosine))
        if isinstance(node, sp.sign):
            return self._add(node.args[0] / abs(node.args[0]))
        if isinstance(node, sp.Abs):  # SymPy makes this of sqrt(x^2)
            return self._add(sp.Pow(node.args[0] ** 2, sp.S.Half, evaluate=False))
        if not node.is_Pow:
            return self._append(node.func.__name__, self._add(*node.args))
        base, power = self._add(node.base), node.exp
        if power.is_Integer:
            if abs(power) > 1:
                base = self._append("natural", base, datum=abs(int(power)))
            return base if power > 0 else self._append("inverse", base)
        if power.is_number:
            return self._append("power", base, self._add(power), self._add(power - 1))
        product = self._append("multiply", self._append("log", base), self._add(power))
        return self._append("exp", product)

    def _append(self, name: str, *operands: int, datum: Any = None) -> int:
        if not self._varying.isdisjoint(operands):
            self._varying.add(len(self._steps))
        self._steps.append(_Step(name, operands, datum))
        return len(self._steps) - 1

    def _run(self, inputs: Any) -> list[Any]:
        """Return the value of every step, in balls or in intervals."""
        known = self._constants if isinstance(inputs, Interval) else {}
        values: list[Any] = []
        for k, (name, operands, datum) in enumerate(self._steps):
            x = [values[i] for i in operands]
            if k in known:
                values.append(known[k])
            elif not operands:
                values.append(inputs[datum] if name == "input" else _number(datum))
            elif name in ("add", "multiply"):
                values.append(x[0] + x[1] if name == "add" else x[0] * x[1])
            elif name in ("natural", "power"):
                values.append(x[0] ** (datum or x[1]))
            else:
                values.append(_call(name, x[0]))
        return values

    def _gradients(self, values: list[Any], seeds: Any) -> list[Any]:
        """Differentiate forwards, from the gradients of the inputs."""
        found = {i: seeds[i] for i in range(self._size)}
        for k in sorted(self._varying)[self._size :]:
            name, operands, datum = self._steps[k]
            x = [values[i] for i in operands]
            if name == "multiply":
                slopes = x[::-1]
            elif name == "natural":
                slopes = [x[0] ** (datum - 1) * datum]
            elif name == "power":
                slopes = [x[0] ** x[2] * x[1]]
            else:
                slopes = [None, None] if name == "add" else [_SLOPES[name](x[0], values[k])]
            first, *rest = (
                found[i] if slope is None else found[i] * slope
                for i, slope in zip(operands, slopes, strict=False)
                if i in found
            )
            found[k] = sum(rest, first)
        return [found[k] if k in found else seeds[0] * 0 for k in self._outputs]

    def balls(self, point: Sequence[arb]) -> list[arb]:
        """Enclose the formulas at the current precision."""
        values = self._run(point)
        return [values[k] for k in self._outputs]

    def ball_jacobian(self, point: Sequence[arb]) -> arb_mat:
        seeds = np.eye(self._size, dtype=int).astype(object)
        return arb_mat([list(row) for row in self._gradients(self._run(point), seeds)])

    def values(self, boxes: Interval) -> Interval:
        """Enclose the formulas, in the shape (formulas, boxes)."""
        values = self._run(boxes)
        return _spread([values[k] for k in self._outputs], boxes.lo.shape[1:])

    def jacobian(self, boxes: Interval) -> tuple[Interval, np.ndarray]:
        """Enclose the derivatives, and say on which boxes the formulas have them throughout.

        A power above the first counts as smooth at 0, being continued by 0 to the left.
        """
        values, smooth = self._run(boxes), np.ones(boxes.lo.shape[1], bool)
        for name, operands, _ in (self._steps[k] for k in self._varying):
            if name == "inverse":
                smooth &= ~values[operands[0]].holds(0)
            elif name in _DOMAINS and not (name == "power" and values[operands[2]].lo > 0):
                x, domain = values[operands[0]], _DOMAINS[name]
                smooth &= (x.lo > domain.lo) & ((x.hi < domain.hi) | np.isinf(domain.hi))
        unit = np.eye(self._size)[..., None]
        return _spread(self._gradients(values, Interval(unit, unit)), boxes.lo.shape), smooth

    def narrowed(self, boxes: Interval) -> Interval:
        """Shrink each box around the points where all formulas are zero; drop it if there are none.

        What is required of each step is passed back to its operands, as in HC4.
        """
        values, void = self._run(boxes), np.zeros(boxes.lo.shape[1], bool)
        for k in self._outputs:
            values[k] &= _ZERO
        for k, (name, operands, datum) in reversed(list(enumerate(self._steps))):
            void |= (y := values[k]).empty
            for place, i in enumerate(operands):
                if i in self._varying:
                    other = values[operands[1 - place]] if len(operands) > 1 else datum
                    values[i] = _required(name, y, values[i], other)
        return stacked(values[: self._size])[:, ~void]


def _required(name: str, y: Interval, x: Interval, other: Any) -> Interval:
    """Narrow the operand ``x`` of a step with the value ``y``, given its other operand."""
    if name in _DOMAINS:
        x &= _DOMAINS[name]
    match name:
        case "add":
            return x & y - other
        case "multiply":
            return y.over(other, x)
        case "inverse":
            return _ONE.over(y, x)
        case "power":
            return x & y ** other.inverse()
        case "natural":
            root = y.rising(lambda v: np.sign(v) * abs(v) ** (1 / other), 1e-12)
            return x & root if other % 2 else (x & root) | (x & -root)
    return x & _INVERSES[name](y) if name in _INVERSES else x


def _number(node: sp.Expr) -> arb:
    if node.is_Rational:
        return arb(fmpq(int(node.p), int(node.q)))
    return arb.pi() if node is sp.pi else arb.const_e() if node is sp.E else arb("nan")


def _spread(parts: list[Interval], shape: tuple[int, ...]) -> Interval:
    return stacked(parts, lambda ends: np.stack([np.broadcast_to(end, shape) for end in ends]))
