"""The layout of a check of printed claims."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

import mpmath

from symlv.claims.results import Check, Verdict
from symlv.model.model import Model
from symlv.output.document import BREAK, Block, Code, Heading, Line, Paragraph, Table, joined
from symlv.output.phrases import assignments, formula, in_words, number

_SMALLEST_GROUP = 4
"""A place in the paper gets its own heading if it has this many claims."""
_Series = dict[tuple[str, str], dict[tuple[int, str], dict[str, Verdict]]]
"""Verdicts by table and quantity, then by row and time, then by column."""


class _Remarks:
    """Footnotes, each numbered once however many claims it belongs to."""

    def __init__(self, digits: int) -> None:
        self.digits = digits
        self.numbers: dict[Line, int] = {}

    def marks(self, claim: Verdict) -> str:
        remarks = map(tuple, _remarks(claim, self.digits))
        return "".join(f" [{self.numbers.setdefault(r, len(self.numbers) + 1)}]" for r in remarks)

    def blocks(self) -> Iterator[Block]:
        return (formula(f"[{count}] ", *remark) for remark, count in self.numbers.items())


def check(result: Check) -> Iterator[Block]:
    """Yield the totals, then a table of verdicts with its remarks for each part of the paper."""
    yield from _totals(result)
    yield from _models(result.other_models)
    sizes = Counter(map(_part, result.claims))
    groups = groupby(
        result.claims, lambda c: _part(c) if sizes[_part(c)] >= _SMALLEST_GROUP else ""
    )
    for place, group in groups:
        claims = list(group)
        places = ", ".join(dict.fromkeys(claim.place for claim in claims if claim.place))
        yield Heading(3, [place or places or "Claims"])
        remarks = _Remarks(result.digits)
        columns = _time_series(claims)
        yield from (
            _grids(columns, remarks, result) if columns else _verdicts(claims, remarks, result)
        )
        yield from remarks.blocks()
        yield from _diagnoses(claims, result.digits)


def _part(claim: Verdict) -> str:
    """Return a claim's place. A table over time that names none stands under its id."""
    return claim.place or (claim.cell.table if claim.cell and claim.cell.t else "")


def _totals(result: Check) -> Iterator[Block]:
    if not result.claims:
        yield Paragraph(["There is no claim to check."])
        return
    counts = Counter(claim.verdict for claim in result.claims)
    known = sum(claim.verdict == "differs" and bool(claim.erratum) for claim in result.claims)
    causes = f"known errata: {known}"
    if tolerated := sum(claim.tolerated and not claim.erratum for claim in result.claims):
        causes += f"; only beyond the stated accuracy: {tolerated}"
    yield Paragraph([
        f"Claims: {len(result.claims)}. Agree: {counts['agrees']}. Differ: {counts['differs']} "
        f"({causes}). Undecided: {counts['undecided']}."
    ])  # fmt: skip
    if len(kinds := Counter(claim.evidence for claim in result.claims)) > 1 and kinds["numerical"]:
        shares = ", ".join(f"{kind} for {count}" for kind, count in kinds.items())
        yield Paragraph([f"Claim by claim, the evidence is {shares}."])
    if result.unexpected:
        yield Paragraph([f"UNEXPECTED: {', '.join(result.unexpected)}"], "warning")


def _models(models: Sequence[Model]) -> Iterator[Block]:
    for model in models:
        yield Paragraph([f"Some claims are about {model.name}:"])
        lines = [line for line in str(model).splitlines() if not line.startswith("#")]
        yield from (formula(Code(line)) for line in lines[: len(model.states)])
        if rest := lines[len(model.states) :]:
            yield formula(Code("; ".join(rest)))


def _time_series(claims: Sequence[Verdict]) -> _Series:
    """Sort a table over time by quantity, row and column. Any other claims give nothing."""
    series: _Series = {}
    for claim in claims:
        if not (cell := claim.cell) or cell.t is None or claim.compare == "sign":
            return {}
        quantity = claim.question.replace(f" at time {cell.t}", "", 1)
        rows = series.setdefault((cell.table, quantity), {})
        rows.setdefault((cell.row, cell.t), {})[cell.column] = claim
    return series if all(len(rows) > 1 for rows in series.values()) else {}


def _grids(series: _Series, remarks: _Remarks, result: Check) -> Iterator[Block]:
    """Yield a table for each quantity, with the printed columns beside the derived one."""
    claims = [claim for rows in series.values() for row in rows.values() for claim in row.values()]
    agree = sum(claim.verdict == "agrees" for claim in claims)
    summary = f"Entries: {len(claims)}. Right in all digits: {agree}."
    if counts := [c.digits for c in claims if c.verdict == "differs" and c.digits is not None]:
        summary += f" Fewest right digits in the others: {min(counts)}."
    if stated := sorted({claim.accuracy for claim in claims if claim.accuracy}):
        summary += f" Stated accuracy: {' or '.join(map(str, stated))} digits."
    yield Paragraph([summary, " The right digits of each entry are counted in parentheses."])
    for (_, quantity), rows in series.items():
        names = list(dict.fromkeys(name for row in rows.values() for name in row))
        body: list[list[Line]] = []
        for (_, t), row in rows.items():
            first = next(iter(row.values()))
            entries = (_entry(row[name], remarks) if name in row else [] for name in names)
            body.append([[t], _value(first.computed, result.digits), *entries])
        yield Paragraph([f"{quantity} (evidence: {first.evidence}):"])
        yield Table([[title] for title in ("t", "Derived", *names)], body)


def _entry(claim: Verdict, remarks: _Remarks) -> Line:
    right: str = claim.verdict
    if claim.verdict == "agrees":
        right = f"all {claim.digits}" if claim.digits else "all"
    elif claim.digits is not None:
        right = str(claim.digits)
    warning = ["UNEXPECTED:", BREAK] * claim.unexpected
    return [*warning, Code(claim.printed), f" ({right})", remarks.marks(claim)]


def _verdicts(claims: Sequence[Verdict], remarks: _Remarks, result: Check) -> Iterator[Block]:
    settings = [re.findall(r"\w+ = [^\s,]+(?=,|$)", claim.question) for claim in claims]
    shared = [s for s in settings[0] if len(claims) > 1 and all(s in own for own in settings)]
    if shared:
        yield Paragraph([f"Throughout, {', '.join(shared)}."])
    rows: list[list[Line]] = []
    for claim in claims:
        question = claim.question
        for setting in shared:
            question = re.sub(rf"\b{re.escape(setting)}(, |$)", "", question)
        question = question.rstrip(", ").removesuffix(" for")
        verdict = [*_verdict(claim, claim.id in result.unexpected), remarks.marks(claim)]
        proved = claim.computed is None and (claim.verdict, claim.evidence) == ("agrees", "exact")
        derived = ["the same"] if proved else _value(claim.computed, result.digits)
        rows.append([[claim.id], [question], [Code(claim.printed)], derived, verdict])
    yield Table([["Claim"], ["Question"], ["Printed"], ["Derived"], ["Verdict"]], rows)


def _verdict(claim: Verdict, unexpected: bool) -> Line:
    text: str = claim.verdict
    if claim.compare == "sign" and claim.verdict != "undecided":
        text += " in sign"
    elif claim.digits is not None and claim.verdict != "undecided":
        text += f" ({claim.digits} digit{'s' * (claim.digits != 1)} right)"
    return ["UNEXPECTED:", BREAK, text] if unexpected else [text]


def _value(value: object, digits: int) -> Line:
    if value is None:
        return ["none"]
    if isinstance(value, mpmath.mpf | mpmath.mpc):
        return number(value, digits)
    if isinstance(value, str):
        return [Code(value)]
    if isinstance(value, bool):
        return [str(value).lower()]
    return in_words(value)


def _remarks(claim: Verdict, digits: int) -> Iterator[Line]:
    if claim.where:
        yield ["With ", *joined(assignments(claim.where, digits), "; "), "."]
    if claim.reason:
        yield [claim.reason]
    if example := claim.counterexample:
        at = joined(assignments(example.parameters, digits), ", ")
        yield [
            "Counterexample: ", *(["at ", *at, ", "] if at else []),
            "the printed one is ", *_value(example.printed, digits),
            " and the derived one is ", *_value(example.computed, digits), ".",
        ]  # fmt: skip
    if claim.tolerated and not claim.cell:
        yield [f"That is within the stated accuracy of {claim.accuracy} digits."]
    if claim.erratum:
        yield [f"Marked as an erratum: {claim.erratum}"]
    if claim.note:
        yield [claim.note]


def _diagnoses(claims: Sequence[Verdict], digits: int) -> Iterator[Block]:
    tables: dict[tuple[str, str], list[list[Line]]] = {}
    for claim in claims:
        if found := claim.diagnosis:
            row: list[Line] = [[claim.id], [Code(claim.printed)], _value(found.root, digits)]
            row += [_value(found.distance, 2), ["yes" if found.explains else "no"]]
            tables.setdefault((found.equation, found.tolerance), []).append(row)
    for (equation, tolerance), rows in tables.items():
        yield Paragraph([f"A printed number is explained if it is within {tolerance} of a root of"])
        yield formula(Code(equation if "=" in equation else f"{equation} = 0"))
        yield Table([["Claim"], ["Printed"], ["Nearest root"], ["Distance"], ["Explained"]], rows)
