"""Hopf conditions of a model that is not rational, in terms of the equilibrium's coordinates."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations_with_replacement

import sympy as sp

from symlv.algebra import hurwitz
from symlv.algebra.limits import substituted
from symlv.analysis.hopf_formulas import Expanded, Pair
from symlv.analysis.hopf_sets import squared_frequency
from symlv.analysis.implicit.entries import Block, Catalogue, Entry
from symlv.analysis.notation import Abbreviations
from symlv.analysis.results import Hopf, HopfCondition


def implicit_hopf(blank: Hopf) -> Iterator[Hopf]:
    """Yield the result after each block for which a Hopf point cannot be ruled out."""
    catalogue = Catalogue(blank.model)
    result, complete = replace(blank, exceptions=catalogue.exceptions()), True
    for entry in catalogue.entries:
        if entry.free or entry.blocks is None:
            complete &= len(entry.case.face.rates) < 2  # or the residents may yet oscillate
            cause = "is a continuum" if entry.free else "may have no Jacobian"
            result = replace(
                result, notes=(*result.notes, f"{entry.label} {cause}, and is left out.")
            )
            continue
        for block in entry.blocks:
            if (feasible := _feasible(entry, block)) == sp.false:
                continue
            if (field := _expanded(entry, block)) is None:
                note = f"{entry.label} may have no third derivatives, and is left out."
                result, complete = replace(result, notes=(*result.notes, note)), False
                continue
            found = _describe(entry, catalogue.sheet(), block, field, feasible)
            yield (result := replace(result, hopf=(*result.hopf, found)))
    yield replace(result, complete=complete, searched=True)


def _feasible(entry: Entry, block: Block) -> sp.Basic:
    """Return when the equilibrium is feasible, or false if the block has no imaginary pair then."""
    a = block.coefficients
    if len(a) < 3:
        return sp.false
    tests = hurwitz.formula(a, len(a) - 2), squared_frequency(a, hurwitz.formula)
    signs, feasible = entry.signs(tests)
    gap, w2 = (entry.positivity(signs, f) for f in tests)
    never = gap is not None and gap.sign and not gap.factors
    return sp.false if never or (w2 is not None and signs.region.excludes(w2)) else feasible


def _expanded(entry: Entry, block: Block) -> Expanded | None:
    """Differentiate the rates of the states that move on the cycle, at fixed totals."""
    field, face, x = entry.field, entry.case.face, entry.field.states
    absent = {x[i]: sp.S.Zero for i in entry.zero}
    found = field.jacobian(face, absent)
    assert found is not None
    kept, rows = found
    within = face.zero.isdisjoint(block.states)
    moving = [i for i in kept if not (within and i in face.zero)]
    solved = field.eliminated(face.zero)
    # A step along each state moves the eliminated ones too.
    hidden = [[f.diff(x[j]) for j in moving] for f in solved.values()]

    def derivative(f: sp.Expr, positions: tuple[int, ...]) -> sp.Expr | None:
        for k in positions:
            followers = (f.diff(x[i]) * row[k] for i, row in zip(solved, hidden, strict=True))
            f = f.diff(x[moving[k]]) + sum(followers)
        return substituted(f, absent)

    rates = [face.rates[i] if within else field.rates[i] for i in moving]
    tensors = []
    for degree in (2, 3):
        places = list(combinations_with_replacement(range(len(moving)), degree))
        tensor = [{k: derivative(rate, k) for k in places} for rate in rates]
        if any(None in row.values() for row in tensor):
            return None
        tensors.append([{k: entry.shortest(f) for k, f in row.items() if f != 0} for row in tensor])
    matrix = [[entry.shortest(rows[kept.index(i)][kept.index(j)]) for j in moving] for i in moving]
    return Expanded(moving, matrix, tensors[0], tensors[1], hidden, {})


def _describe(
    entry: Entry, sheet: Abbreviations, block: Block, field: Expanded, feasible: sp.Basic
) -> HopfCondition:
    a = entry.named(sheet, block)
    pair = Pair(sheet, a)
    deciding, scaled = pair.stepwise(field, field.states.index(block.states[-1]))
    formulas = pair.formulas(hurwitz.formula(a, len(a) - 2), sp.S.One, deciding, scaled)
    common = entry.common(sheet, feasible, formulas.values())
    written = {name: entry.field.plain(formula) for name, formula in formulas.items()}
    return HopfCondition(criticality=None, **written, **common)
