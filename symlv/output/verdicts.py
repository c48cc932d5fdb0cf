"""The layout of a check of printed claims."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

import mpmath

from symlv.claims.results import Check, Verdict
from symlv.output.document import BREAK, Block, Code, Heading, Line, Paragraph, Table, joined
from symlv.output.phrases import assignments, formula, in_words, number

_SMALLEST_GROUP = 4
"""A place in the paper gets its own heading if it has this many claims."""


def check(result: Check) -> Iterator[Block]:
    """Yield the totals, then a table of verdicts with its remarks for each part of the paper."""
    yield from _totals(result)
    sizes = Counter(claim.place for claim in result.claims)
    groups = groupby(result.claims, lambda c: c.place if sizes[c.place] >= _SMALLEST_GROUP else "")
    for place, group in groups:
        claims = list(group)
        places = ", ".join(dict.fromkeys(claim.place for claim in claims if claim.place))
        yield Heading(3, [place or places or "Claims"])
        yield from _verdicts(claims, result)
        yield from _diagnoses(claims, result.digits)


def _totals(result: Check) -> Iterator[Block]:
    if not result.claims:
        yield Paragraph(["There is no claim to check."])
        return
    counts = Counter(claim.verdict for claim in result.claims)
    known = sum(claim.verdict == "differs" and bool(claim.erratum) for claim in result.claims)
    yield Paragraph([
        f"Claims: {len(result.claims)}. Agree: {counts['agrees']}. Differ: {counts['differs']} "
        f"(known errata: {known}). Undecided: {counts['undecided']}."
    ])  # fmt: skip
    if result.unexpected:
        yield Paragraph([f"UNEXPECTED: {', '.join(result.unexpected)}"], "warning")


def _verdicts(claims: Sequence[Verdict], result: Check) -> Iterator[Block]:
    settings = [re.findall(r"\w+ = [^\s,]+(?=,|$)", claim.question) for claim in claims]
    shared = [s for s in settings[0] if len(claims) > 1 and all(s in own for own in settings)]
    if shared:
        yield Paragraph([f"Throughout, {', '.join(shared)}."])
    numbers: dict[Line, int] = {}
    rows: list[list[Line]] = []
    for claim in claims:
        question = claim.question
        for setting in shared:
            question = re.sub(rf"\b{re.escape(setting)}(, |$)", "", question)
        question = question.rstrip(", ").removesuffix(" for")
        remarks = _remarks(claim, result.digits)
        marks = "".join(f" [{numbers.setdefault(tuple(r), len(numbers) + 1)}]" for r in remarks)
        verdict = [*_verdict(claim, claim.id in result.unexpected), marks]
        derived = _value(claim.computed, result.digits)
        rows.append([[claim.id], [question], [Code(claim.printed)], derived, verdict])
    yield Table([["Claim"], ["Question"], ["Printed"], ["Derived"], ["Verdict"]], rows)
    yield from (formula(f"[{count}] ", *remark) for remark, count in numbers.items())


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
