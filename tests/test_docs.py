"""The manual is current, and what it shows works."""

import re
import tomllib
from collections import Counter

import pytest

import cosim
from docs.tools.examples import with_fresh_output
from docs.tools.generate import with_fresh_reference
from docs.tools.manual import DOCS, PAGES, ROOT, anchor
from docs.tools.python import PUBLIC
from tests.helpers import run

each_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix()
)


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return re.sub(r"^```.*?^```", "", text_of(page), flags=re.DOTALL | re.MULTILINE)


def links_of(page):
    """Each link within the project, as its file and its anchor."""
    prose = re.sub(r"`[^`\n]*`", "", prose_of(page))
    for path, fragment in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        yield (page.parent / path).resolve() if path else page, fragment


@each_page
def test_the_reference_is_current(page):
    assert with_fresh_reference(text_of(page)) == text_of(page), "Run: make docs"


@each_page
def test_the_examples_run_and_print_what_is_shown(page, tmp_path):
    assert with_fresh_output(text_of(page), tmp_path) == text_of(page), "Run: make docs"


@each_page
def test_links_and_anchors_lead_somewhere(page):
    for target, fragment in links_of(page):
        assert target.exists()
        if fragment:
            headings = re.findall(r"^#+ (.*)", prose_of(target), re.MULTILINE)
            assert fragment in map(anchor, headings), target.name


@each_page
def test_a_figure_in_bold_is_one_that_the_page_shows(page):
    shown = re.findall(r"<!-- output.*?\n```text\n(.*?)```", text_of(page), re.DOTALL)
    figures = re.findall(r"\d+(?:[,.]\d+)*", " ".join(shown))
    quoted = re.findall(r"\*\*([\d,.]+)\*\*", prose_of(page))
    assert [figure for figure in quoted if figure not in figures] == []


def test_stale_output_is_replaced_and_a_failing_command_is_reported(tmp_path):
    page = '```python\nprint("1,234,567\\nb")\n```\n\n<!-- output: {} -->\n```text\n{}\n```\n'
    options = 'rounded, until "1,"'
    fresh = with_fresh_output(page.format(options, "old"), tmp_path)
    assert fresh == page.format(options, "1,230,000\n...")
    with pytest.raises(RuntimeError, match="cosim run no-such-plant failed"):
        with_fresh_output("```sh\ncosim run no-such-plant\n```\n", tmp_path)


def test_the_readme_links_every_page_and_every_picture_is_shown():
    readme = ROOT / "README.md"
    assert set(PAGES) - {target for target, _ in links_of(readme)} == {readme}
    linked = {target for page in PAGES for target, _ in links_of(page)}
    assert set((DOCS / "images").iterdir()) <= linked


def test_each_table_stands_once():
    tables = Counter(
        table for page in PAGES for table in re.findall(r"(?:^\|.*\n)+", prose_of(page), re.M)
    )
    assert [table for table, count in tables.items() if count > 1] == []


def test_every_public_name_and_summary_key_is_documented():
    assert sorted(name for names in PUBLIC.values() for name in names) == sorted(cosim.__all__)
    outputs = text_of(DOCS / "outputs.md")
    assert [key for key in run().summary if f"`{key}`" not in outputs] == []


def test_the_changelog_and_the_citation_have_this_version():
    version = tomllib.loads(text_of(ROOT / "pyproject.toml"))["project"]["version"]
    assert f"\n## {version}\n" in text_of(ROOT / "CHANGELOG.md")
    assert f"\nversion: {version}\n" in text_of(ROOT / "CITATION.cff")
