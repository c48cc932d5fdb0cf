"""Analyses that misbehave, in a module that a worker process can import."""

import os
from dataclasses import replace

from symlv import InputError, Model
from symlv.analysis.results import Series


def _first():
    return Series(model=Model({"x": "x"}), notes=(str(os.getpid()),))


def echo(*formulas):
    yield _first()
    print("A library's chatter.")
    yield replace(_first(), recurrence=formulas, complete=True)


def stuck():
    yield _first()
    sum(range(10**15))  # one C call, which holds the interpreter's lock


def dying():
    yield _first()
    os._exit(9)


def refusing():
    yield _first()
    raise InputError("No such thing.")
