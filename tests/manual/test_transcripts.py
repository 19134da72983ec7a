"""Every transcript of the manual is typed into bash, and must print what the page shows."""

import re
import shutil

import pytest

from support.program import ROOT, run

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MARK = "\x1e"


def steps(text):
    """Each command, with its continuation lines, and its output."""
    found = []
    for block in re.findall(r"(?ms)^```console\n(.*?)^```", text):
        for command, output in re.findall(r"(?m)^\$ (.*\n(?:> .*\n)*)((?:(?!\$ ).*\n)*)", block):
            found.append((re.sub(r"(?m)^> ", "", command), output))
    return found


def transcripts():
    """A section's steps follow those above the page's first section."""
    for page in PAGES:
        top, *sections = re.split(r"(?m)^## ", page.read_text())
        own = [(text.partition("\n")[0], steps(text)) for text in sections if steps(text)]
        for title, more in own or [("top", [])]:
            if steps(top) + more:
                yield pytest.param(page, steps(top) + more, id=f"{page.stem}: {title}")


def first_command():
    """The README's way to mount the example, with the program under test for tools/run."""
    line = re.search(r"(?m)^(.*tools/run .*?) +#", (ROOT / "README.md").read_text())[1]
    return line.replace("tools/run", "heliosfs") + "\n", ""


@pytest.mark.parametrize(("page", "shown"), list(transcripts()))
def test_transcript(page, shown, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    run("git", "config", "--global", "user.name", "Test")
    run("git", "config", "--global", "user.email", "test@example.invalid")
    shown = [first_command(), *shown] if page.name == "README.md" else shown
    script = "exec 2>&1\n" + "".join(f"{command}printf '{MARK}'\n" for command, _ in shown)
    printed = run("bash", "-c", re.sub(r"(?<=\s)/tmp", str(tmp_path), script), cwd=tmp_path).stdout
    outputs = printed.replace(str(tmp_path), "/tmp").split(MARK)[:-1]
    assert [(command, out) for (command, _), out in zip(shown, outputs, strict=True)] == shown


def test_the_readme_and_the_recipes_have_transcripts():
    pages = [each.values[0].name for each in transcripts()]
    assert pages.count("README.md") == 1
    assert pages.count("recipes.md") == (ROOT / "docs/recipes.md").read_text().count("\n## ")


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
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name})" not in readme] == []
