"""Turn the algebra at an equilibrium into formulas that a person can read."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import sympy as sp

from symlv.algebra.inequalities import Inequality
from symlv.algebra.polynomials import Poly, coefficients, degree, factors, variables
from symlv.algebra.rational import Frac, linear_root
from symlv.algebra.readable import Writer, length, orientation
from symlv.algebra.regions import Region
from symlv.analysis.branch import Branch
from symlv.analysis.results import RootOf
from symlv.analysis.system import System
from symlv.errors import UnsupportedError
from symlv.model.names import Named, fresh, name_of

_DENOMINATOR, _NUMERATOR, _OTHER = 5, 9, 14
"""From what length on a repeated factor gets a name, by its role."""
_SPLIT = 30
"""An inequality with more terms than this is not rearranged."""
_MIRRORED = {sp.Gt: sp.Lt, sp.Ge: sp.Le}


class Notation:
    """The names that all equilibria of one result share."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.writer = Writer(system.ring, [*system.states, system.spare])
        self.taken = set(system.taken)
        self.definitions = {s: self.writer.write(f) for s, f in system.conserved.items()}
        self.thresholds: list[tuple[sp.Symbol, sp.Expr, Frac]] = []
        """The model's own abbreviations, such as R0, that a condition may compare with 1."""
        for symbol, written in system.model.abbreviations.items():
            expr = system.model.evaluate(written, system.values)
            with suppress(KeyError, ZeroDivisionError):
                if not expr.has(*system.model.states):
                    self.thresholds.append((symbol, expr, system.ring.frac(expr) - 1))

    def polynomials(self, polys: Iterable[Poly]) -> tuple[sp.Expr, ...]:
        """Write out polynomials of which only the zeros matter."""
        written = [self.writer.sum(p * orientation(p)) for p in polys]
        if not all(g.is_Symbol for g in self.system.ring.generators) and any(
            sp.expand(expr) == 0 for expr in written
        ):
            raise UnsupportedError(
                "An exact relation between the model's irrational constants changes its "
                "equilibria. Replace them by parameters."
            )
        return tuple(expr for expr in written if not expr.is_number)

    def name_repeats(self, branches: Iterable[Branch]) -> None:
        """Name the long factors that were written more than once so far, after their role."""
        for branch in sorted(branches, key=lambda b: len(b.zero)):
            for i, value in sorted(branch.component.values.items()):
                for p in factors(value.den) if value else ():
                    self._name("D", p * orientation(p), _DENOMINATOR)
                for p in factors(value.num)[-1:] if value else ():
                    shown = self.writer.write(value / Frac(p)).as_coeff_Mul()[0]
                    state = name_of(self.system.ring.generators[i])
                    if not (name := fresh(f"{state}_tilde", self.taken).name).endswith("tilde"):
                        name = "P"
                    self._name(name, p if shown > 0 else -p, _NUMERATOR, uses=1 + (name == "P"))
        for p in list(self.writer.seen.values()):
            self._name("P", p * orientation(p), _OTHER)

    def _name(self, name: str, p: Poly, shortest: int, uses: int = 2) -> None:
        sign = 1 if p.leading_coefficient() > 0 else -1
        key = str(p * sign)
        constant = variables(p) <= set(self.system.parameters)
        wanted = constant and self.writer.uses[key] >= uses and key not in self.writer.names
        if wanted and len(p) > 3 and length(self.writer.sum(p)) >= shortest:
            symbol = fresh(name, self.taken)
            self.taken.add(symbol.name)
            self.definitions[symbol] = self.writer.sum(p)
            self.writer.names[key] = symbol * sign


class Abbreviations:
    """Names for the pieces of some formulas, each defined by the model's names and earlier ones."""

    def __init__(self, taken: Iterable[str], definitions: Mapping[sp.Symbol, sp.Expr]) -> None:
        self.taken, self.definitions = set(taken), dict(definitions)
        self._entries: dict[tuple[str, sp.Expr], sp.Expr] = {}

    def define(self, name: str, expr: sp.Expr, shorter_than: int = 0) -> sp.Expr:
        """Return a new name for an expression, or the expression if it is short."""
        if length(expr) < shorter_than:
            return expr
        symbol = fresh(name, self.taken)
        self.taken.add(symbol.name)
        self.definitions[symbol] = expr
        return symbol

    def letter(self, choices: str) -> str:
        """Return the first letter that no name uses with a number after it."""
        used = {name.rstrip("0123456789") for name in self.taken if name[-1].isdigit()}
        return next((c for c in choices if c not in used), choices[0])

    def entry(self, letter: str, states: Sequence[int], value: sp.Expr) -> sp.Expr:
        """Name a derivative of the first state's rate by the others, once."""
        first, *others = (str(i + 1) for i in states)
        name = f"{letter}{first}_{('' if max(states) < 9 else '_').join(others)}"
        if (name, value) not in self._entries:
            self._entries[name, value] = self.define(name, value, shorter_than=5)
        return self._entries[name, value]

    def needed(self, formulas: Iterable[sp.Basic]) -> Named[sp.Expr]:
        """Return the definitions on which some formulas rest."""
        needed = set().union(*(f.free_symbols for f in formulas))
        for symbol, expr in reversed(self.definitions.items()):
            if symbol in needed:
                needed |= expr.free_symbols
        return Named((s, e) for s, e in self.definitions.items() if s in needed)


class Sheet(Abbreviations):
    """The formulas of one equilibrium, with the abbreviations that only it uses."""

    def __init__(self, notation: Notation, branch: Branch) -> None:
        self.notation, self.branch, self.system = notation, branch, branch.system
        super().__init__(notation.taken, notation.definitions)
        self.radicand: sp.Expr | None = None
        self.root: sp.Expr | None = None
        if branch.side:
            centre, scale, inside = branch.radical
            value = notation.writer.plain(Frac(inside))
            self.radicand = value if value.is_Integer and value > 0 else self.define("Delta", value)
            self.root = self._with_radical(centre, scale)
            if branch.component.root and branch.component.root.variable == self.system.spare:
                self.definitions[self.system.ring.generators[self.system.spare]] = self.root

    def write(self, f: Frac) -> sp.Expr:
        return self.notation.writer.write(f)

    def common(self, label: str, formulas: Iterable[sp.Basic]) -> dict[str, Any]:
        """Return the fields of a `ClosedForm` that also holds the given formulas."""
        component, generators = self.branch.component, self.system.ring.generators
        state = Named((generators[i], self._coordinate(i)) for i in self.system.states)
        feasible, root_of = self._feasible(), None
        if component.root and not self.branch.side:
            v, p = component.root
            x, sign = generators[v], orientation(coefficients(p, v)[-1])
            terms = (self.write(Frac(c * sign)) * x**k for k, c in enumerate(coefficients(p, v)))
            root_of = RootOf(x, sp.Add(*terms))
        shown = [*formulas, *state.values(), feasible, *(root_of or ())]
        return {
            "label": label,
            "where": self.needed(shown),
            "state": state,
            "root_of": root_of,
            "free": tuple(generators[i] for i in component.free),
            "feasible": feasible,
        }

    def _with_radical(self, centre: Frac, scale: Frac) -> sp.Expr:
        common = Frac(centre.num.gcd(scale.num), centre.den * scale.den / centre.den.gcd(scale.den))
        inner = self.write(centre / common) + self.write(scale / common) * sp.sqrt(self.radicand)
        return self.write(common) * inner

    def _coordinate(self, i: int) -> sp.Expr:
        component = self.branch.component
        if i in self.branch.zero:
            return sp.S.Zero
        if i in component.values:
            known = self.branch.region.sign if self.branch.feasible is not None else None
            return self.notation.writer.write(component.values[i], known)
        if self.root is not None and component.root and component.root.variable == i:
            return self.root
        return self.system.ring.generators[i]

    def _feasible(self) -> sp.Basic:
        branch = self.branch
        if branch.feasible is None:
            return sp.false
        region = Region(branch.real_region.positive)
        weak = bool(branch.component.free)
        return sp.And(*(self.relation(q, region, weak=weak) for q in branch.feasible))

    def relation(self, q: Inequality, region: Region, *, weak: bool = False) -> sp.Basic:
        """Write an inequality; it may be divided by what has a known sign in the region."""
        greater, writer = sp.Ge if weak else sp.Gt, self.notation.writer

        def compare(left: sp.Expr, sign: int, right: sp.Expr) -> sp.Basic:
            return (greater if sign > 0 else _MIRRORED[greater])(left, right, evaluate=False)

        if not q.factors:
            return sp.true if q.sign > 0 else sp.false
        if self.radicand is not None and q.size > 2:
            real = Region(self.system.positive).reduce(Inequality.of(self.branch.radical[2]))
            if q == real:
                return compare(self.radicand, 1, sp.S.Zero)
        for symbol, expr, excess in self.notation.thresholds:
            if (other := region.reduce(Inequality.of(excess))).factors == q.factors:
                self.definitions = {symbol: expr, **self.definitions}
                return compare(symbol, q.sign * other.sign, sp.S.One)
        scale, whole = writer.product(
            sp.Integer(q.sign), [(p, 1) for p in q.factors]
        ).as_coeff_Mul()
        p = q.factors[0] * q.sign
        signed = compare(whole, int(sp.sign(scale)), sp.S.Zero)
        if len(q.factors) > 1 or len(p) > _SPLIT:
            return signed
        gains = p.context().from_dict({m: c for m, c in p.to_dict().items() if c > 0})
        left, right = (writer.plain(Frac(side)) for side in (gains, gains - p))
        options = [compare(right, -1, left) if left.is_number else compare(left, 1, right)]
        for v in sorted(variables(p)) if variables(p) <= set(self.system.parameters) else ():
            if degree(p, v) == 1 and region.never_zero(slope := coefficients(p, v)[1]):
                sign = region.sign_of(Frac(slope))
                bound = writer.plain(linear_root(p, v), region.sign)
                options.append(compare(self.system.ring.generators[v], sign, bound))
        best = min(options, key=lambda r: length(r) - (r.rhs == 1) + r.rhs.has(sp.Pow) / 2)
        role = writer.names.get(str(q.factors[0]))
        return signed if role is not None and (len(p) < 5 or length(best) >= _NUMERATOR) else best
