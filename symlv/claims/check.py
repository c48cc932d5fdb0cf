"""Check what a paper printed against what its model gives."""

import os
from collections.abc import Iterator
from dataclasses import replace

from symlv.analysis.inputs import check_digits
from symlv.analysis.running import run
from symlv.claims.answers import Answers
from symlv.claims.claim import Claim, Undecided
from symlv.claims.files import ClaimsFile, read_claims
from symlv.claims.formulas import judge_formula
from symlv.claims.numerical import judge_number
from symlv.claims.results import Check, Verdict
from symlv.errors import UnsupportedError


def check(
    name_or_path: str | os.PathLike[str], *, digits: int = 15, timeout: float | None = None
) -> Check:
    """Judge each claim in a claims file, or in the bundled one of this name.

    ``digits`` sets how true numbers are shown. Verdicts use as many more as they need.

    >>> row = check("takeuchi-adachi")["III.5.epsilon"]
    >>> row.printed, round(float(row.computed), 8), row.verdict
    ('5.59749821', 5.48603238, 'differs')
    """
    check_digits(digits)
    return run(_steps, read_claims(name_or_path), digits, timeout=timeout)


def _steps(file: ClaimsFile, digits: int) -> Iterator[Check]:
    verdicts = [replace(_blank(claim), reason="It was not reached.") for claim in file.claims]

    def snapshot() -> Check:
        return Check(
            model=file.model,
            evidence="certified" if any(claim.numeric for claim in file.claims) else "exact",
            complete=all(v.verdict != "undecided" for v in verdicts),
            notes=file.notes,
            title=file.title,
            digits=digits,
            claims=tuple(verdicts),
            unexpected=tuple(
                v.id for v in verdicts if v.verdict == ("agrees" if v.erratum else "differs")
            ),
        )

    yield snapshot()
    answers = Answers()
    for i, claim in enumerate(file.claims):
        verdicts[i] = _judge(claim, answers, digits)
        yield snapshot()


def _judge(claim: Claim, answers: Answers, digits: int) -> Verdict:
    blank = _blank(claim)
    try:
        if claim.numeric:
            return judge_number(claim, blank, answers, digits)
        return judge_formula(claim, blank, answers)
    except (Undecided, UnsupportedError) as error:
        return replace(blank, reason=str(error))


def _blank(claim: Claim) -> Verdict:
    return Verdict(
        id=claim.id,
        place=claim.place,
        question=claim.question,
        printed=claim.text,
        compare="sign" if claim.by_sign else "value",
        erratum=claim.erratum,
        note=claim.note,
    )
