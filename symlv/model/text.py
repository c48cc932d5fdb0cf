"""The reader of model text."""

import re
from itertools import takewhile
from typing import Any

import sympy as sp

from symlv.errors import InputError, suggest
from symlv.model.grammar import Place, parse_expression
from symlv.model.names import NAME, TIME

_STATEMENTS = {
    "equations": rf"\s*(?:({NAME})\s*'|d({NAME})\s*/\s*dt)\s*=",
    "start": rf"\s*({NAME})\s*\(\s*0\s*\)\s*=",
    "definitions": rf"\s*({NAME})\s*=",
    "directives": rf"\s*({NAME})\s*:",
}


def read_model(text: str, source: str) -> tuple[dict[sp.Symbol, sp.Expr], dict[str, Any]]:
    """Return the equations and the keyword arguments of `Model`."""
    lines = text.removeprefix("\ufeff").splitlines()
    reader = _Reader(source)
    for number, line in enumerate(lines, start=1):
        if (code := line.partition("#")[0]).strip():
            reader.statement(code, Place(f"{source}, line {number}", line))
    heading = takewhile(lambda line: line.lstrip().startswith("#"), filter(str.strip, lines))
    options = reader.options()
    options["description"] = "\n".join(line.strip().lstrip("#").strip() for line in heading)
    return reader.parts["equations"], options


class _Reader:
    def __init__(self, source: str) -> None:
        self.source = source
        self.parts: dict[str, dict[sp.Symbol, sp.Expr]] = {kind: {} for kind in _STATEMENTS}
        self.places: dict[tuple[str, sp.Symbol], Place] = {}
        self.real: list[tuple[sp.Symbol, Place]] = []

    def statement(self, code: str, line: Place) -> None:
        matches = ((kind, re.match(pattern, code)) for kind, pattern in _STATEMENTS.items())
        kind, match = next((pair for pair in matches if pair[1]), ("", None))
        if match is None:
            raise line.error(
                len(code) - len(code.lstrip()),
                "this is no statement. Write x' = ... for an equation, a = ... for a value or "
                "an abbreviation, or x(0) = ... for an initial value.",
            )
        name, rest = match[match.lastindex or 1], code[match.end() :]
        here = Place(line.source, line.line, match.start(match.lastindex or 1))
        symbol = sp.Symbol(name)
        if kind == "directives" and name == "real":
            for word in re.finditer(r"[^\s,]+", rest):
                place = Place(line.source, line.line, match.end() + word.start())
                self.real.append((sp.Symbol(word[0]), place))
            return
        if kind == "directives" and name != "period":
            raise here.error(0, f"{name!r} is no directive. {suggest(name, ['real', 'period'])}")
        if name == "pi" or (symbol == TIME and kind == "definitions"):
            raise here.error(0, f"{name!r} has a fixed meaning. Choose another name.")
        rivals = ["equations", "definitions"] if kind in ("equations", "definitions") else [kind]
        for earlier in (self.places[k, symbol] for k in rivals if (k, symbol) in self.places):
            where = earlier.source.rpartition(", ")[2]
            raise here.error(
                0,
                f"{name!r} is already defined on {where}. Remove one of the two; "
                f"an initial value is written {name}(0) = ...",
            )
        self.places[kind, symbol] = here
        self.parts[kind][symbol] = parse_expression(
            rest, Place(line.source, line.line, match.end())
        )

    def options(self) -> dict[str, Any]:
        """Sort the statements, and check those that refer to others."""
        equations, definitions = self.parts["equations"], self.parts["definitions"]
        if not equations:
            raise InputError(f"{self.source} has no equation. Add a line such as x' = r*x.")
        abbreviations = {s: e for s, e in definitions.items() if e.free_symbols}
        used = set(equations).union(
            *(e.free_symbols for e in (*equations.values(), *abbreviations.values()))
        )
        for symbol in self.parts["start"].keys() - equations.keys():
            raise self.places["start", symbol].error(
                0, f"{symbol} has no equation. {suggest(symbol.name, map(str, equations))}"
            )
        names = sorted(map(str, used - abbreviations.keys()))
        for symbol, place in self.real:
            if symbol.name not in names:
                raise place.error(
                    0, f"{symbol} is no state or parameter. {suggest(symbol.name, names)}"
                )
        period = self.parts["directives"].get(sp.Symbol("period"))
        if period is not None and (TIME not in used or TIME in equations):
            raise self.places["directives", sp.Symbol("period")].error(
                0, "a period is only for equations that contain the time t. Remove this line."
            )
        return {
            "values": {s: e for s, e in definitions.items() if s not in abbreviations},
            "abbreviations": abbreviations,
            "start": self.parts["start"],
            "real": [symbol for symbol, _ in self.real],
            "period": period,
        }
