"""Record expressions on a tape.

`decomposition` expands products so that a recurrence reads well. Here they stay factored: a
Lotka-Volterra system then needs one series product for each species, not for each interaction.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

import sympy as sp

from symlv.flow.rewriting import without_cancellation
from symlv.flow.tape import ONE, Function, Guard, Node, Product, Quotient, Sum, Tape
from symlv.model.expressions import add

Form = dict[int | None, sp.Expr]
"""A linear combination: the constant coefficient of each row, and under None the constant term."""
Monomial = tuple[sp.Expr, dict[int, sp.Expr]]
"""A constant factor, and the exponent of each variable that is stored as a logarithm."""
_HIGH_POWER = 6


class Recorder:
    """Collects nodes for so many variables. ``values`` decide which exponents are integers.

    ``constants`` maps each constant expression to its slot, and ``meanings`` each guarded row to
    its expression.
    """

    def __init__(self, variables: int, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        self.constants: dict[sp.Expr, int] = {sp.S.Zero: 0, sp.S.One: 1, sp.S.NegativeOne: 2}
        self.meanings: dict[int, sp.Expr] = {}
        self._variables, self._values = variables, values
        self._nodes: list[Node] = []
        self._rows: dict[object, int] = {}
        self._guards: dict[tuple[int, Guard], None] = {}
        self._powers: dict[tuple[int, int], None] = {}
        self._symbols: dict[sp.Symbol, int] = {}
        self._logarithms: dict[sp.Symbol, Monomial] = {}
        self._forms: dict[sp.Expr, Form] = {}

    def define(self, rows: Mapping[sp.Symbol, int]) -> None:
        """Let symbols stand for these variables from now on."""
        self._symbols |= rows
        self._forms = {}

    def define_logarithm(self, x: sp.Symbol, row: int, sign: sp.Expr) -> None:
        """Let x stand for ``sign`` times the exponential of a variable."""
        self._logarithms[x] = sign, {row: sp.S.One}

    def row(self, expr: sp.Expr) -> int:
        """Return the row of an expression."""
        return self._row(self._form(expr))

    def tape(self, rates: Sequence[int], events: Sequence[tuple[int, int]]) -> Tape:
        nodes, guards, powers = tuple(self._nodes), tuple(self._guards), tuple(self._powers)
        return Tape(tuple(rates), nodes, guards, tuple(events), powers)

    def _form(self, expr: sp.Expr) -> Form:
        if expr in self._symbols:
            return {self._symbols[expr]: sp.S.One}
        if expr.is_Atom and expr not in self._logarithms:
            return {None: expr}
        if expr not in self._forms:
            self._forms[expr] = self._record(expr)
        return self._forms[expr]

    def _record(self, expr: sp.Expr) -> Form:
        if expr.is_Symbol:
            return self._exponential(*self._logarithms[expr])
        if expr.is_Mul:
            return self._ratio(expr.args)
        if (other := without_cancellation(expr)) is not expr and self._varies(expr):
            return self._form(other)
        if expr.is_Add:
            terms: dict[int | None, list[sp.Expr]] = {}
            for part in expr.args:
                for row, c in self._form(part).items():
                    terms.setdefault(row, []).append(c)
            return {row: add(*cs) if len(cs) > 1 else cs[0] for row, cs in terms.items()}
        if not self._varies(expr):
            return {None: expr}
        if expr.is_Pow:
            return self._power(expr) if self._whole(expr) is None else self._ratio([expr])
        if isinstance(expr, sp.tan):  # as a quotient, its poles are guarded
            return self._ratio([sp.sin(*expr.args), 1 / sp.cos(*expr.args)])
        if isinstance(expr, sp.log) and (monomial := self._monomial(expr.args[0])):
            return {None: sp.log(monomial[0]), **_scaled(monomial[1], sp.S.One)}
        return self._function(expr)

    def _varies(self, expr: sp.Expr) -> bool:
        return any(s in self._symbols or s in self._logarithms for s in expr.free_symbols)

    def _whole(self, expr: sp.Expr) -> int | None:
        """Return the exponent of a power that is to be multiplied out: its base may change sign."""
        if not expr.is_Pow or not self._varies(expr.base):
            return None
        if not expr.exp.is_Integer and self._monomial(expr.base):
            return None
        value = sp.S(expr.exp.xreplace(self._values))
        return int(value) if value.is_Integer else None

    def _ratio(self, factors: Sequence[sp.Expr]) -> Form:
        scales, above, below = [], [], []
        for factor in factors:
            if power := self._whole(factor):
                self._guard_power(factor)
            if power is None and (form := self._form(factor)).keys() == {None}:
                scales.append(form[None])
            elif power is None:
                above.append(form)
            elif power > 0:
                above.append(self._raised(self._form(factor.base), power))
            elif power < 0:
                below.append((factor.base, -power))
        top: Form = reduce(self._times, above) if above else {None: sp.S.One}
        for base, power in below:
            self._guard(base, Guard.DENOMINATOR)
            divisor = self._row(self._raised(self._form(base), power))
            numerator, scale = self._unscaled(top)
            top = {self._node(Quotient(numerator, divisor)): scale}
        return _scaled(top, scales[0] if len(scales) == 1 else sp.Mul(*scales))

    def _raised(self, form: Form, power: int) -> Form:
        if power == 1:
            return form
        half = self._raised(form, power // 2)
        square = self._times(half, half)
        return self._times(square, form) if power % 2 else square

    def _times(self, left: Form, right: Form) -> Form:
        (i, a), (j, b) = self._unscaled(left), self._unscaled(right)
        return {self._node(Product(*sorted((i, j)))): a * b}

    def _monomial(self, expr: sp.Expr) -> Monomial | None:
        """Read a product of powers of variables that are stored as logarithms."""
        scale = sp.S.One
        powers: dict[int, sp.Expr] = {}
        for factor in sp.Mul.make_args(expr):
            base, power = factor.as_base_exp()
            if not self._varies(factor):
                scale *= factor
            elif base in self._logarithms and not self._varies(power):
                sign, (row,) = self._logarithms[base]
                scale, powers[row] = scale * sign**power, powers.get(row, 0) + power
            else:
                return None
        return scale, powers

    def _power(self, expr: sp.Expr) -> Form:
        base, power = expr.args
        if self._varies(power):
            return self._function(sp.exp(power * sp.log(base), evaluate=False))
        if monomial := self._monomial(base):
            # This form has no singularity where a species dies out.
            scale, powers = monomial
            return self._exponential(scale**power, {row: n * power for row, n in powers.items()})
        self._guard_power(expr)
        argument = self._guard(base, Guard.BASE)
        row, new = self._reserve("pow", argument, self._slot(power))
        if new:
            self._finish(row, self._row({self._node(Quotient(row, argument)): power}))
        return {row: sp.S.One}

    def _exponential(self, scale: sp.Expr, exponent: Mapping[int, sp.Expr]) -> Form:
        argument = self._row(_scaled(exponent, sp.S.One))
        self._guards[argument, Guard.EXPONENT] = None
        return {self._reserve("exp", argument, self._slot(scale))[0]: sp.S.One}

    def _function(self, expr: sp.Expr) -> Form:
        name, inner = expr.func.__name__, expr.args[0]
        if kind := {"exp": Guard.EXPONENT, "log": Guard.BASE, "tanh": Guard.SWITCH}.get(name):
            self._guard(inner, kind)
        if name == "log1p":
            self._guard(1 + inner, Guard.BASE)
        row, new = self._reserve(name, self.row(inner), ONE)
        if new and name != "exp":
            self._finish(row, self.row(expr.fdiff()))
        return {row: sp.S.One}

    def _reserve(self, name: str, argument: int, constant: int) -> tuple[int, bool]:
        """Give a function its row, as its own slope for now: the real one may refer to it."""
        key = name, argument, constant
        if key in self._rows:
            return self._rows[key], False
        self._rows[key] = row = self._variables + len(self._nodes)
        self._nodes.append(Function(name, argument, row, constant))
        return row, True

    def _finish(self, row: int, slope: int) -> None:
        node = self._nodes[row - self._variables]
        assert isinstance(node, Function)
        self._nodes[row - self._variables] = Function(
            node.name, node.argument, slope, node.constant
        )

    def _guard(self, expr: sp.Expr, kind: Guard) -> int:
        row = self.row(expr)
        self._guards[row, kind] = None
        self.meanings.setdefault(row, expr)
        return row

    def _guard_power(self, expr: sp.Expr) -> None:
        exponent = abs(sp.S(expr.exp.xreplace(self._values)))
        if exponent.is_number and exponent >= _HIGH_POWER:
            self._powers[self.row(expr.base), int(exponent)] = None

    def _unscaled(self, form: Form) -> tuple[int, sp.Expr]:
        """Return a form as a multiple of a row."""
        if len(form) == 1:
            ((row, c),) = form.items()
            return self._row({None: sp.S.One}) if row is None else row, c
        return self._row(form), sp.S.One

    def _row(self, form: Form) -> int:
        rows = sorted(row for row in form if row is not None)
        if len(rows) == len(form) == 1 and form[rows[0]] is sp.S.One:
            return rows[0]
        weights = tuple(self._slot(form[row]) for row in rows)
        return self._node(Sum(self._slot(form.get(None, sp.S.Zero)), tuple(rows), weights))

    def _slot(self, constant: sp.Expr) -> int:
        return self.constants.setdefault(constant, len(self.constants))

    def _node(self, node: Node) -> int:
        if node not in self._rows:
            self._rows[node] = self._variables + len(self._nodes)
            self._nodes.append(node)
        return self._rows[node]


def _scaled(form: Mapping[int, sp.Expr] | Form, scale: sp.Expr) -> Form:
    return {row: scale if c is sp.S.One else scale * c for row, c in form.items()}
