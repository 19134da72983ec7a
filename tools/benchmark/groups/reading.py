"""Reading from a mount that is already there."""

import statistics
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


def _ask_neighbors(bench: Bench, graph: Graph) -> tuple[float, float, float]:
    """The first query, the next two, and each one after. No node is asked for twice."""
    nodes = graph.random(5).choice(graph.nodes, 3 + LOOKUPS, replace=False).tolist()
    with bench.mount(bench.source("zxnet", graph)) as mount:
        paths = [_neighbors_file(mount.root, node) for node in nodes]
        first, indexing = seconds("cat", paths[0]), seconds("cat", *paths[1:3])
        start = time.perf_counter()
        for path in paths[3:]:
            path.read_bytes()
        later = (time.perf_counter() - start) / LOOKUPS
        for node in (nodes[0], nodes[2], nodes[-1]):
            _check_neighbors(graph, mount.root, node)
    return first, indexing, later


def neighbors(bench: Bench) -> Iterator[Row]:
    rounds = [
        (*_ask_neighbors(bench, bench.graph), _ask_neighbors(bench, SMALL)[2])
        for _ in range(bench.repeats)
    ]
    first, indexing, later, small = map(statistics.median, zip(*rounds, strict=True))
    yield Row("first `neighbors`", first, *bench.helios_load("zxnet"), faster=10)
    yield Row("next two, which build an index", indexing, *bench.helios_load("zxnet"), faster=10)
    yield Row("each later `neighbors`", later, "1,000 nodes", small, within=2)
