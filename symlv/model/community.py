"""The equations of a Lotka-Volterra community, from its growth rates and interaction matrix."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from symlv.errors import InputError
from symlv.model.expressions import add, multiply
from symlv.model.grammar import exact
from symlv.model.names import NAME, name_of


def community(
    rates: Any, matrix: Any, names: Any, start: Any
) -> tuple[dict[sp.Symbol, sp.Expr], Mapping[Any, Any] | None]:
    """Return the equations and the initial values of `Model.lotka_volterra`."""
    rates = _listed(rates, "rates")
    if not (count := len(rates)):
        raise InputError("rates is empty. Give one growth rate for each species.")
    states = _states([f"x{i + 1}" for i in range(count)] if names is None else names, count)
    taken = {name_of(x) for x in states}

    def coefficient(raw: object, what: str) -> sp.Expr:
        value = exact(raw, what)
        if value.is_Rational:
            return value
        if found := taken.intersection(map(name_of, value.free_symbols)):
            raise InputError(
                f"{what} contains the species {min(found)}. Rename that parameter, or write the "
                "equations out for Model."
            )
        return value

    equations = {}
    for i, row in enumerate(_listed(matrix, "matrix", count)):
        entries = enumerate(_listed(row, f"matrix[{i}]", count))
        terms = [multiply(coefficient(a, f"matrix[{i}][{j}]"), states[j]) for j, a in entries]
        equations[states[i]] = states[i] * add(coefficient(rates[i], f"rates[{i}]"), *terms)
    if start is None or isinstance(start, Mapping):
        return equations, start
    return equations, dict(zip(states, _listed(start, "start", count), strict=True))


def _listed(items: Any, what: str, count: int | None = None) -> Sequence[Any]:
    """Return the entries of a list or an array, which has one for each species."""
    if hasattr(items, "__array__") and np.ndim(items) > 0:
        plain = isinstance(items, np.ndarray) and not isinstance(items, np.matrix)  # keeps a mask
        items = list(items if plain else np.asarray(items))
    if isinstance(items, str | bytes) or not isinstance(items, Sequence):
        raise InputError(f"{what} is {items!r}. Give a list or an array, one entry to a species.")
    if count is not None and len(items) != count:
        raise InputError(
            f"{what} has length {len(items)}, but rates has length {count}. "
            "Give one entry for each species."
        )
    return items


def _states(names: Any, count: int) -> list[sp.Symbol]:
    states = []
    for i, name in enumerate(_listed(names, "names", count)):
        if isinstance(name, str) and re.fullmatch(NAME, name):
            name = sp.Symbol(str(name))
        if not isinstance(name, sp.Symbol) or name.name == "pi":
            raise InputError(
                f"names[{i}]: {str(name)!r} cannot name a species. Use letters, digits and '_', "
                "start with a letter, and avoid 'pi'."
            )
        states.append(name)
    [(commonest, times)] = Counter(map(name_of, states)).most_common(1)
    if times > 1:
        raise InputError(f"names: {commonest!r} is repeated. Give each species its own name.")
    return states
