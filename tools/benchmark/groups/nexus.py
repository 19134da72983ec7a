"""A Nexus directory in each of its two layouts."""

import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ..bench import Bench, say
from ..commands import field, output, seconds
from ..rows import Row, expect

STORES = ("nodes.store", "rels.store", "properties.store")
SPEC_STORES = ("nodes.store", "rels.store", "props.store", "strings.store")
PAGE = 4096


def _source(bench: Bench, layout: str = "nexus") -> Path:
    """Each node has a label, a name and a year, and each relationship a type and a weight."""
    graph = bench.graph
    path = bench.store / f"graph-{graph.nodes}.{layout}"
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
    output(bench.binary, "create", "--format", layout, made)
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


def _used_spec_bytes(info: Path) -> int:
    lines = (line.split() for line in info.read_text().splitlines())
    return sum(int(words[2]) for words in lines if words[0].removesuffix(":") in SPEC_STORES)


def _reading(
    bench: Bench, title: str, source: Path, stores: tuple[str, ...], measure: Callable[[Path], int]
) -> Iterator[Row]:
    ours, floor = bench.medians(
        lambda: _first_column(bench, source),
        lambda: seconds("cat", *(source / name for name in stores)),
    )
    yield Row(f"{title}: mount, and read a first column", ours, "`cat` the stores", floor, within=5)
    with bench.mount(source, "-r") as mount:
        seconds("cat", mount.root / "nodes/table.tsv", mount.root / "edges/table.tsv")
        peak, used = mount.memory("VmHWM"), measure(mount.root / "info")
    name = f"{title}: peak memory, all read"
    yield Row(name, peak, "the used stores", used, within=1, unit="bytes")


def rows(bench: Bench) -> Iterator[Row]:
    source = _source(bench)
    yield from _reading(bench, "Nexus", source, STORES, _used_bytes)
    yield _one_value(bench, source)
    source = _source(bench, "nexus-spec")
    yield from _reading(bench, "Nexus spec", source, SPEC_STORES, _used_spec_bytes)
