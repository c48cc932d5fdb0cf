"""Results as JSON, terminal text, LaTeX and Markdown.

`layout` arranges a result as a small document, which each renderer then writes in its own way.
"""

from typing import Any

from symlv.analysis.results import Result
from symlv.output import latex, markdown, terminal
from symlv.output.data import plain
from symlv.output.layout import layout

__all__ = ["to_dict", "to_latex", "to_markdown", "to_terminal"]


def to_dict(result: Result) -> dict[str, Any]:
    """Return a result as JSON data, with numbers as decimal strings and formulas as model text."""
    return plain(result)


def to_latex(result: Result, *, standalone: bool = False) -> str:
    """Return LaTeX that needs amsmath, booktabs and longtable, or a whole document."""
    return latex.render(layout(result), standalone=standalone)


def to_markdown(result: Result) -> str:
    """Return Markdown with formulas between dollar signs, as notebooks display it."""
    return markdown.render(layout(result))


def to_terminal(result: Result, *, width: int | None = None) -> str:
    """Return plain text, wrapped to ``width`` columns or to the terminal."""
    return terminal.render(layout(result), width=width)
