"""The layout of a threshold's series."""

from collections.abc import Iterator, Sequence

import sympy as sp

from symlv.analysis.expansion import Expansion, Threshold
from symlv.model.printing import ordered_terms
from symlv.output import phrases
from symlv.output.document import Block, Code, Heading, Inline, Line, Notation, Paragraph, joined
from symlv.output.phrases import CLOSE, EQUALS, MINUS, OPEN, PLUS, formula, label, listed

_SUBJECTS = {
    "stable": ("The boundary of stability", "It is stable"),
    "feasible": ("The boundary of feasibility", "It is feasible"),
    "hopf": ("The Hopf points", ""),
    "fold": ("The zero eigenvalues other than invasion rates", ""),
}
_BIG_O, _LIKE = Notation("O", r"\mathcal{O}"), Notation(" ~ ", r"\sim")


def expansion(result: Expansion) -> Iterator[Block]:
    """Yield what was expanded, and each branch."""
    subject, holds = _SUBJECTS.get(result.condition, ("", "The condition holds"))
    what: Line = [subject] if subject else ["The threshold of ", Code(result.condition)]
    ratios = ", in fixed ratios" * (len(result.small) > 1)
    yield Paragraph([*what, ", for small positive ", *listed(result.small), f"{ratios}."])
    if not result.thresholds:
        yield phrases.nothing("real and admissible branch", result)
    yield from phrases.exceptions(result.exceptions)
    for count, branch in enumerate(result.thresholds, 1):
        yield Heading(
            3, [f"Branch {count}", *([" of ", label(branch.label)] if branch.label else [])]
        )
        yield formula(result.solve, EQUALS, *series(branch, result.small))
        yield from _details(branch, result, holds)


def series(branch: Threshold, small: Sequence[sp.Symbol]) -> list[Inline]:
    """Return the terms by ascending degree, and the size of what is left out."""
    line: list[Inline] = list(branch.terms[:1]) or [phrases.ZERO]
    for term in branch.terms[1:]:
        negative = not term.is_Add and ordered_terms(term)[0].as_coeff_Mul()[0] < 0
        size = -term if negative else term
        line += [MINUS if negative else PLUS, *([OPEN, size, CLOSE] if size.is_Add else [size])]
    if branch.remainder is not None:
        line += [PLUS, _BIG_O, OPEN, sp.Add(*small) ** branch.remainder, CLOSE]
    return line


def _details(branch: Threshold, result: Expansion, holds: str) -> Iterator[Block]:
    if branch.root_of and branch.root is not None:
        value = phrases.number(branch.root, result.digits)
        yield Paragraph(["Here ", branch.root_of.variable, EQUALS, *value, " is a root of"])
        yield formula(branch.root_of.polynomial, EQUALS, phrases.ZERO)
    else:
        yield from phrases.each_root(branch.root_of)
    if branch.valid != sp.true:
        yield Paragraph(["This branch exists if ", *phrases.in_words(branch.valid), "."])
    if branch.side:
        yield Paragraph([f"{holds} just {branch.side} this value."])
    elif branch.side_factor is not None:
        yield Paragraph(
            [f"{holds} just above this value if the following is positive, else below:"]
        )
        yield formula(branch.side_factor)
    elif result.condition in ("stable", "feasible") or {"<", ">"} & set(result.condition):
        yield Paragraph(["The side was not decided. Two equilibria may meet here."])
    if branch.state:
        leading = ([x, _LIKE if value else EQUALS, value] for x, value in branch.state.items())
        yield Paragraph(["Along it, ", *joined(leading, ", "), "."])
