"""The examples in the README and under docs/ run as printed."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import symlv

ROOT = Path(__file__).parent.parent
PAGES = {
    page: page.read_text("utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)


def each(language, split=lambda block: [block]):
    found = [(p, part) for p in PAGES for block in blocks(p, language) for part in split(block)]
    return [pytest.param(part, id=f"{page.stem}-{i}") for i, (page, part) in enumerate(found)]


@pytest.fixture(autouse=True)
def folder_with_the_readmes_model(tmp_path, monkeypatch):
    (tmp_path / "prey.model").write_text(blocks(ROOT / "README.md", "model")[0], "utf-8")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("text", each("model"))
def test_models_parse(text):
    assert symlv.Model.parse(text).states


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "pycon")], ids=lambda p: p.stem)
def test_python_examples(page):
    source = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(source, {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize(
    "line", each("console", re.compile(r"^\$ symlv (.*)", re.MULTILINE).findall)
)
def test_commands(line):
    command = [sys.executable, "-c", "from symlv.cli.main import main; main()", *shlex.split(line)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert done.stdout


def test_links_lead_to_files():
    links = [(p, to) for p, text in PAGES.items() for to in re.findall(r"\]\(([\w./-]+)[#)]", text)]
    assert links
    assert [to for page, to in links if not (page.parent / to).exists()] == []
