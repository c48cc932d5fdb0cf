"""Numerical curves on which an equilibrium leaves the box or turns negative, with no bifurcation.

With one state held at an edge, one parameter takes its place as an unknown. The equilibria of that
model, along the other parameter, are the curve.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product

import numpy as np
import sympy as sp

from symlv.analysis.continuation import follow
from symlv.analysis.diagram import Bifurcations
from symlv.analysis.equilibria import equilibrium_steps
from symlv.analysis.inputs import Range, given
from symlv.errors import InputError, UnsupportedError
from symlv.model.model import Model
from symlv.model.names import Named


def exits(model: Model, vary: Named[Range], box: Named[Range]) -> Iterator[list[np.ndarray]]:
    """Yield, edge by edge, paths with rows of the two parameters."""
    rates = model.rates(given(model, list(vary))[0])
    for x, (p, q) in product(model.states, permutations(vary)):
        ends = set(box.get(x, ()))
        for edge in sorted(ends if x in model.real else {sp.Max(0, end) for end in {0, *ends}}):
            with suppress(InputError, UnsupportedError):  # the rates are degenerate on this edge
                held = {y: model.evaluate(rate, {x: edge}) for y, rate in rates.items()}
                if (own := held.pop(x)) != 0:
                    real = [*(model.real & held.keys()), q]
                    inside = Named({**{y: box[y] for y in held if y in box}, q: vary[q]})
                    paths = _branches(Model({q: own, **held}, real=real), p, vary[p], inside)
                    yield [path[:, [0, 1] if p == next(iter(vary)) else [1, 0]] for path in paths]


def _branches(model: Model, p: sp.Symbol, ends: Range, box: Named[Range]) -> list[np.ndarray]:
    if not any(rate.has(model.states[0]) for rate in model.equations.values()):
        return []
    # Where the curve is level, the rates on the edge need not depend on p.
    if p not in model.parameters:
        *_, found = equilibrium_steps(model, 12, False, box)
        heights = (float(e.state[model.states[0]]) for e in found.equilibria if not e.continuum)
        return [np.array([[float(end), y] for end in ends]) for y in heights]
    *_, diagram = follow(Bifurcations(model=model, digits=1, vary=Named({p: ends})), box)
    return [stretch.path for stretch in diagram.branches()]
