"""A Nexus directory in the engine's layout."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..bench import Bench, say
from ..commands import field, output, seconds
from ..rows import Row, expect

STORES = ("nodes.store", "rels.store", "properties.store")
PAGE = 4096


def _source(bench: Bench) -> Path:
    """Each node has a label, a name and a year, and each relationship a type and a weight."""
    graph = bench.graph
    path = bench.store / f"graph-{graph.nodes}.nexus"
    if path.exists():
        return path
    say(f"generating a Nexus directory of {graph.nodes:,} nodes in {bench.store}")
    nodes, edges, made = (bench.scratch / name for name in ("nodes.tsv", "edges.tsv", "nexus"))
    with nodes.open("w") as table:
        table.write("id\t_labels\tname\tyear\n")
        for node, year in enumerate(graph.year.tolist()):
            table.write(f"{node}\tPerson\t{graph.label(node)}\t{year}\n")
    with edges.open("w") as table:
        table.write("id\tsource\ttarget\t_type\tweight\n")
        columns = (*graph.ends.tolist(), graph.weight.tolist())
        for edge, (source, target, weight) in enumerate(zip(*columns, strict=True)):
            table.write(f"{edge}\t{source}\t{target}\tKNOWS\t{weight:.6f}\n")
    output(bench.binary, "create", "--format", "nexus", made)
    for scope, text in (("nodes", nodes), ("edges", edges)):
        output("sh", "-c", '"$0" put "$1" "$2/table.tsv" < "$3"', bench.binary, made, scope, text)
        text.unlink()
    return made.rename(path)


def _used_bytes(info: Path) -> int:
    sizes = {"node records": 32, "relationship records": 52, "property bytes": 1}
    return sum(int(field(info, key)) * size for key, size in sizes.items())


def _first_column(bench: Bench, source: Path) -> float:
    with bench.mount(source, "-r") as mount:
        column = mount.root / "nodes/attrs/year"
        took = mount.seconds + seconds("cat", column)
        years = np.fromstring(column.read_bytes(), np.int32, sep=" ")
        expect(np.array_equal(years, bench.graph.year), "the years are right")
        return took


def _one_value(bench: Bench, source: Path) -> Row:
    copy = Path(shutil.copytree(source, bench.scratch / source.name))
    output("sync", *(copy / name for name in STORES))
    value = f"nodes/by-id/{bench.graph.nodes // 2}/attrs/year"
    with bench.mount(copy) as mount:
        counters = Path("/proc", field(mount.root / ".heliosfs/status", "pid"), "io")
        before = int(field(counters, "wchar"))
        (mount.root / value).write_text("1234\n")
        written = int(field(counters, "wchar")) - before
    expect(output(bench.binary, "cat", copy, value) == b"1234\n", "the value was saved")
    shutil.rmtree(copy)
    return Row("Nexus: written for one value", written, "a page", PAGE, within=4, unit="bytes")


def rows(bench: Bench) -> Iterator[Row]:
    source = _source(bench)
    ours, floor = bench.medians(
        lambda: _first_column(bench, source),
        lambda: seconds("cat", *(source / name for name in STORES)),
    )
    yield Row("Nexus: mount, and read a first column", ours, "`cat` the stores", floor, within=5)
    yield _one_value(bench, source)
    with bench.mount(source, "-r") as mount:
        seconds("cat", mount.root / "nodes/table.tsv", mount.root / "edges/table.tsv")
        peak, used = mount.memory("VmHWM"), _used_bytes(mount.root / "info")
    yield Row("Nexus: peak memory, all read", peak, "the used stores", used, within=1, unit="bytes")
