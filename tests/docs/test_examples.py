"""The examples in the README and the manual run, and print what the pages show."""

import re
import shutil

import pytest

from phasebdd.errors import ModelError
from tests.docs import reference
from tests.docs.examples import FENCE, run_page
from tests.support import MODELS, ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(MODELS, tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


@each_page
def test_examples_run(page, folder):
    run_page(page)


@each_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)\s:]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        file, _, anchor = target.partition("#")
        linked = page.parent / file if file else page
        assert linked.exists(), target
        if anchor and linked.suffix == ".md":
            headings = re.findall(r"^#+ +(.*)", prose(linked), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in headings]


@pytest.mark.parametrize(
    ("text", "failure"),
    [
        ("```yaml\ncomponents: {a: {rate: 1}}\nphases: [{name: p, duration: 1, needs: b}]\n```", ModelError),
        ("```python\n1 / 0\n```", ZeroDivisionError),
        ("```pycon\n>>> 1 + 1\n3\n```", AssertionError),
        ("```console\n$ phasebdd evaluate missing.yaml\n```", AssertionError),
        ("```console\n$ phasebdd --version\nphasebdd of another kind\n```", AssertionError),
        ("<!-- exit: 2 -->\n```console\n$ phasebdd --version\n```", AssertionError),
    ],
)
def test_a_wrong_example_is_caught(folder, text, failure):
    page = folder / "page.md"
    page.write_text(text)
    with pytest.raises(failure):
        run_page(page)
    page.write_text(f"<!-- skip -->\n{text}")
    run_page(page)


def test_the_reference_is_that_of_todays_docstrings():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.reference()
