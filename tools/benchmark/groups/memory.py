"""The daemon's resident memory."""

from collections.abc import Iterator
from pathlib import Path

from ..bench import Bench
from ..commands import output
from ..graph import FORMATS
from ..rows import Row, expect

IDLE_LIMIT = 25e6
BOUND_MIB = 16
REWRITES = 12


def _read_everything(bench: Bench, root: Path) -> None:
    for scope, count in (("nodes", bench.graph.nodes), ("edges", bench.graph.edges)):
        folder = root / scope
        lines = dict.fromkeys([folder / "ids", *folder.glob("attrs/*")], count)
        lines |= dict.fromkeys(folder.glob("list"), count) | {folder / "table.tsv": count + 1}
        for path, wanted in lines.items():
            expect(int(output("wc", "-l", path).split()[0]) == wanted, f"{path} has all its lines")


def _bounded(bench: Bench) -> Row:
    options = f"cache={BOUND_MIB}M,undo={BOUND_MIB}M"
    with bench.mount(bench.copy(bench.source("zxnet")), "-o", options) as mount:
        _read_everything(bench, mount.root)
        years = mount.root / "nodes/attrs/year"
        for year in range(REWRITES):
            text = f"{year}\n" * bench.graph.nodes
            years.write_text(text)
            expect(years.read_text() == text, "a rewritten column reads back")
        held = mount.memory()
    work = f"memory after that and {REWRITES} rewrites, `-o {options}`"
    limit = IDLE_LIMIT + 2 * (BOUND_MIB << 20)
    return Row(work, held, "the idle limit + both bounds", limit, within=1, unit="bytes")


def rows(bench: Bench) -> Iterator[Row]:
    for suffix, title in FORMATS.items():
        with bench.mount(bench.source(suffix)) as mount:
            idle = mount.memory()
            _read_everything(bench, mount.root)
            peak = mount.memory("VmHWM")
        if suffix != "xnet":
            yield Row(f"idle memory, {title}", idle, "limit", IDLE_LIMIT, within=1, unit="bytes")
        cost = bench.helios_cost(suffix)
        work, theirs = f"peak memory reading everything, {title}", cost.memory if cost else None
        yield Row(work, peak, "Helios's memory", theirs, within=0.5, unit="bytes")
    yield _bounded(bench)
