"""Reading from a mount that is already there."""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ..bench import SMALL, Bench
from ..commands import seconds
from ..graph import Graph, floats
from ..rows import Row, expect

LOOKUPS = 500


def column_again(bench: Bench) -> Iterator[Row]:
    with (
        bench.mount(bench.source("zxnet")) as mount,
        tempfile.NamedTemporaryFile(dir="/dev/shm") as plain,
    ):
        column = mount.root / "edges/attrs/weight"
        text = column.read_bytes()
        expect(np.array_equal(floats(text), bench.graph.weight), "the weights are right")
        Path(plain.name).write_bytes(text)
        ours, floor = bench.medians(*(partial(seconds, "cat", at) for at in (column, plain.name)))
        expect(column.read_bytes() == text, "a column reads the same again")
    yield Row("`cat` the weights again", ours, "`cat` on tmpfs", floor, within=1 / 0.8)


def _neighbors_file(root: Path, node: int) -> Path:
    return root / f"nodes/by-id/{node}/neighbors"


def _check_neighbors(graph: Graph, root: Path, node: int) -> None:
    found = set(map(int, _neighbors_file(root, node).read_bytes().split()))
    expect(found == graph.neighbors(node), f"node {node} has the right neighbors")


def _first_neighbors(bench: Bench) -> float:
    node = bench.graph.nodes // 2
    with bench.mount(bench.source("zxnet")) as mount:
        took = seconds("cat", _neighbors_file(mount.root, node))
        _check_neighbors(bench.graph, mount.root, node)
        return took


def _later_neighbors(bench: Bench, graph: Graph) -> float:
    """No node is read twice, so the kernel's cache answers none."""
    first, *nodes = graph.random(5).choice(graph.nodes, LOOKUPS + 1, replace=False).tolist()
    with bench.mount(bench.source("zxnet", graph)) as mount:
        _check_neighbors(graph, mount.root, first)
        paths = [_neighbors_file(mount.root, node) for node in nodes]
        start = time.perf_counter()
        for path in paths:
            path.read_bytes()
        took = time.perf_counter() - start
        _check_neighbors(graph, mount.root, nodes[-1])
    return took / LOOKUPS


def neighbors(bench: Bench) -> Iterator[Row]:
    first = bench.median(partial(_first_neighbors, bench))
    yield Row("first `neighbors`", first, *bench.helios_load("zxnet"), faster=10)
    large, small = bench.medians(
        *(partial(_later_neighbors, bench, graph) for graph in (bench.graph, SMALL))
    )
    yield Row("each later `neighbors`", large, "1,000 nodes", small, within=2)
