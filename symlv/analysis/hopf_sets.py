"""The hypersurfaces on which an equilibrium has an imaginary pair, and H in charts of them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from symlv.algebra import hurwitz
from symlv.algebra.inequalities import Inequality
from symlv.algebra.matrices import leverrier
from symlv.algebra.normal_form import HopfPoint, Jet, at_frequency
from symlv.algebra.polynomials import Poly, divides, evident_sign, factors, variables
from symlv.algebra.rational import Frac, TooLarge, linear_root
from symlv.algebra.regions import EXPANSION_LIMIT, Region, linear_variables
from symlv.analysis.branch import Block, Branch
from symlv.analysis.system import Derivatives

_TERMS = 250
"""The normal form is expanded only while its intermediate quantities have fewer terms."""
_DIMENSION = 4


def squared_frequency(a: list[Any], determinant: Any) -> Any:
    """Return w^2 where the last Hurwitz determinant vanishes."""
    n = len(a) - 1
    return a[2] if n <= 3 else a[n] * determinant(a, n - 3) / determinant(a, n - 2)


@dataclass
class Expansion:
    """What is learnt by expanding the normal form in one chart."""

    chart: Region
    zeros: set[str] = field(default_factory=set)
    scaled: Frac | None = None
    """omega * H, if the expansion stayed small."""


@dataclass
class HopfSet:
    """Where ``condition`` vanishes. The last Hurwitz determinant is ``cofactor`` times it.

    Both are None if the determinant is too large to expand.
    """

    branch: Branch
    block: Block
    condition: Frac | None
    cofactor: Frac | None

    @classmethod
    def all(cls, branch: Branch, block: Block) -> Iterator["HopfSet"]:
        """Yield the sets that could not be proved to hold no feasible Hopf point."""
        ring = branch.system.ring
        try:
            whole = hurwitz.determinant(block.coefficients, block.degree - 1, EXPANSION_LIMIT // 10)
        except TooLarge:
            yield cls(branch, block, None, None)
            return
        if branch.component.annuls(whole):
            sets = [cls(branch, block, ring.zero, ring.one)]
        else:
            q, form = branch.positivity(whole)
            sets = [cls(branch, block, Frac(p), form / Frac(p)) for p in q.factors]
        yield from (s for s in sets if not any(map(s._only_saddles, s.charts)))

    def _only_saddles(self, chart: Region) -> bool:
        return chart.excludes(Inequality.of(self.w2))

    @cached_property
    def w2(self) -> Frac:
        return squared_frequency(self.block.coefficients, hurwitz.determinant)

    @cached_property
    def charts(self) -> list[Region]:
        """Rational parametrisations of the set: by the coordinates, and by the parameters."""
        if self.condition is None:
            return []
        found = []
        for region in (_by_coordinates(self.branch), self.branch.region):
            with suppress(TooLarge, ZeroDivisionError):
                found += self._within(region, self.condition) if region is not None else []
        return found

    def _within(self, region: Region, condition: Frac) -> list[Region]:
        if not condition:
            return [region]
        image = condition.subs(region.chart, EXPANSION_LIMIT)
        unsure = [p for p in factors(image.num) if not region.sign(p)]
        if len(unsure) != 1 or len(unsure[0]) > _TERMS:
            return []
        choices = linear_variables(unsure[0], sorted(variables(unsure[0])), region.positive)
        # In the plane it is cheap to compare which variable is best eliminated.
        tried = 3 if self.block.degree == 2 else 1
        return [region.where_zero(unsure[0], v) for v in choices[:tried]]

    @cached_property
    def derivatives(self) -> tuple[list[int], list[list[Frac]], list[Any], list[list[Frac]]]:
        """The states that move on the cycle, their Jacobian, higher derivatives and followers."""
        branch = self.branch
        flow = branch.system.flow(branch.zero)
        if not branch.zero.intersection(self.block.states):
            flow = flow.within(branch.zero)
        absent = dict.fromkeys(branch.zero, flow.ring.zero)
        matrix = flow.jacobian_at(branch.zero, branch.divisors)
        return (
            flow.states,
            [[flow.ring.zero if branch.component.annuls(f) else f for f in row] for row in matrix],
            [
                [{k: g for k, f in entries.items() if (g := f.subs(absent))} for entries in tensor]
                for tensor in flow.derivatives()
            ],
            flow.hidden,
        )

    def per_capita_split(self) -> tuple[Derivatives, dict[int, Frac]]:
        """Return the second derivatives less the part that `Jet` can take from the Jacobian."""
        states, matrix, (second, _), _ = self.derivatives
        ring, rows, scales = self.branch.system.ring, list(second), {}
        for i, state in enumerate(states):
            if state not in self.branch.divisors:
                continue
            scale, rest = ring.one / ring.variable(state), dict(second[i])
            for j, entry in enumerate(matrix[i]):
                key = min(i, j), max(i, j)
                rest[key] = rest.get(key, ring.zero) - entry * scale * (1 + (i == j))
            rest = {key: f for key, f in rest.items() if not self.branch.component.annuls(f)}
            if len(rest) < len(second[i]):
                rows[i], scales[i] = rest, scale
        return rows, scales

    @cached_property
    def pivot(self) -> int:
        """A diagonal entry of adj(i w - J) that does not vanish throughout the set."""
        states, matrix, _, _ = self.derivatives
        inside = [states.index(i) for i in self.block.states]
        if len(states) > _DIMENSION or self.condition is None:
            return inside[-1]
        _, adjugate = leverrier(matrix)
        for k in reversed(inside):
            entry = at_frequency([term[k][k] for term in adjugate], self.w2)
            if any(self._nonzero(part) for part in (entry.im, entry.re)):
                return k
        return inside[-1]

    def _nonzero(self, f: Frac) -> bool:
        if self.branch.component.annuls(f) or (
            self.condition and divides(self.condition.num, f.num)
        ):
            return False
        with suppress(TooLarge):
            return all(f.subs(chart.chart, EXPANSION_LIMIT) for chart in self.charts[:1])
        return True

    def expansions(self) -> list[Expansion]:
        """Expand the normal form in each chart, as far as it stays small."""
        found = [Expansion(chart.given([Inequality.of(self.w2)])) for chart in self.charts]
        if len(self.derivatives[0]) <= _DIMENSION:
            for expansion in found:
                with suppress(TooLarge, ZeroDivisionError):
                    self._expand(expansion)
        return found

    def _expand(self, expansion: Expansion) -> None:
        def watch(label: str, f: Frac) -> Frac:
            if f.size > _TERMS:
                raise TooLarge
            if not f:
                expansion.zeros.add(label)
            return f

        def image(f: Frac) -> Frac:
            return watch("", f.subs(expansion.chart.chart, EXPANSION_LIMIT))

        point = HopfPoint(self.jet(image), image(self.w2), self.pivot, watch)
        deciding, (length, divisor) = point.coefficient()
        expansion.scaled = deciding * 2 / length / divisor

    def jet(self, image: Callable[[Frac], Frac]) -> Jet:
        """Return the derivatives, each mapped to a chart."""
        _, matrix, tensors, hidden = self.derivatives
        charpoly, adjugate = leverrier([list(map(image, row)) for row in matrix])
        second, third = ([{k: image(f) for k, f in e.items()} for e in t] for t in tensors)
        return Jet(charpoly, adjugate, second, third, hidden)


def _by_coordinates(branch: Branch) -> Region | None:
    """Let the coordinates vary freely, and solve the equilibrium equations for parameters."""
    system = branch.system
    absent = dict.fromkeys(branch.zero, system.ring.zero)
    region = Region(system.positive - branch.zero, absent)
    if system.laws:
        return None
    for f in system.field:
        active: list[Poly] = [
            p for p in factors(f.subs(absent).num) if branch.component.annuls(Frac(p))
        ]
        if len(active) > 1:
            return None
        for p in active:
            rest = Frac(p).subs(region.chart, EXPANSION_LIMIT).num
            unsure = [g for g in factors(rest) if not evident_sign(g, region.positive)]
            if len(unsure) != 1:
                return None
            among = [*system.parameters, *system.states]
            choices = linear_variables(unsure[0], among, region.positive)
            if not choices or not evident_sign(
                linear_root(unsure[0], choices[0]).den, region.positive
            ):
                return None
            region = region.where_zero(unsure[0], choices[0])
    return region
