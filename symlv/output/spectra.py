"""The layout of a Lyapunov spectrum."""

from collections.abc import Iterator
from decimal import Decimal

from symlv.analysis.trajectory import Exponents
from symlv.output.data import DOUBLE, decimal
from symlv.output.document import Block, Math, Notation, Number, Paragraph
from symlv.output.phrases import EQUALS, at_parameters, formula

_PLUS_MINUS = Notation(" +- ", r"\pm")
_MOST_PLACES = 8


def exponents(result: Exponents) -> Iterator[Block]:
    """Yield each exponent with its error, and the dimension."""
    yield from at_parameters(result.parameters, DOUBLE)
    if not result.exponents:
        yield Paragraph(["There is no estimate."])
        return
    first, last = (Number(decimal(t, 6)) for t in (result.transient, result.until))
    yield Paragraph([
        "Averages along one orbit over the times from ", first, " to ", last, ", computed in "
        "double precision. The errors are statistical, at about 95% confidence; "
        "a longer run narrows them.",
    ])  # fmt: skip
    yield from (formula(*line) for line in estimates(result))
    if result.dimension is None:
        yield Paragraph(["The Kaplan-Yorke dimension needs more of the exponents."])
    else:
        dimension = _estimate(result.dimension, result.dimension_error)
        yield Paragraph(["Kaplan-Yorke dimension: ", *dimension, "."])


def estimates(result: Exponents) -> list[list[Math]]:
    """Return ``lambda_i = value +- error`` for each exponent."""
    return [
        [Notation(f"lambda{i}", rf"\lambda_{{{i}}}"), EQUALS, *_estimate(value, error)]
        for i, (value, error) in enumerate(zip(result.exponents, result.errors, strict=True), 1)
    ]


def _estimate(value: float, error: float | None) -> list[Math]:
    """Write a value to as many decimals as its error has.

    >>> "".join(part.text for part in _estimate(0.9, 0.012))
    '0.900 +- 0.012'
    """
    if not error:
        return [Number(decimal(value, DOUBLE))]
    places = max(1 - Decimal(str(error)).adjusted(), 0)
    texts = [
        f"{x:.{places}f}" if places <= _MOST_PLACES else decimal(x, DOUBLE) for x in (value, error)
    ]
    return [Number(texts[0]), _PLUS_MINUS, Number(texts[1])]
