import json
from pathlib import Path

import pytest

import symlv


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


@pytest.fixture
def write(tmp_path):
    def write(text, name="claims.toml") -> Path:
        (path := tmp_path / name).write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def judge(write):
    """Check a file with one claim, and return its verdict."""

    def judge(model, ask, printed, *, digits=15, **keys):
        keys = {"id": "c", "ask": ask, "printed": printed, **keys}
        lines = "".join(f"{key} = {toml(value)}\n" for key, value in keys.items())
        path = write(f"format = 1\nmodel = {toml(model)}\n[[claim]]\n{lines}")
        return symlv.check(path, digits=digits)["c"]

    return judge
