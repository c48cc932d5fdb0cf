"""The formulas of one case: its place, when it is feasible, and its characteristic polynomial."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp

from symlv.algebra.formulas import charpoly_of
from symlv.algebra.inequalities import Inequality
from symlv.algebra.limits import radicands
from symlv.algebra.matrices import diagonal_blocks
from symlv.algebra.readable import factored, length
from symlv.analysis.implicit.signs import Signs
from symlv.analysis.implicit.solving import Case, Solver, is_small, tidied
from symlv.analysis.invariance import Field
from symlv.analysis.notation import Abbreviations
from symlv.analysis.results import RootOf
from symlv.analysis.survey import told_apart
from symlv.analysis.system import System, order
from symlv.model.model import Model
from symlv.model.names import Named, name_of

_READABLE = 24
"""A longer inequality is written with named quantities."""


def relation(signs: Signs, q: Inequality | None, brief: sp.Expr) -> sp.Basic:
    """Write a reduced inequality if it is short, or else say that ``brief`` is positive."""
    if q is not None and length(written := signs.written(q)) <= max(_READABLE, length(brief)):
        return written
    return sp.Lt(-brief, 0, evaluate=False) if (-brief).is_Symbol else _above(brief)


def _above(expr: sp.Expr) -> sp.Basic:
    return sp.Gt(expr, 0, evaluate=False)


class Block(NamedTuple):
    """A diagonal block of the Jacobian, and the coefficients of its characteristic polynomial."""

    states: list[int]
    matrix: list[list[sp.Expr]]
    coefficients: list[sp.Expr]


class Entry:
    """One case of a `Catalogue`, in the signed symbols of its field."""

    def __init__(self, field: Field, case: Case) -> None:
        self.field, self.case, x = field, case, field.states
        self.zero = frozenset(i for i, s in enumerate(x) if case.values.get(s) == 0)
        self.unknowns = [s for s in x if s not in case.values]
        bound = [s for s in self.unknowns if any(e.current.has(s) for e in case.equations)]
        self.free = [s for s in self.unknowns if s not in bound[: len(case.equations)]]
        self.label = field.system.label(self.zero, [x.index(s) for s in self.free])
        self.unsure = [
            s
            for i, s in enumerate(x)
            if s.is_positive
            and i not in case.face.present
            and case.values.get(s, s).has(*self.unknowns)
        ]
        """The coordinates that may be zero at some solutions and not at others."""

    def shortest(self, expr: sp.Expr) -> sp.Expr:
        """Write a quantity in the coordinates or in the parameters, whichever is shorter."""
        forms = [self.case.explicit(expr), tidied(self.case.with_pieces(expr)), tidied(expr)]
        return min((form for form in forms if form is not None), key=lambda f: (f != 0, length(f)))

    @cached_property
    def blocks(self) -> list[Block] | None:
        """The blocks, those for invasion first, or None where the Jacobian may be undefined."""
        absent = {self.field.states[i]: sp.S.Zero for i in self.zero}
        if (found := self.field.jacobian(self.case.face, absent)) is None:
            return None
        kept, rows = found
        if any(self.case.explicit(entry) is None for row in rows for entry in row):
            return None
        rows = [list(map(self.shortest, row)) for row in rows]
        blocks = []
        for block in diagonal_blocks([[entry != 0 for entry in row] for row in rows]):
            matrix = [[rows[i][j] for j in block] for i in block]
            blocks.append(Block([kept[i] for i in block], matrix, charpoly_of(matrix)))
        return sorted(blocks, key=lambda b: (not self.zero.issuperset(b.states), len(b.states)))

    @cached_property
    def _demands(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """What must be positive at a feasible equilibrium: in full, and in brief."""
        case, x = self.case, self.field.states
        arguments = radicands(self.field.hazards(self.zero))
        signed = [s for i, s in enumerate(x) if s.is_positive and i not in self.zero]
        brief = [s for s in signed if s not in (*self.unsure, *self.unknowns)]
        brief += [u for u in arguments if not u.is_nonnegative]
        full = [(case.explicit(u), u) for u in brief]
        return [(f, f) for f in case.provisos] + [
            (f, u) for f, u in full if f is not None and f != 0
        ]

    def signs(self, formulas: Iterable[sp.Expr] = ()) -> tuple[Signs, sp.Basic]:
        """Return what is known of the signs of some formulas given feasibility, and that itself."""
        forms = [f for formula in formulas for f in self._forms(formula)]
        open_ended = {s: self.case.values.get(s, s) for s in self.unsure}
        signs = Signs([*(f for f, _ in self._demands), *open_ended.values(), *forms], self.unsure)
        stated = []
        for full, brief in self._demands:
            if (q := signs.positivity(full)).factors or q.sign <= 0:
                signs.assume([q])
                stated.append(relation(signs, q, brief))
        if sp.false in stated or signs.region.excludes():
            return signs, sp.false
        stated += [_above(s) for s in self.unknowns if s.is_positive and s not in self.unsure]
        stated += [
            sp.Ge(s, 0, evaluate=False)
            for s, value in open_ended.items()
            if signs.positivity(value) != Inequality(1)
        ]
        return signs, sp.And(*stated, *self._off_smaller_faces())

    def _off_smaller_faces(self) -> Iterator[sp.Basic]:
        """Rule out solutions that have an entry of their own, as the origin may."""
        face, x = self.case.face, self.field.states
        smaller = [
            zero
            for zero in self.field.invariant
            if zero > face.zero
            and all(self.case.values.get(x[i], x[i]).has(*self.unknowns) for i in zero - self.zero)
            and not any(x[i].is_positive for i in face.present & zero)
        ]
        for zero in (zero for zero in smaller if not any(other < zero for other in smaller)):
            more = [x[i] for i in sorted(zero - self.zero)]
            below = (sp.Lt(s, 0, evaluate=False) for s in more if not s.is_positive)
            yield sp.Or(*map(_above, more), *below)

    def _forms(self, formula: sp.Expr) -> list[sp.Expr]:
        if not is_small(formula):
            return []
        explicit = self.case.explicit(formula)
        return [explicit, formula] if explicit is not None and is_small(explicit) else [formula]

    def positivity(self, signs: Signs, formula: sp.Expr) -> Inequality | None:
        """Return the shortest way to say ``formula > 0``, or None if it is too long to tell."""
        found = map(signs.positivity, self._forms(formula))
        return min(found, key=lambda q: (bool(q.factors), length(signs.written(q))), default=None)

    def named(self, sheet: Abbreviations, block: Block) -> list[sp.Expr]:
        """Return a block's coefficients, under names if they are long."""
        if len(block.states) == 1:
            name = f"lambda_{name_of(self.field.states[block.states[0]])}"
            return [sp.S.One, -sheet.define(name, block.matrix[0][0], shorter_than=3)]
        matrix = [
            [sheet.entry("J", (i, j), f) for j, f in zip(block.states, row, strict=True)]
            for i, row in zip(block.states, block.matrix, strict=True)
        ]
        letter = sheet.letter("acABCgw")
        named = enumerate(charpoly_of(matrix))
        return [sheet.define(f"{letter}{k}", c, shorter_than=2) for k, c in named]

    def common(
        self, sheet: Abbreviations, feasible: sp.Basic, formulas: Iterable[sp.Basic]
    ) -> dict[str, Any]:
        """Return the fields of a `ClosedForm` that also holds the given formulas."""
        case, plain = self.case, self.field.plain
        state = {s: case.values.get(s, s) for s in self.field.states}
        equations = [min(e.current, case.with_pieces(e.shown), key=length) for e in case.equations]
        root_of = None
        if len(self.unknowns) == len(equations) == 1:
            (x,), ((polynomial, _),) = self.unknowns, case.equations
            if polynomial.is_polynomial(x):
                root_of, equations = RootOf(plain(x), plain(sp.collect(polynomial, x))), []
        where = sheet.needed([*formulas, *state.values(), feasible, *equations, *(root_of or ())])
        return {
            "label": self.label,
            "where": Named((plain(s), plain(value)) for s, value in where.items()),
            "state": Named((plain(s), plain(value)) for s, value in state.items()),
            "root_of": root_of,
            "equations": tuple(map(plain, equations)),
            "free": tuple(map(plain, self.free)),
            "feasible": plain(feasible),
        }


class Catalogue:
    """All equilibria of a model with symbolic parameters, in the order of their labels."""

    def __init__(self, model: Model) -> None:
        system = System(model, model.fixed, formal=True)
        self.field = field = Field(system)
        self.conserved = {field.signed[s]: field.written(f) for s, f in system.conserved.items()}
        self.solver = Solver(field)
        found = [Entry(field, case) for face in field.faces() for case in self.solver.cases(face)]
        unique = {(str(e.case.values), e.case.equations): e for e in found if self._counts(e)}
        self.entries = sorted(unique.values(), key=lambda entry: order(entry.zero))
        labels = told_apart([entry.label for entry in self.entries])
        for entry, label in zip(self.entries, labels, strict=True):
            entry.label = label

    def _counts(self, entry: Entry) -> bool:
        zero = entry.case.face.zero
        defined = all(entry.case.explicit(g) is not None for g in self.field.hazards(zero))
        return defined and not self.field.belongs_below(zero, set(entry.zero))

    def sheet(self) -> Abbreviations:
        """Return a blank list of abbreviations for one entry."""
        return Abbreviations(self.field.system.taken, self.conserved)

    def exceptions(self) -> tuple[sp.Expr, ...]:
        """Return the formulas in the parameters on whose zeros the list may be wrong."""
        laws = [self.field.written(w) for law in self.field.system.laws for w in law]
        poles = [
            entry.case.explicit(g.base)
            for entry in self.entries
            for g in self.field.hazards(entry.case.face.zero)
            if g.is_Pow and g.exp.is_negative
        ]
        assumed = [*self.solver.assumed, *(sp.denom(w) for w in laws), *filter(None, poles)]
        parts = (
            g.as_base_exp()[0] if g.is_Pow else g
            for f in assumed
            for g in sp.Mul.make_args(factored(f))
        )
        kept = (
            g
            for g in parts
            if not g.has(*self.field.states) and not g.is_number and not self.field.is_nonzero(g)
        )
        return tuple(
            dict.fromkeys(self.field.plain(-g if g.could_extract_minus_sign() else g) for g in kept)
        )
