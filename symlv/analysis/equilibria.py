"""Every admissible equilibrium at given parameter values, classified with certainty."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import mpmath
import sympy as sp
from flint import acb

from symlv.algebra.components import Component
from symlv.algebra.readable import Writer
from symlv.analysis.inputs import Range, Ranges, at_values, check_digits, read_ranges
from symlv.analysis.numeric import solutions, to_mpc
from symlv.analysis.results import Continuum, Equilibria, NumericEquilibrium, RootOf
from symlv.analysis.running import run
from symlv.analysis.survey import told_apart
from symlv.analysis.system import System, order
from symlv.model.model import Model
from symlv.model.names import Named


def equilibria(
    model: Model,
    *,
    digits: int = 15,
    stable: bool = False,
    box: Ranges | None = None,
    timeout: float | None = None,
) -> Equilibria:
    """Find the admissible equilibria at the model's values, or only the ``stable`` ones.

    ``box`` narrows the search, as in ``{"x": (0, 5)}``.

    >>> from symlv import load
    >>> [(e.label, e.stability) for e in equilibria(load("bazykin-1")).equilibria]
    [('E00', 'unstable'), ('E++', 'non-hyperbolic')]
    """
    check_digits(digits)
    ranges = read_ranges(model, box, "box")
    return run(equilibrium_steps, model, digits, stable, ranges, timeout=timeout)


def equilibrium_steps(
    model: Model, digits: int, stable: bool, box: Named[Range]
) -> Iterator[Equilibria]:
    """Yield the result after each face that holds an equilibrium."""
    exact = {p: model.evaluate(value, model.values) for p, value in model.values.items()}
    numbers = Named(
        (p, mpmath.mp.make_mpf(value.evalf(digits + 10)._mpf_ if value else mpmath.libmp.fzero))
        for p, value in exact.items()
        if value.is_number
    )
    result = Equilibria(model=model, evidence="certified", digits=digits, parameters=numbers)
    yield result
    yield from at_values(partial(_search, result, stable, box), model, (), digits)


def _search(
    result: Equilibria, stable: bool, box: Named[Range], system: System
) -> Iterator[Equilibria]:
    digits = result.digits
    result = replace(result, notes=conservation_notes(system))
    found: list[tuple[frozenset[int], Component, NumericEquilibrium]] = []
    for face in system.faces():
        before = len(found)
        for point, component in solutions(system, face, box):
            eigenvalues = point.eigenvalues(digits)
            zero = frozenset(i for i in point.zero if component.annuls(system.ring.variable(i)))
            entry = NumericEquilibrium(
                label=system.label(zero, component.free),
                state=point.numbers(system.states, digits),
                eigenvalues=to_mpc(eigenvalues),
                stability=_classify(eigenvalues),
                continuum=_continuum(system, component) if component.free else None,
            )
            found.append((zero, component, entry))
        if len(found) > before:
            families = [c for _, c, _ in found if c.free]
            found = [f for f in found if not any(c.contains(f[1]) for c in families)]
            found.sort(key=lambda f: (order(f[0]), list(f[2].state.values())))
            labels = told_apart([e.label for _, _, e in found])
            entries = (
                e if e.label == label else replace(e, label=label)
                for (_, _, e), label in zip(found, labels, strict=True)
                if e.stability == "stable" or not stable
            )
            yield (result := replace(result, equilibria=tuple(entries)))
    yield replace(result, complete=True)


def conservation_notes(system: System) -> tuple[str, ...]:
    """Say what was done about conserved totals."""
    used = "The initial values fix the conserved totals; eigenvalues are those at fixed totals."
    unused = "The model conserves a total that has no value. Give initial values to fix it."
    return (used,) * bool(system.laws) + (unused,) * bool(system.unfixed_laws)


def _classify(eigenvalues: Sequence[acb]) -> Literal["stable", "unstable", "non-hyperbolic"]:
    if any(z.real > 0 for z in eigenvalues):
        return "unstable"
    return "stable" if all(z.real < 0 for z in eigenvalues) else "non-hyperbolic"


def _continuum(system: System, component: Component) -> Continuum:
    ring, root = system.ring, component.root
    writer = Writer(ring, [root.variable] if root else [])
    state: dict[sp.Symbol, sp.Expr] = {
        ring.generators[i]: writer.write(component.values.get(i, ring.variable(i)))
        for i in system.states
    }
    return Continuum(
        state=Named(state),
        free=tuple(ring.generators[i] for i in component.free),
        root_of=RootOf(ring.generators[root.variable], writer.sum(root.polynomial))
        if root
        else None,
    )
