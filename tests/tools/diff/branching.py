"""Three versions of a graph, made and edited with heliosfs itself."""

import shutil
from pathlib import Path

from support.program import Result, run_heliosfs

Edit = tuple[str, str]  # a path in the tree, and its new text


def table(scope: str, *rows: str) -> Edit:
    """Cells are separated by spaces here."""
    return f"{scope}/table.tsv", "".join(row.replace(" ", "\t") + "\n" for row in rows)


def value(scope: str, id: object, name: str, text: object) -> Edit:
    return f"{scope}/by-id/{id}/attrs/{name}", f"{text}\n"


def put(path: Path, *edits: Edit) -> None:
    for name, text in edits:
        run_heliosfs("put", "-o", "nobackup", path, name, input=text)


def lines(path: Path, name: str) -> list[str]:
    return run_heliosfs("cat", path, name).stdout.splitlines()


def contents(path: Path) -> dict[Path, bytes]:
    files = path.rglob("*") if path.is_dir() else [path]
    return {file: file.read_bytes() for file in files if file.is_file()}


class Branches:
    def __init__(self, folder: Path, form: str, *edits: Edit) -> None:
        suffix = ".annnet" if form == "annnet" else ""
        self.base, self.ours, self.theirs = (
            folder / f"{name}{suffix}" for name in ("base", "ours", "theirs")
        )
        run_heliosfs("create", "--directed", "--format", form, self.base)
        put(self.base, *edits)
        self.branch()

    def branch(self) -> None:
        """Makes both sides copies of base."""
        for side in (self.ours, self.theirs):
            if self.base.is_dir():
                shutil.rmtree(side, ignore_errors=True)
                shutil.copytree(self.base, side)
            else:
                shutil.copy(self.base, side)

    def edit(self, ours: list[Edit], theirs: list[Edit], swapped: bool = False) -> "Branches":
        put(self.ours, *(theirs if swapped else ours))
        put(self.theirs, *(ours if swapped else theirs))
        return self

    def convert(self, side: str, form: str) -> "Branches":
        target = self.base.with_name(f"{side}-{form}")
        run_heliosfs("convert", "--format", form, getattr(self, side), target)
        setattr(self, side, target)
        return self

    def merge(self, *options: str, status: int | None = 0) -> Result:
        before = contents(self.ours)
        done = run_heliosfs("merge", *options, self.base, self.ours, self.theirs, status=status)
        assert done.returncode == 0 or contents(self.ours) == before
        return done

    def conflicts(self, *options: str) -> list[str]:
        return self.merge(*options, status=1).stdout.splitlines()
