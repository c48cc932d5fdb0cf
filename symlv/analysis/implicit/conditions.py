"""Feasibility and stability of the equilibria of a model that is not rational."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from symlv.algebra import hurwitz
from symlv.algebra.formulas import multiplied
from symlv.analysis.implicit.entries import Catalogue, Entry, relation
from symlv.analysis.notation import Abbreviations
from symlv.analysis.results import Conditions, Equilibrium, Factor
from symlv.model.names import Named


def implicit_conditions(blank: Conditions) -> Iterator[Conditions]:
    """Yield the result after each equilibrium."""
    catalogue = Catalogue(blank.model)
    plain = catalogue.field.plain
    result = replace(
        blank,
        exceptions=catalogue.exceptions(),
        conserved=Named((plain(s), plain(total)) for s, total in catalogue.conserved.items()),
    )
    for entry in catalogue.entries:
        notes = []
        if entry.blocks is None:
            notes.append(
                f"The Jacobian is undefined at {entry.label}, at least for some parameter values, "
                "so its stability is left open."
            )
        found = _describe(entry, catalogue.sheet())
        result = replace(
            result, equilibria=(*result.equilibria, found), notes=(*result.notes, *notes)
        )
        yield result
    yield replace(result, complete=True)


def _criteria(a: list[sp.Expr]) -> list[sp.Expr]:
    coefficients, determinants = hurwitz.lienard_chipart(len(a) - 1)
    return [a[k] for k in coefficients] + [hurwitz.formula(a, k) for k in determinants]


def _describe(entry: Entry, sheet: Abbreviations) -> Equilibrium:
    field, blocks = entry.field, entry.blocks or []
    named = [entry.named(sheet, block) for block in blocks]
    criteria = [
        pair
        for block, a in zip(blocks, named, strict=True)
        for pair in zip(_criteria(block.coefficients), _criteria(a), strict=True)
    ]
    signs, feasible = entry.signs(full for full, _ in criteria)
    reduced = [(entry.positivity(signs, full), brief) for full, brief in criteria]
    known = [q for q, _ in reduced if q is not None]
    stable, unstable = sp.false, False
    if feasible != sp.false and entry.blocks is not None:
        unstable = signs.region.excludes(*(q for q in known if q.sign))
        if not unstable and not entry.free and all(q.sign for q in known):
            distinct = sorted(
                (q for k, q in enumerate(known) if q not in known[:k]), key=lambda q: q.size
            )
            needed = signs.region.essential(distinct)
            stable = sp.And(
                *(relation(signs, q, brief) for q, brief in reduced if q is None or q in needed)
            )
    charpoly = [] if entry.blocks is None else multiplied(named)
    factors = (
        Factor(
            states=tuple(field.system.model.states[i] for i in block.states),
            invasion=entry.zero.issuperset(block.states),
            coefficients=tuple(map(field.plain, a)),
        )
        for block, a in zip(blocks, named, strict=True)
    )
    return Equilibrium(
        charpoly=tuple(map(field.plain, charpoly)),
        factors=tuple(factors),
        stable=field.plain(stable),
        unstable=unstable,
        attracting=None,
        **entry.common(sheet, feasible, [*charpoly, *(c for a in named for c in a), stable]),
    )
