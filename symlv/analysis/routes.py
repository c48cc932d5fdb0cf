"""The choice between exact algebra and numerical methods."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from math import prod
from typing import Any, TypeVar

import sympy as sp

from symlv.algebra.rational import Ring, generators_of
from symlv.analysis.inputs import given
from symlv.analysis.results import Result
from symlv.analysis.running import Stopped, while_lively
from symlv.model.model import Model

R = TypeVar("R", bound=Result)
PATIENCE = (10.0, 30.0, 60.0)
"""Seconds that exact algebra may take between snapshots, by the number of varied parameters."""
_SMALL = (32, 64, 16)
"""Up to this size an elimination is not watched, which spares a process."""
_MOST_STATES = 8
"""With more states, subdivision is no better a hope than elimination."""


def by_either_route(
    model: Model,
    varied: Collection[sp.Symbol],
    exact: Callable[..., Iterator[R]],
    numerical: Callable[..., Iterator[R]],
    *args: Any,
) -> Iterator[R]:
    """Yield the snapshots of ``exact(*args)``, or else those of ``numerical(*args)``.

    The second serves if the model is not rational in its states and the ``varied`` parameters,
    or if the first goes too long without a snapshot. ``exact`` may run in another process, so it
    must be importable. A model that depends on the time is refused.
    """
    values, _, pieces = given(model, varied)
    if not _is_rational(pieces, [*model.states, *varied]):
        yield from numerical(*args)
        return
    n, k = len(model.states), min(len(varied), 2)
    if n > _MOST_STATES or _bezout(model, values, pieces) * (n * n if k else 1) <= _SMALL[k]:
        yield from exact(*args)
        return
    try:
        yield from while_lively(exact, args, PATIENCE[k])
    except Stopped:
        note = (
            f"Exact algebra was given up, as one step outgrew {PATIENCE[k]:g} s or the memory. "
            "Numerical methods took over."
        )
        for snapshot in numerical(*args):
            yield replace(snapshot, notes=(note, *snapshot.notes))


def is_rational(model: Model) -> bool:
    """Say whether the rates are rational in the states while the parameters stay symbolic."""
    return _is_rational(generators_of(model.rates(model.fixed).values()), model.states)


def _is_rational(pieces: list[sp.Expr], unknowns: Collection[sp.Symbol]) -> bool:
    return all(g.is_Symbol or not g.has(*unknowns) for g in pieces)


def _bezout(model: Model, values: dict[sp.Symbol, sp.Expr], pieces: list[sp.Expr]) -> int:
    """Bound the number of isolated equilibria at which no state is zero."""
    ring = Ring(list(dict.fromkeys([*model.states, *pieces])))
    others: Any = dict.fromkeys(range(len(model.states), len(ring.generators)), 1_000_003)
    try:
        tops = [ring.frac(rate).num.subs(others) for rate in model.rates(values).values()]
    except ZeroDivisionError:  # the exact route explains this
        return 0
    return prod(max(1, int((p / p.term_content()).total_degree())) for p in tops if p)
