"""Reading the tree of a source that is not mounted."""

from pathlib import Path

from support.program import run_heliosfs


def rows_of(text: str) -> list[dict[str, str]]:
    """The rows of a table.tsv, without their missing values."""
    header, *rows = (line.split("\t") for line in text.split("\n")[:-1])
    return [{k: v for k, v in zip(header, row, strict=True) if v != r"\N"} for row in rows]


def table(source: Path, scope: str) -> list[dict[str, str]]:
    return rows_of(run_heliosfs("cat", source, f"{scope}/table.tsv").stdout)


def info(source: Path) -> dict[str, str]:
    lines = run_heliosfs("info", source).stdout.splitlines()
    return dict(line.split(": ", 1) for line in lines if ": " in line)


def refusals(folder: Path, files: dict[str, bytes]) -> dict[str, str]:
    """Writes the files and checks them in one run. Gives the message for each that is refused."""
    for name, content in files.items():
        (folder / name).write_bytes(content)
    result = run_heliosfs("check", *files, cwd=folder, status=None)
    assert result.returncode in (0, 1), result.stderr
    opened = {line.removesuffix(": ok") for line in result.stdout.splitlines()}
    lines = [line.removeprefix("heliosfs: ") for line in result.stderr.split("\n")[:-1]]
    said = {line.partition(":")[0]: line for line in lines}
    return {name: said[name] for name in files if name not in opened}
