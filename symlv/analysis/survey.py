"""All equilibria of a model with symbolic parameters, found face by face."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from string import ascii_lowercase

from symlv.algebra.components import Component
from symlv.algebra.polynomials import (
    Poly,
    coefficients,
    distinct,
    divides,
    evident_sign,
    factors,
    variables,
)
from symlv.algebra.rational import Frac, TooLarge
from symlv.algebra.regions import EXPANSION_LIMIT
from symlv.analysis.branch import Branch
from symlv.analysis.system import Face, System, order
from symlv.model.model import Model

_NORM_LIMIT = 400


class Survey:
    """Solves for the equilibria once, as they are first asked for."""

    def __init__(self, model: Model) -> None:
        self.system = System(model, model.fixed)
        self.solver = self.system.solver()
        self._found: list[Branch] = []
        self._degenerate: list[Poly] = []
        self._pending = (b for face in self.system.faces() for b in self._branches(face))

    def _branches(self, face: Face) -> Iterator[Branch]:
        for component in self.solver.solve(face.equations, face.nonzero):
            branches = Branch.all(self.system, component)
            yield from branches
            if component.free and all(branch.feasible is None for branch in branches):
                walls = self.system.walls(component)
                walls = [p for p in walls if not variables(p).isdisjoint(component.free)]
                for edge in face.edges(component, walls):
                    yield from self._branches(edge)

    def __iter__(self) -> Iterator[Branch]:
        yield from self._found[:]
        for branch in self._pending:
            self._found.append(branch)
            self._degenerate += self._degeneracies(branch)
            yield branch

    def settled(self) -> dict[Branch, str]:
        """Return the branches so far with their labels, without those inside a continuum."""
        families = [b.component for b in self._found if b.component.free and b.feasible is not None]
        kept = [b for b in self._found if not any(c.contains(b.component) for c in families)]
        kept.sort(key=lambda branch: order(branch.zero))
        return dict(zip(kept, told_apart([b.label for b in kept]), strict=True))

    def exceptions(self, more: Iterable[Poly] = ()) -> list[Poly]:
        """Return the polynomials on whose zeros the list of equilibria may be wrong."""
        system = self.system
        found = [*self.solver.assumed, *more]
        found += [w.den for law in system.laws for w in law]
        found += self._degenerate
        parts = distinct(f for p in distinct(found) for f in factors(p))
        return sorted((p for p in parts if not evident_sign(p, system.positive)), key=len)

    def doubts(self) -> Iterator[Poly]:
        """Yield the polynomials on whose zeros a condition may be wrong."""
        branches = [branch for branch in self.settled() if not branch.component.free]
        for branch in branches:
            for p in branch.doubts:
                yield _in_parameters(branch.component, p)
            for p in self._crossings(branch):
                if not any(_meet(branch, other, p) for other in branches):
                    yield p

    def _crossings(self, branch: Branch) -> list[Poly]:
        """Return where a coordinate vanishes, other than by a collision on an invariant face."""
        system = self.system

        def walls(states: Iterable[int]) -> list[Poly]:
            found = (_in_parameters(branch.component, system.ring.variable(i).num) for i in states)
            return distinct(f for p in found for f in factors(p))

        invariant = set() if system.laws else system.kolmogorov
        open_sided = (branch.nonzero & system.positive) - invariant
        if not open_sided:
            return []
        collisions = walls(branch.nonzero & invariant)
        return [p for p in walls(open_sided) if p not in collisions]

    def _degeneracies(self, branch: Branch) -> list[Poly]:
        """Return where a solution escapes to infinity, or meets a pole or its twin root."""
        component = branch.component
        poles = [p for p in self.system.poles if not evident_sign(p, self.system.positive)]
        poles += [p for f in component.values.values() for p in factors(f.den)]
        found = [_in_parameters(component, p) for p in distinct(poles)]
        if component.root:
            found.append(coefficients(component.root.polynomial, component.root.variable)[-1])
        if branch.side and branch.feasible is not None and not component.free:
            found.append(branch.radical[2])
        return found


def _in_parameters(component: Component, p: Poly) -> Poly:
    """Eliminate the coordinates from a polynomial, unless the result would be long."""
    with suppress(TooLarge):
        p = Frac(p).subs(component.values, EXPANSION_LIMIT).num
        if component.root is None or len(p) * len(component.root.polynomial) < _NORM_LIMIT:
            return component.norm(p)
    return p


def _meet(branch: Branch, other: Branch, p: Poly) -> bool:
    """Say whether the branch coincides with one on a smaller face wherever ``p`` vanishes."""
    if not other.zero > branch.zero or other.component.root:
        return False
    mine, theirs = branch.component, other.component
    if any(divides(p, f.den) for f in theirs.values.values()):
        return False
    gaps = [(branch.system.ring.variable(i) - f).num for i, f in theirs.values.items()]
    return all(divides(p, _in_parameters(mine, gap)) for gap in gaps)


def told_apart(labels: list[str]) -> list[str]:
    """Append a, b, ... to labels that occur more than once."""
    total, seen = Counter(labels), Counter[str]()
    result = []
    for label in labels:
        laps, letter = divmod(seen[label], len(ascii_lowercase))
        result.append(label + ascii_lowercase[letter] * (laps + 1) * (total[label] > 1))
        seen[label] += 1
    return result
