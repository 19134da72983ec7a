"""An annnet store in layout C, as a zip, against annnet itself."""

import importlib
import importlib.util
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..bench import Bench, say
from ..commands import memory, output, seconds
from ..graph import Graph
from ..helios import Cost, apart
from ..rows import Row, expect

NODES_SHARE = 10  # of the benchmark's graph: 100,000 nodes
EDGES_PER_NODE = 10


def _years(count: int) -> "np.ndarray[tuple[int], np.dtype[np.int64]]":
    return np.random.default_rng(count).integers(1900, 2030, count)


def _draft(bench: Bench, nodes: int) -> Path:
    """Written by heliosfs, since annnet takes minutes to add so many edges."""
    path, table = bench.scratch / "draft.annnet", bench.scratch / "table.tsv"
    edges, chance = nodes * EDGES_PER_NODE, np.random.default_rng(1)
    labels = map(Graph.label, range(nodes))
    ends, weights = chance.integers(0, nodes, (2, edges)).tolist(), chance.random(edges).tolist()
    output(bench.binary, "create", "--directed", path)
    for scope, header, columns in (
        ("nodes", "label\tyear", (labels, _years(nodes).tolist())),
        ("edges", "source\ttarget\tweight\tyear", (*ends, weights, _years(edges).tolist())),
    ):
        prefix = "edge_" if scope == "edges" else ""
        with table.open("w") as text:
            print("id", header, sep="\t", file=text)
            for number, cells in enumerate(zip(*columns, strict=True)):
                text.write("\t".join(map(str, (f"{prefix}{number}", *cells))) + "\n")
        output("sh", "-c", '"$0" put "$1" "$2/table.tsv" < "$3"', bench.binary, path, scope, table)
    return path


def _cost(path: Path, save_as: Path) -> Cost:
    storage = importlib.import_module("annnet.io.annnet_format")
    for module in ("polars", "zarr"):
        importlib.import_module(module)
    before, start = memory("self"), time.perf_counter()
    graph = storage.read(path)
    loaded, held = time.perf_counter(), memory("self") - before
    storage.write(graph, save_as, overwrite=True)
    return Cost(loaded - start, max(held, 1), time.perf_counter() - loaded)


def _first_column(bench: Bench, source: Path, edges: int) -> tuple[float, int]:
    with bench.mount(source, "-r") as mount:
        column = mount.root / "edges/attrs/year"
        took = mount.seconds + seconds("cat", column)
        years = np.fromstring(column.read_bytes(), np.int64, sep=" ")
        expect(np.array_equal(years, _years(edges)), "the years are right")
        return took, mount.memory("VmHWM")


def _one_edit(bench: Bench, source: Path, value: str) -> float:
    copy = bench.copy(source)
    took = seconds("sh", "-c", 'echo 1234 | "$0" put "$1" "$2"', bench.binary, copy, value)
    expect(output(bench.binary, "cat", copy, value) == b"1234\n", "the value was saved")
    return took


def rows(bench: Bench) -> Iterator[Row]:
    if not importlib.util.find_spec("annnet"):
        say("leaving out annnet, which installs only with Python 3.11 or later")
        return
    nodes = bench.graph.nodes // NODES_SHARE
    source = bench.store / f"graph-{nodes}.annnet"
    saved = bench.scratch / "by-annnet.annnet"
    if not source.exists():
        say(f"generating an annnet store of {nodes:,} nodes in {bench.store}")
        apart(_cost, _draft(bench, nodes), saved)  # so that the store is annnet's own work
        saved.rename(source)
    read = held = both = None
    if bench.helios_repeats > 0:
        say("measuring annnet")
        read, held, write = apart(_cost, source, saved)
        both = read + write
    runs = [_first_column(bench, source, nodes * EDGES_PER_NODE) for _ in range(bench.repeats)]
    took, peak = map(float, np.median(runs, axis=0))
    yield Row("annnet: mount, and read an edge attribute", took, "annnet's read", read, faster=10)
    yield Row("annnet: peak memory of that", peak, "annnet's", held, within=0.5, unit="bytes")
    value = "edges/by-id/edge_0/attrs/year"
    took = bench.median(lambda: _one_edit(bench, source, value))
    yield Row("annnet: open, change a value, save", took, "annnet's read + write", both, faster=10)
