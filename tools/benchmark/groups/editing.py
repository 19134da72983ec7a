"""Edits, each timed until the source on disk holds it."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from .. import helios
from ..bench import SMALL, Bench
from ..commands import output, seconds
from ..graph import FORMATS, Graph, floats
from ..rows import Row, expect

Cells = dict[tuple[str, int], str]  # values by node attribute and node


def cell_path(name: str, node: int) -> str:
    return f"nodes/by-id/{node}/attrs/{name}"


def check_saved(bench: Bench, source: Path, cells: Cells) -> None:
    """Reads the file afresh, with Helios unless the run leaves it out."""
    if bench.helios_repeats > 0:
        found = helios.apart(helios.node_values, source, list(cells))
    else:
        output(bench.binary, "check", source)
        paths = (cell_path(*cell) for cell in cells)
        found = output(bench.binary, "cat", source, *paths).decode().splitlines()
    expect(found == list(cells.values()), f"{source.name} holds the edits")


def copy_and_sync(source: Path) -> float:
    copy = source.with_name("floor")
    took = seconds("sh", "-c", 'cp "$0" "$1" && sync "$1"', source, copy)
    copy.unlink()
    output("sync", source.parent)
    return took


def edit_fresh_mount(bench: Bench, source: Path, path: str, value: str) -> float:
    with bench.mount(source) as mount:
        took = seconds("sh", "-c", 'echo "$0" >"$1"', value, mount.root / path)
    output("sync", source.parent)
    return took


def _edit_one(bench: Bench, source: Path, name: str, value: str, cells: Cells) -> float:
    """The first edit of a fresh mount, each time to another node."""
    node = (bench.graph.nodes // 3 + 7919 * len(cells)) % bench.graph.nodes
    cells[name, node] = value
    return edit_fresh_mount(bench, source, cell_path(name, node), value)


def one_value(bench: Bench) -> Iterator[Row]:
    for suffix, title in FORMATS.items():
        source = bench.copy(bench.source(suffix))
        cells: Cells = {}
        number, string, floor = bench.medians(
            partial(_edit_one, bench, source, "year", "1789", cells),
            partial(_edit_one, bench, source, "label", "a label longer than the last one", cells),
            partial(copy_and_sync, source),
        )
        check_saved(bench, source, cells)
        source.unlink()
        yield Row(f"change a number, {title}", number, "`cp` + `sync`", floor, within=1.5)
        if suffix == "zxnet":
            yield Row(f"change a number, {title}", number, *bench.helios_load_and_save(), faster=80)
        yield Row(f"grow a string, {title}", string, "`cp` + `sync`", floor, within=1.5)


def whole_column(bench: Bench) -> Iterator[Row]:
    column, text = "edges/attrs/weight", bench.scratch / "weights"
    lines = output(bench.binary, "cat", bench.source("bxnet"), column).split(b"\n", 1)
    text.write_bytes(lines[1] + lines[0] + b"\n")
    wanted = np.roll(bench.graph.weight, -1)
    source = bench.scratch / bench.source("zxnet").name

    def rewrite() -> float:
        with bench.mount(bench.copy(bench.source("zxnet"))) as mount:
            return seconds("cp", text, mount.root / column)

    took = bench.median(rewrite)
    if bench.helios_repeats > 0:
        found = helios.apart(helios.weights, source, bench.graph.edges)
    else:
        found = floats(output(bench.binary, "cat", source, column)).tobytes()
    expect(found == wanted.tobytes(), "the source holds the new weights")
    text.unlink()
    yield Row("`cp` over all weights, ZXNet", took, *bench.helios_load_and_save(), faster=10)


def transaction(bench: Bench) -> Iterator[Row]:
    count, script = bench.count(10_000), bench.scratch / "edits.sh"

    def each_edit(graph: Graph) -> float:
        edits = list(enumerate(graph.random(6).integers(graph.nodes, size=count).tolist()))
        script.write_text("".join(f"echo {year} >{cell_path('year', n)}\n" for year, n in edits))
        source = bench.copy(bench.source("zxnet", graph))
        took = seconds(bench.binary, "run", source, "--", "sh", script)
        wanted = graph.year.copy()
        for year, node in edits:
            wanted[node] = year
        found = floats(output(bench.binary, "cat", source, "nodes/attrs/year"))
        expect(np.array_equal(found, wanted), "the source holds every edit of the transaction")
        return took / count

    large, small = bench.medians(partial(each_edit, bench.graph), partial(each_edit, SMALL))
    yield Row(f"each of {count:,} edits in `run`", large, "1,000 nodes", small, within=2)


def bloat(bench: Bench) -> Iterator[Row]:
    """On a tenth of the graph, where the same waste weighs ten times as much."""
    count, graph = bench.count(1000), Graph(max(SMALL.nodes, bench.graph.nodes // 10))
    source, fresh = bench.copy(bench.source("zxnet", graph)), bench.scratch / "fresh.zxnet"
    cells: Cells = {}
    with bench.mount(source) as mount:
        for step, node in enumerate(graph.random(7).integers(graph.nodes, size=count).tolist()):
            name, value = ("year", str(step)) if step % 2 else ("label", f"{graph.label(node)}, Jr")
            (mount.root / cell_path(name, node)).write_text(f"{value}\n")
            cells[name, node] = value
    check_saved(bench, source, cells)
    helios.apart(helios.cost, source, fresh)
    ours, theirs = source.stat().st_size, fresh.stat().st_size
    work = f"ZXNet's size after {count:,} saves"
    yield Row(work, ours, "saved afresh by Helios", theirs, within=1.02, unit="bytes")
