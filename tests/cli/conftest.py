import sys

import pytest

from symlv.cli.main import main


@pytest.fixture
def command(capsys):
    def call(*arguments):
        limit = sys.get_int_max_str_digits()
        with pytest.raises(SystemExit) as stop:
            main([word for part in arguments for word in _words(part)])
        sys.set_int_max_str_digits(limit)
        return stop.value.code, *capsys.readouterr()

    return call


def _words(part):
    return part.split() if isinstance(part, str) else [str(part)]


@pytest.fixture
def logistic(tmp_path):
    path = tmp_path / "logistic.model"
    path.write_text("x' = r*x*(1 - x/K)\nr = 2\nK = 3\nx(0) = 1\n")
    return path
