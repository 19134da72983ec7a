"""The command line of tools/bench."""

import argparse
import json
import os
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

from . import chart, table
from .bench import FULL_NODES, SMALL, Bench, say
from .graph import Graph
from .groups import GROUPS, ON_REQUEST
from .rows import Row, WrongResult, growth

BUILD = Path(__file__).resolve().parents[2] / "build"


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "tools/bench",
        description="Measures heliosfs beside helios-network and the physical floors.",
        epilog="The exit status is 1 if a result is wrong. A missed target is only shown.",
    )
    add = parser.add_argument
    listed = f"{', '.join(GROUPS)} (default: all but {', '.join(ON_REQUEST)})"
    add("groups", nargs="*", metavar="GROUP", help=listed)
    add("--scale", type=float, default=1, help="millions of nodes, with 5 edges each (default: 1)")
    add("--repeats", type=int, default=5, metavar="N", help="runs for each median (default: 5)")
    add(
        "--helios-repeats",
        "--peer-repeats",
        type=int,
        default=3,
        metavar="N",
        help="runs of Helios and the other peers; 0 leaves them out (default: 3)",
    )
    add("--work", type=Path, default=BUILD / "bench", metavar="DIR", help="keeps the graphs")
    add("--json", type=Path, metavar="FILE", help="also write the figures there")
    add("--against", type=Path, metavar="FILE", help="show the growth since that --json run")
    add("--page", type=Path, metavar="FILE", help="replace the tables in this Markdown page")
    add("--chart", type=Path, metavar="FILE", help="draw an SVG chart")
    options = parser.parse_args()
    if unknown := [name for name in options.groups if name not in GROUPS]:
        parser.error(f"there is no group {unknown[0]!r}; use {', '.join(GROUPS)}")
    if not SMALL.nodes <= options.scale * FULL_NODES < 2**31:
        parser.error("--scale goes from 0.001 to 2000")
    if options.repeats < 1 or options.helios_repeats < 0:
        parser.error("--repeats must be at least 1, and --helios-repeats at least 0")
    return options


def measure(options: argparse.Namespace) -> dict[str, list[Row]]:
    binary = Path(os.environ.get("HELIOSFS") or BUILD / "heliosfs").resolve()
    graph, work = Graph(round(options.scale * FULL_NODES)), options.work.resolve()
    work.mkdir(parents=True, exist_ok=True)
    rows: dict[str, list[Row]] = {}
    with tempfile.TemporaryDirectory(prefix="run-", dir=work) as scratch:
        os.environ["XDG_STATE_HOME"] = f"{scratch}/state"
        bench = Bench(binary, work, Path(scratch), graph, options.repeats, options.helios_repeats)
        print(table.HEADER)
        for name in options.groups or [name for name in GROUPS if name not in ON_REQUEST]:
            for row in GROUPS[name](bench):
                print(table.line(row), flush=True)
                rows.setdefault(name, []).append(row)
    return rows


def main(options: argparse.Namespace) -> None:
    base = json.loads(options.against.read_text()) if options.against else None
    groups = measure(options)
    rows = [row for group in groups.values() for row in group]
    if options.json:
        figures = {"scale": options.scale, "rows": [asdict(row) for row in rows]}
        options.json.write_text(json.dumps(figures, indent=1) + "\n")
    if options.chart:
        options.chart.write_text(chart.svg(rows))
    if base:
        rows = growth(rows, [Row(**row) for row in base["rows"]], options.scale / base["scale"])
        print("", table.HEADER, *map(table.line, rows), sep="\n")
    if options.page and base:
        table.update(options.page, "growth", rows)
    elif options.page:
        table.update_groups(options.page, groups)
        table.update_summary(options.page, rows)


if __name__ == "__main__":
    try:
        main(parse_options())
    except (WrongResult, OSError, json.JSONDecodeError) as error:
        say(str(error))
        sys.exit(1)
