"""Every transcript of the manual is typed into bash, and must print what the page shows."""

import re

import pytest

from support.program import ROOT
from support.transcripts import pages_of, transcripts, type_into_bash

PAGES = pages_of(ROOT)


@pytest.mark.parametrize(("page", "shown"), list(transcripts(ROOT)))
def test_transcript(page, shown, tmp_path):
    assert type_into_bash(ROOT, shown, tmp_path) == shown


def test_the_readme_the_tutorial_and_the_recipes_have_transcripts():
    pages = [each.values[0].name for each in transcripts(ROOT)]
    assert pages.count("README.md") == pages.count("tutorial.md") == 1
    assert pages.count("recipes.md") == (ROOT / "docs/guide/recipes.md").read_text().count("\n## ")


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (path, anchor)


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[1:] if f"]({page.relative_to(ROOT)})" not in readme] == []
