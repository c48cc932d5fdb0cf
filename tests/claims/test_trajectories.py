"""Numbers along a trajectory, against closed forms and Euler's method by hand."""

import pytest

import symlv
from symlv import InputError
from symlv.claims import answers

GROWTH = "x' = r*x\nr = 1\nx(0) = 1"
A, D = "agrees", "differs"
TABLE = r"""
format = 1
model = "sir"
set = { beta = 2 }

[[claim]]
id = "exp"
model = "x' = r*x\nr = 1\nx(0) = 1"
ask = "solution"
printed = "x = x(0)*exp(r*t)"

[[table]]
id = "T"
place = "Table 9"
model = "x' = r*x\nr = 1\nx(0) = 1"
ask = "trajectory"
of = "x"
accuracy = 4
column = [{ key = "t" }, { id = "ours" }, { id = "theirs" }, { id = "exact", solution = "exp" }]
rows = [
  [2, 7.38906, 7.38911, 7.38906],
  [1, 2.71828, 2.71028, 2.71828],
  [3, 20.0855, { printed = 20.1855, erratum = "A misprint." }, ""],
]
"""


@pytest.mark.parametrize(
    ("printed", "keys", "verdict", "digits"),
    [
        ("2.718281828459045235360287471352662497757", {}, A, 40),
        ("2.71830", {}, D, 5),
        ("0.367879", {"t": -1}, A, 6),
        ("23.1407", {"t": "pi"}, A, 6),
        ("22.167", {"set": {"r": 2}, "start": {"x": 3}}, A, 5),
        ("4.000", {"t": 2, "of": "log(x)*t/r"}, A, 4),
        ("2.5937424601", {"terms": 2, "step": 0.1}, A, 11),
        ("2.7182818285", {"terms": 2, "step": 0.1}, D, 1),
        ("2.640625", {"terms": 3, "step": 0.5}, A, 7),
        ("5/2", {}, D, None),
        ("exp(1)", {}, "undecided", None),
        ("1/3", {"t": 0, "start": {"x": "1/3"}}, A, None),
        ("-1", {"of": "x - 3", "compare": "sign"}, A, None),
    ],
)
def test_a_number_at_a_time(judge, printed, keys, verdict, digits):
    claim = judge(GROWTH, "trajectory", printed, **{"of": "x", "t": 1, **keys})
    assert (claim.verdict, claim.digits, claim.evidence) == (verdict, digits, "numerical")


def test_integration_proves_no_zero(judge):
    spring = "x' = v\nv' = -x\nx(0) = 0\nv(0) = 1\nreal: x, v"
    verdicts = [
        judge(spring, "trajectory", p, of="x", t="pi").verdict for p in ("0", "0.00", "0.1")
    ]
    assert verdicts == ["undecided", A, D]


def test_a_time_after_the_blow_up_is_undecided(write):
    head = 'format = 1\nmodel = "x\' = x^2\\nx(0) = 1"\n[[table]]\nid = "T"\nask = "trajectory"\n'
    rest = 'column = [{ key = "t" }, { id = "x", of = "x" }]\nrows = [[2, -1.0], [0.5, 2.00]]'
    result = symlv.check(write(head + rest))
    assert [claim.verdict for claim in result.claims] == ["undecided", A]
    assert "undecided" in str(result)


def test_a_table_shares_one_run(write, monkeypatch):
    runs, run = [], answers.simulate
    monkeypatch.setattr(answers, "simulate", lambda *a, **k: runs.append(k) or run(*a, **k))
    result = symlv.check(write(TABLE))
    assert [options["at"] for options in runs] == [[1, 2, 3]]
    evidence = [result[id].evidence for id in ("exp", "T.1.exact", "T.1.ours")]
    assert (evidence, result.evidence) == (["exact", "certified", "numerical"], "numerical")


def test_a_stated_accuracy_changes_no_verdict(write):
    result = symlv.check(write(TABLE))
    theirs = [result[f"T.{row}.theirs"] for row in (1, 2, 3)]
    assert [(claim.verdict, claim.digits) for claim in theirs] == [(D, 5), (D, 3), (D, 2)]
    assert result.unexpected == ("T.2.theirs",)


def test_printed_columns_stand_beside_the_derived_one(write):
    lines = [
        " ".join(line.split()) for line in str(symlv.check(write(TABLE), digits=8)).split("\n")
    ]
    assert "2 7.3890561 7.38906 (all 6) 7.38911 (5)" in lines
    assert "3 20.085537 20.0855 (all 6) 20.1855 (2) [1]" in lines
    assert "1 2.7182818 2.71828 (all 6) UNEXPECTED:" in lines


@pytest.mark.parametrize(
    ("model", "printed", "keys", "message"),
    [
        (GROWTH, "r", {}, "use ask = 'solution'"),
        (GROWTH, "1.0", {"t": "r"}, "claim c, t: 'r'"),
        (GROWTH, "1.0", {"terms": 3}, "'step' is missing"),
        (GROWTH, "1.0", {"terms": 3, "step": 0}, "claim c: .*step"),
        (GROWTH, "1.0", {"terms": 3, "step": 1, "solution": "s"}, "Keep one method"),
        (GROWTH, "1.0", {"solution": "s"}, "an earlier claim"),
        (GROWTH, "1.0", {"accuracy": 0}, "from 1 up"),
        ("x' = x", "1.0", {}, "claim c: .*x"),
        ("x' = r*x\nx(0) = 1", "1.0", {}, "claim c: .*r"),
    ],
)
def test_bad_claims(judge, model, printed, keys, message):
    with pytest.raises(InputError, match=message):
        judge(model, "trajectory", printed, **{"of": "x", "t": 1, **keys})


def test_an_unknown_model_is_blamed_on_its_claim(write):
    with pytest.raises(InputError, match=r"claim exp: .* Did you mean 'hsu'"):
        symlv.check(write(TABLE.replace(r"x' = r*x\nr = 1\nx(0) = 1", "hsuu", 1)))
