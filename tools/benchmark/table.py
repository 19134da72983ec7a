"""Rows as a Markdown table."""

import re
from pathlib import Path

from .rows import Row, Unit, expect

HEADER = (
    "| Work | heliosfs | Against | Its figure | Ratio | Target | |\n|---|--:|---|--:|--:|--:|---|"
)
_STEPS = {
    "seconds": [(1, "s"), (1e-3, "ms"), (1e-6, "µs")],
    "bytes": [(1e9, "GB"), (1e6, "MB"), (1e3, "kB")],
}


def rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def figure(value: float | None, unit: Unit) -> str:
    if value is None:
        return "not measured"
    size, name = next((step for step in _STEPS[unit] if value >= step[0]), _STEPS[unit][-1])
    return f"{rounded(value / size)} {name}"


def line(row: Row) -> str:
    ratio = "" if row.ratio is None else f"{rounded(row.ratio)}x{' faster' if row.faster else ''}"
    target = f"≥ {row.faster:g}x" if row.faster else f"≤ {row.within:g}x" if row.within else ""
    verdict = {True: "met", False: "**missed**", None: ""}[row.met]
    ours, theirs = figure(row.ours, row.unit), figure(row.theirs, row.unit)
    return f"| {' | '.join([row.work, ours, row.reference, theirs, ratio, target, verdict])} |"


def update(page: Path, marker: str, rows: list[Row]) -> None:
    """Replaces the table that follows the line `<!-- MARKER -->`."""
    table = "".join(f"{text}\n" for text in [HEADER, *map(line, rows)])
    start = f"<!-- {marker} -->\n"
    text, count = re.subn(rf"{start}(\|.*\n)*", lambda _: start + table, page.read_text())
    expect(count == 1, f"{page} has one line {start.strip()}")
    page.write_text(text)


def update_groups(page: Path, groups: dict[str, list[Row]]) -> None:
    """A group has a table of its own if a marker has its name. The others share "results"."""
    text = page.read_text()
    tables: dict[str, list[Row]] = {}
    for name, rows in groups.items():
        tables.setdefault(name if f"<!-- {name} -->\n" in text else "results", []).extend(rows)
    for marker, rows in tables.items():
        update(page, marker, rows)


def update_summary(page: Path, rows: list[Row]) -> None:
    """Renews the figures under `<!-- summary -->`, where the page chooses which rows to repeat."""
    fresh = {(row.work, row.reference): line(row) for row in rows}

    def renewed(old: str) -> str:
        cells = [cell.strip() for cell in old.split("|")]
        return fresh.get((cells[1], cells[3]), old)

    def renewed_table(match: re.Match[str]) -> str:
        return "".join(f"{renewed(old)}\n" for old in match[0].splitlines())

    page.write_text(re.sub(r"(?<=<!-- summary -->\n)(\|.*\n)+", renewed_table, page.read_text()))
