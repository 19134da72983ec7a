"""The architecture page's map of the folders matches the code."""

import re

from support.program import ROOT

PAGE = (ROOT / "docs/internals/architecture.md").read_text()
LAYERS = ("model", "formats", "fs", "tools")


def rows():
    """Each row's folder, the subfolders that it covers too, and the file to start at."""
    section = PAGE.partition("## Map of the folders")[2].partition("\n## ")[0]
    for folders, start in re.findall(r"(?m)^\| (`.*?) \|.*\| `(\S+)` \|$", section):
        folder, *inside = re.findall(r"`(.*?)`", folders)
        yield ROOT / folder, inside, start


def test_the_map_has_each_folder_of_code_once():
    mapped = [folder / name for folder, inside, _ in rows() for name in [".", *inside]]
    real = {file.parent for layer in LAYERS for file in (ROOT / layer).rglob("*.[ch]")}
    assert sorted(mapped) == sorted(real)


def test_the_files_that_the_page_names_exist():
    starts = [folder / start for folder, _, start in rows()]
    named = [ROOT / path for path in re.findall(rf"`((?:{'|'.join(LAYERS)})/[\w/.]+)`", PAGE)]
    assert [path for path in starts + named if not path.exists()] == []
