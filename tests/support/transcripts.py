"""The transcripts of a manual, and what bash prints for them."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest

from support.program import run

MARK = "\x1e"
Step = tuple[str, str]


def pages_of(root: Path) -> list[Path]:
    return [root / "README.md", *sorted(root.glob("docs/**/*.md"))]


def steps(text: str) -> list[Step]:
    """Each command, with its continuation lines, and its output."""
    found = []
    for block in re.findall(r"(?ms)^```console\n(.*?)^```", text):
        for command, output in re.findall(r"(?m)^\$ (.*\n(?:> .*\n)*)((?:(?!\$ ).*\n)*)", block):
            found.append((re.sub(r"(?m)^> ", "", command), output))
    return found


def first_commands(page: Path) -> list[Step]:
    """The README's way to mount the example, with the program under test for tools/run."""
    lines = re.findall(r"(?m)^(.*tools/run .*?) +#", page.read_text())
    return [(line.replace("tools/run", "heliosfs") + "\n", "") for line in lines[:1]]


def transcripts(root: Path) -> Iterator[object]:
    """Parameters of a test. A section's steps follow those above the page's first section.

    Numbered sections build on each other, so they count as part of what comes before them.
    """
    for page in pages_of(root):
        top, *sections = re.split(r"(?m)^## (?!\d+\. )", page.read_text())
        start = first_commands(page) if page == root / "README.md" else []
        own = [(text.partition("\n")[0], steps(text)) for text in sections if steps(text)]
        for title, more in own or [("top", [])]:
            if steps(top) + more:
                yield pytest.param(page, start + steps(top) + more, id=f"{page.stem}: {title}")


def type_into_bash(root: Path, shown: list[Step], folder: Path) -> list[Step]:
    """The same commands, each with what it printed."""
    shutil.copytree(root / "examples", folder / "examples")
    run("git", "config", "--global", "user.name", "Test")
    run("git", "config", "--global", "user.email", "test@example.invalid")
    script = "exec 2>&1\n" + "".join(f"{command}printf '{MARK}'\n" for command, _ in shown)
    printed = run("bash", "-c", re.sub(r"(?<=\s)/tmp", str(folder), script), cwd=folder).stdout
    outputs = printed.replace(str(folder), "/tmp").split(MARK)[:-1]
    return [(command, output) for (command, _), output in zip(shown, outputs, strict=True)]
