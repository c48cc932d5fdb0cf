"""The Routh-Hurwitz conditions of one equilibrium, reduced under its feasibility."""

from contextlib import suppress
from typing import NamedTuple

from symlv.algebra import hurwitz
from symlv.algebra.inequalities import Inequality
from symlv.algebra.rational import TooLarge
from symlv.algebra.regions import EXPANSION_LIMIT
from symlv.analysis.branch import Block, Branch


class Criterion(NamedTuple):
    """A coefficient or a Hurwitz determinant of one block is positive.

    ``inequality`` says the same in reduced form, unless that was too large to expand.
    """

    block: int
    order: int
    determinant: bool
    inequality: Inequality | None


class Stability(NamedTuple):
    """``criteria`` are None if they cannot all hold. They ignore eigenvalues that are always 0."""

    criteria: list[Criterion] | None
    zeros: int
    unstable: bool


def stability(branch: Branch) -> Stability:
    """Decide when the eigenvalues that are not identically zero have negative real parts."""
    blocks = {i: b for i, b in enumerate(branch.blocks) if b.coefficients[-1]}
    zeros = len(branch.blocks) - len(blocks)
    if branch.feasible is None:
        return Stability(None, zeros, False)
    criteria = [c for i, block in blocks.items() for c in _criteria(branch, i, block)]
    known = [c.inequality for c in criteria if c.inequality is not None]
    if branch.region.excludes(*known):
        # Generically one inequality fails strictly, and that forces a root to the right.
        strict = branch.region.excludes(*(q for q in known if q.sign))
        return Stability(None, zeros, strict and not branch.region.excludes())
    distinct = [q for i, q in enumerate(known) if q.factors and q not in known[:i]]
    needed = branch.region.essential(sorted(distinct, key=lambda q: q.size))
    inside = branch.region.given(needed)
    for q in distinct:
        if q not in needed:
            branch.doubts += [p for p in q.factors if not inside.changes_sign_at_zeros(p)]
    kept = []
    for criterion in criteria:
        if criterion.inequality is None:
            kept.append(criterion)
        elif criterion.inequality in needed:
            kept.append(criterion)
            needed.remove(criterion.inequality)
    return Stability(kept, zeros, False)


def _criteria(branch: Branch, number: int, block: Block) -> list[Criterion]:
    a = block.coefficients
    coefficients, determinants = hurwitz.lienard_chipart(block.degree)
    found = [Criterion(number, k, False, branch.positivity(a[k])[0]) for k in coefficients]
    for k in determinants:
        inequality = None
        with suppress(TooLarge):
            value = hurwitz.determinant(a, k, EXPANSION_LIMIT // 10)
            inequality = (
                Inequality(0) if branch.component.annuls(value) else branch.positivity(value)[0]
            )
        found.append(Criterion(number, k, True, inequality))
    return found
