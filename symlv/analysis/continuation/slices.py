"""The equilibria at a grid of parameter values, from which continuation starts."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product
from math import ceil, log10

import numpy as np
import sympy as sp

from symlv.algebra.limits import vanishes
from symlv.analysis.boxes.census import Census, are_spots, census
from symlv.analysis.inputs import Range, given
from symlv.errors import InputError, UnsupportedError
from symlv.model.model import Model
from symlv.model.names import Named, name_of

_SHARES = "0.00013 0.0013 0.0071 0.029 0.127 0.251 0.379 0.491 0.617 0.743 0.871"
"""Where the slices cut a range. Round values are avoided, as they are often special."""
_FEW_STATES = 3


class Grid:
    """Has ``slices``, values for each parameter. In a plane, every other one is searched."""

    def __init__(self, model: Model, vary: Named[Range], box: Named[Range]) -> None:
        self.model, self.vary, self.box = model, vary, box
        self.slices = [_slices(*ends, closed=p in model.real) for p, ends in vary.items()]
        self._searched = [sorted({*values[:: len(vary)], values[-1]}) for values in self.slices]
        self._fold_box: Mapping[sp.Symbol, Range] = {}
        self._nodes: dict[tuple[sp.Expr, ...], Census] = {}

    def search(self) -> Iterator[None]:
        """Find the equilibria, and yield after each node."""
        for node in product(*self._searched):
            with suppress(InputError, UnsupportedError):  # the rates have no value there
                fixed = self.model.with_values(dict(zip(self.vary, node, strict=True)))
                self._nodes[node] = census(fixed, self.box)
            yield

    @property
    def points(self) -> np.ndarray:
        """The equilibria, as rows of the states and the parameters."""
        rows = [[*x, *node] for node, found in self._nodes.items() for x in found.states]
        return np.array(rows, float).reshape(-1, len(self.model.states) + len(self.vary))

    @property
    def bounds(self) -> Named[Range]:
        """The caller's box, or the chosen one if the search never got beyond such a box."""
        found = [one for one in self._nodes.values() if one.rests]
        if any(one.exhaustive for one in found):
            return self.box
        return max((one.box for one in found), key=_extent, default=self.box)

    def folds(self) -> Iterator[np.ndarray]:
        """Yield likely folds in the whole range of one parameter, if there are few states.

        A closed branch may lie between two slices, but it has folds. They are the equilibria of
        a model in which the parameter is a state, with the Jacobian's determinant as its rate.
        """
        model, ((p, (_, high)),) = self.model, self.vary.items()
        if len(model.states) > _FEW_STATES or not self._nodes:
            return
        rates = model.rates(given(model, [p])[0])
        jacobian = sp.Matrix(list(rates.values())).jacobian(model.states)
        if vanishes(determinant := jacobian.det(method="laplace")):
            return
        joint = Model({**rates, p: determinant}, real=[*model.real.intersection(rates), p])
        reach = 10 ** (ceil(log10(np.abs(self.points[:, :-1]).max(initial=1))) + 2)
        box = dict.fromkeys(rates, (sp.Integer(-reach), sp.Integer(reach))) | dict(self.bounds)
        found = census(joint, box | {p: (self.slices[0][0], high)})
        self._fold_box = {x: found.box[x] for x in rates}
        yield from found.states
        yield from (spot.middle for spot in found.unresolved if are_spots([spot]))

    def notes(self) -> Iterator[str]:
        """Say what was searched, and what may have been missed."""
        counts = " by ".join(
            f"{len(values)} values of {name_of(p)}"
            for p, values in zip(self.vary, self._searched, strict=True)
        )
        bounded = [found.box for found in self._nodes.values() if not found.exhaustive]
        box = min(bounded, key=_extent, default=self.box)
        within = f"in the box {_sides(box)}" if box else "of any size"
        if self._fold_box:
            counts += f", and for folds in {_sides(self._fold_box)} over the whole range"
        missed = "branch that meets none of them"
        if len(self.vary) > 1:
            missed = f"curve that meets none of {sum(map(len, self.slices))} lines across the plane"
        yield (
            f"Continuation started from a search for all equilibria {within} at {counts}. "
            f"A {missed} may be missing."
        )
        for x in (x for x, (low, _) in self.box.items() if low < 0 and x not in self.model.real):
            yield f"{name_of(x)} is non-negative. To go below 0, list it under real: in the model."
        if vague := [
            node for node, found in self._nodes.items() if not are_spots(found.unresolved)
        ]:
            pairs = zip(self.vary, vague[0], strict=True)
            at = ", ".join(f"{name_of(p)} = {float(value):g}" for p, value in pairs)
            yield (
                f"That search was inconclusive at {len(vague)} of these, such as {at}. "
                "There may be a continuum of equilibria; if not, give a smaller --box."
            )


def _sides(box: Mapping[sp.Symbol, Range]) -> str:
    return ", ".join(f"{name_of(x)}={float(lo):g}:{float(hi):g}" for x, (lo, hi) in box.items())


def _extent(box: Named[Range]) -> sp.Expr:
    return sum(high for _, high in box.values())


def _slices(low: sp.Expr, high: sp.Expr, *, closed: bool) -> list[sp.Expr]:
    """Return values across a range. They crowd towards its lower end if that is near zero."""
    steps = [(high - low) * sp.Rational(share) for share in _SHARES.split()]
    inner = [low + step for step in steps if step > (high - low) / 10 or 0 <= low < 3 * step]
    return [low] * bool(low or closed) + inner + [high]
