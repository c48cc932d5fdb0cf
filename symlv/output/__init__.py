"""Results as JSON, terminal text, LaTeX and Markdown.

`layout` arranges a result as a small document, which each renderer then writes in its own way.
"""

from typing import Any

import sympy as sp

from symlv.analysis.results import Result
from symlv.output import latex, markdown, terminal
from symlv.output.data import plain
from symlv.output.layout import layout

__all__ = ["inline_latex", "to_dict", "to_latex", "to_markdown", "to_terminal"]


def to_dict(result: Result) -> dict[str, Any]:
    """Return a result as JSON data, with numbers as decimal strings and formulas as model text."""
    return plain(result)


def to_latex(result: Result, *, standalone: bool = False) -> str:
    """Return LaTeX that needs amsmath, booktabs and longtable, or a whole document."""
    return latex.render(layout(result), standalone=standalone)


def inline_latex(value: sp.Basic) -> str:
    r"""Return one formula or condition for use in a LaTeX paragraph, where it can wrap.

    >>> x, alpha = sp.symbols("x1_tilde alpha")
    >>> print(inline_latex(1 - alpha * x))
    $1 - \alpha \tilde{x}_{1}$
    """
    return latex.expression(value)


def to_markdown(result: Result) -> str:
    """Return Markdown with formulas between dollar signs, as notebooks display it."""
    return markdown.render(layout(result))


def to_terminal(result: Result, *, width: int | None = None) -> str:
    """Return plain text, wrapped to ``width`` columns or to the terminal."""
    return terminal.render(layout(result), width=width)
