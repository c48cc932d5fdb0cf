import re
from dataclasses import replace

import mpmath
import pytest
import sympy as sp

import symlv
from symlv.analysis import diagram, results
from symlv.claims.results import Check, Verdict
from symlv.model.grammar import parse_expression
from symlv.model.names import Named
from symlv.output import phrases, terminal, to_markdown, to_terminal
from symlv.output.document import Paragraph

LOGISTIC = symlv.Model.parse("N' = r*N*(1 - N/K)")


def words(result):
    return " ".join(to_terminal(result, width=200).split())


def test_summary_of_the_logistic_model():
    text = words(symlv.conditions(LOGISTIC))
    assert "E0 always always unstable E+ always always" in text
    assert "lambda - r (invasion by N)" in text
    assert "INCOMPLETE" not in text


def test_the_eigenvalue_does_not_take_a_parameter_s_name():
    assert "s + lambda (block" in words(symlv.conditions(symlv.Model.parse("x' = 1 - lambda*x")))


def test_a_continuum_and_its_conserved_total():
    text = words(symlv.conditions(symlv.load("sir-closed")))
    assert "T = I + R + S" in text
    assert "continuum" in text


@pytest.mark.parametrize("coefficient", ["a - b", "-a - b", "-a/b", "1/b", "-1", "0", "-a*(b + 1)"])
def test_a_polynomial_reads_back(coefficient):
    s, c = sp.Symbol("s"), parse_expression(coefficient)
    text = terminal.render([Paragraph(phrases.polynomial([sp.S.One, c, c], s))])
    assert sp.expand(parse_expression(text) - (s**2 + c * s + c)) == 0


def test_nested_conditions_keep_their_parentheses():
    a, b, c = sp.symbols("a b c")
    text = terminal.render([Paragraph(phrases.in_words((a > 1) & ((b > 1) | (c > 1))))])
    assert sorted(text.split(" and ")) == ["(b > 1 or c > 1)", "a > 1"]


@pytest.mark.parametrize("width", [30, 80, 300])
def test_numbers_are_never_cut(width):
    result = symlv.equilibria(symlv.Model.parse("x' = 2 - x^2"), digits=100)
    with mpmath.workdps(120):
        assert mpmath.nstr(mpmath.sqrt(2), 100) in to_terminal(result, width=width)


def test_analyze_fits_the_terminal_and_says_things_once():
    text = to_terminal(symlv.analyze(symlv.load("takeuchi-adachi")), width=80)
    assert max(map(len, text.splitlines())) <= 80
    assert text.isascii()
    assert "**" not in text
    assert text.count("1 - alpha*beta = 0") == text.count("a1 = x1 + x2\n    a2 = d") == 1
    assert results.CONVENTION in " ".join(text.split())
    assert re.search(r"The sign of H .* is that of\n +\w+ = ", text)


@pytest.mark.parametrize(
    "result",
    [
        results.Conditions(model=LOGISTIC),
        results.Hopf(model=LOGISTIC),
        results.Equilibria(model=LOGISTIC, digits=15, parameters=Named()),
        diagram.Bifurcations(model=LOGISTIC, digits=15, vary=Named()),
    ],
)
def test_an_empty_list_proves_something_only_if_complete(result):
    assert "INCOMPLETE" in words(result)
    assert "There is no" not in words(result)
    assert "There is no" in words(replace(result, complete=True))


@pytest.mark.parametrize("kind", [results.Series, results.Analysis])
def test_the_first_snapshot_can_be_shown(kind):
    result = kind(model=LOGISTIC, notes=("Time ran out.",))
    for text in (str(result), result.latex(), to_markdown(result)):
        assert "INCOMPLETE" in text
        assert "Time ran out." in text


def test_a_user_s_text_is_no_markup():
    claim = Verdict(id="[bold]a[/bold]", place="p", question="<b>|", printed="1", verdict="differs")
    result = Check(
        model=LOGISTIC, title="\x1b[2J*x*", digits=15, claims=(claim,), unexpected=(claim.id,)
    )
    text, markdown = words(result), to_markdown(result)
    assert "UNEXPECTED: [bold]a[/bold]" in text
    assert "[bold]a[/bold] <b>| 1" in text
    assert "\x1b" not in text
    assert "<b>" not in markdown
    assert "*x*" not in markdown
    assert {line.count("|") for line in markdown.splitlines() if line.startswith("|")} == {6}


def test_markdown_has_nothing_that_only_tex_understands():
    markdown = symlv.analyze(symlv.load("bazykin"), digits=40)._repr_markdown_()
    assert "| $E_{00}$ | always | always unstable |" in markdown
    assert r"\penalty" not in markdown
