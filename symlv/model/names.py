"""Names of symbols, and mappings that take a symbol or its name as the key."""

import re
from collections.abc import Collection, ItemsView, Iterable, Iterator, Mapping, ValuesView
from functools import cached_property
from typing import TypeVar

import sympy as sp

V = TypeVar("V")

NAME = r"[^\W\d]\w*"
TIME = sp.Symbol("t")


def name_of(symbol: sp.Symbol | str) -> str:
    r"""Return the name as the model grammar spells it.

    >>> name_of(sp.Symbol(r"\alpha_{12}"))
    'alpha_12'
    """
    name = symbol if isinstance(symbol, str) else symbol.name
    if name.isascii() and name.isidentifier():
        return name
    name = re.sub(r"\W+", "_", re.sub(r"[\\{}]", "", name))
    return name if re.fullmatch(NAME, name) else f"_{name}"


def fresh(name: str, taken: Collection[str]) -> sp.Symbol:
    """Return a symbol with this name, or with a number appended if the name is taken."""
    candidate, count = name, 0
    while candidate in taken:
        count += 1
        candidate = f"{name}_{count}"
    return sp.Symbol(candidate)


class Named(Mapping[sp.Symbol, V]):
    """An immutable, ordered mapping from symbols, which may also be looked up by name.

    >>> Named({sp.Symbol("x", positive=True): 2})["x"]
    2
    """

    def __init__(
        self, items: Mapping[sp.Symbol, V] | Iterable[tuple[sp.Symbol, V]] = (), /
    ) -> None:
        self._items: dict[sp.Symbol, V] = dict(items)

    @cached_property
    def _symbols(self) -> dict[str, sp.Symbol]:
        return {name_of(symbol): symbol for symbol in self._items}

    def updated(self, more: Mapping[sp.Symbol, V]) -> "Named[V]":
        """Return a copy with some entries added or replaced."""
        return Named({**self._items, **more})

    def items(self) -> ItemsView[sp.Symbol, V]:
        return self._items.items()

    def values(self) -> ValuesView[V]:
        return self._items.values()

    def __getitem__(self, key: sp.Symbol | str) -> V:
        if key in self._items:
            return self._items[key]
        if not isinstance(key, str | sp.Symbol):
            raise KeyError(key)
        return self._items[self._symbols[name_of(key)]]

    def __iter__(self) -> Iterator[sp.Symbol]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)
