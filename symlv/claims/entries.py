"""Typed access to a TOML table, with errors that name its place."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from symlv.errors import InputError, suggest


@dataclass(frozen=True)
class Entry:
    """A table, in which decimals are still the text that was typed."""

    data: Mapping[str, Any]
    source: str

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}: {message}")

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Add this table's place to an input error."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    def allow(self, keys: Collection[str]) -> None:
        for key in self.data:
            if key not in keys:
                raise self.error(f"{key!r} is not a known key. {suggest(key, keys)}")

    def require(self, *keys: str) -> None:
        for key in keys:
            if key not in self.data:
                raise self.error(f"the key {key!r} is missing. Add it.")

    def text(self, key: str) -> str:
        self.require(key)
        if type(value := self.data[key]) not in (str, int) or not str(value).strip():
            raise self.error(f"{key!r} must be a number, or some text in quotes.")
        return str(value).strip()

    def optional(self, key: str) -> str | None:
        return self.text(key) if key in self.data else None

    def choice(self, key: str, options: Collection[str], default: str | None = None) -> str:
        value = default if default and key not in self.data else self.text(key)
        if value not in options:
            raise self.error(f"{key} cannot be {value!r}. {suggest(value, options)}")
        return value

    def flag(self, key: str) -> bool:
        if not isinstance(value := self.data.get(key, False), bool):
            raise self.error(f"{key!r} must be true or false, without quotes.")
        return value

    def count(self, key: str) -> int | None:
        value = self.data.get(key)
        if value is not None and (type(value) is not int or value < 0):
            raise self.error(f"{key!r} must be a whole number from 0 up, without quotes.")
        return value

    def table(self, key: str) -> Entry:
        if not isinstance(value := self.data.get(key, {}), dict):
            raise self.error(f"{key!r} must be a table, as in {key} = {{ name = value }}.")
        return Entry(value, f"{self.source}, {key}")

    def texts(self, key: str) -> dict[str, str]:
        inner = self.table(key)
        return {name: inner.text(name) for name in inner.data}

    def tables(self, key: str) -> list[Entry]:
        """Return an array of tables, each placed by its id or else by its position."""
        value = self.data.get(key, [])
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            raise self.error(f"{key!r} must be a list of tables. Use double brackets: [[{key}]].")
        return [
            Entry(item, f"{self.source}, {key} {item.get('id', f'number {n}')}")
            for n, item in enumerate(value, 1)
        ]

    def over(self, base: Entry, source: str) -> Entry:
        """Return this table with the defaults in ``base``; ``set`` and ``start`` are merged."""
        merged = {**base.data, **self.data}
        for key in {"set", "start"} & merged.keys():
            merged[key] = base.texts(key) | self.texts(key)
        return Entry(merged, source)
