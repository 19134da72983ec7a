"""Questions that one would otherwise put to DuckDB, Ladybug or igraph. All must answer alike."""

import os
import shutil
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ..bench import Bench
from ..commands import output, seconds
from ..peers import by_duckdb, by_igraph, by_ladybug
from ..rows import Row, expect

HEAVY = "weight > 0.99"
LIGHT = "weight < 0.5"
LOOKUPS = 200
WARMING = 20
HOPS = 2


def _against(
    bench: Bench, work: str, ours: Callable[[], float], peer: str, theirs: Callable[[], float]
) -> Row:
    if bench.helios_repeats == 0:
        return Row(work, bench.median(ours), peer, None, within=1)
    our_time, their_time = bench.medians(ours, theirs)
    return Row(work, our_time, peer, their_time, within=1)


def _mount_and_cat(bench: Bench, path: str) -> tuple[float, str]:
    with bench.mount(bench.source("zxnet"), "-o", "ro") as mount:
        start = time.perf_counter()
        text = output("cat", mount.root / path)
        return mount.seconds + time.perf_counter() - start, text.decode()


def _read_each(paths: list[str]) -> tuple[float, list[list[str]]]:
    """From this process, as the peers are asked from theirs. The first few only warm up."""
    times, answers = [], []
    for path in paths:
        start = time.perf_counter()
        descriptor, text = os.open(path, os.O_RDONLY), b""
        while more := os.read(descriptor, 1 << 16):
            text += more
        os.close(descriptor)
        times.append(time.perf_counter() - start)
        answers.append(text.decode().splitlines())
    return statistics.median(times[WARMING:]), answers[WARMING:]


def _some_nodes(bench: Bench) -> list[int]:
    chosen = bench.graph.random(5).choice(bench.graph.nodes, WARMING + bench.count(LOOKUPS), False)
    return [int(node) for node in chosen]


def _neighbor_labels(bench: Bench, node: int) -> set[str]:
    return {bench.graph.label(each) for each in bench.graph.neighbors(node)}


def _count(bench: Bench, tables: Path) -> Row:
    wanted = np.count_nonzero(bench.graph.weight > np.float32(0.99))

    def ours() -> float:
        took, text = _mount_and_cat(bench, f"where-edge/{HEAVY}/edges/count")
        expect(int(text) == wanted, f"{wanted} edges have {HEAVY}")
        return took

    def theirs() -> float:
        took, found = by_duckdb.count(tables / "edges.parquet", HEAVY)
        expect(found == wanted, f"DuckDB finds {wanted} edges with {HEAVY}")
        return took

    return _against(bench, f"mount, count the edges with {HEAVY}", ours, "DuckDB", theirs)


def _first_neighbors(bench: Bench, tables: Path) -> Row:
    node = _some_nodes(bench)[0]
    label, wanted = bench.graph.label(node), _neighbor_labels(bench, node)

    def ours() -> float:
        took, text = _mount_and_cat(bench, f"key/label/nodes/by-id/{label}/neighbors")
        expect(sorted(text.splitlines()) == sorted(wanted), f"{label} has its neighbours")
        return took

    def theirs() -> float:
        took, found = by_duckdb.neighbors(tables, label)
        expect(sorted(found) == sorted(wanted), f"DuckDB finds the neighbours of {label}")
        return took

    return _against(bench, "mount, a node's neighbours by name", ours, "DuckDB", theirs)


def _later_neighbors(bench: Bench, tables: Path) -> Row:
    nodes = _some_nodes(bench)
    labels = [bench.graph.label(node) for node in nodes]
    with bench.mount(bench.source("zxnet"), "-o", "ro") as mount:
        by_name = f"{mount.root}/key/label/nodes/by-id"
        ours, found = _read_each([f"{by_name}/{label}/neighbors" for label in labels])
    wanted = [_neighbor_labels(bench, node) for node in nodes[WARMING:]]
    expect([set(each) for each in found] == wanted, "each node has its neighbours")
    theirs = None
    if bench.helios_repeats > 0:
        theirs, answers = by_ladybug.neighbors(tables, labels[:WARMING], labels[WARMING:])
        expect(answers == wanted, "Ladybug finds the same neighbours")
    return Row("the same for each later node", ours, "Ladybug, open and warm", theirs, within=1)


def _drop(bench: Bench, tables: Path, how: str, command: str) -> Row:
    wanted = np.count_nonzero(bench.graph.weight >= 0.5)

    def ours() -> float:
        source = bench.copy(bench.source("zxnet"))
        with bench.mount(source) as mount:
            took = mount.seconds + seconds("sh", "-ec", f'cd "$0"; {command}', mount.root)
        for path, count in ("edges/count", wanted), (f"where-edge/{LIGHT}/edges/count", 0):
            expect(int(output(bench.binary, "cat", source, path)) == count, f"{path} is {count}")
        source.unlink()
        os.sync()
        return took

    def theirs() -> float:
        kept = tables / "kept.parquet"
        took = by_duckdb.keep(tables / "edges.parquet", f"NOT {LIGHT}", kept)
        expect(by_duckdb.count(kept, "true")[1] == wanted, f"DuckDB keeps {wanted} edges")
        kept.unlink()
        os.sync()
        return took

    return _against(bench, f"mount, drop the lighter half {how}", ours, "DuckDB", theirs)


def _components(bench: Bench) -> Row:
    wanted = bench.graph.largest_component

    def ours() -> float:
        with bench.mount(bench.source("zxnet"), "-o", "ro") as mount:
            output("cat", mount.root / "nodes/by-id/0/degree")
            start = time.perf_counter()
            found = int((mount.root / "where/$component = 1/nodes/count").read_text())
            took = time.perf_counter() - start
        expect(found == wanted, f"the largest component has {wanted} nodes")
        return took

    def theirs() -> float:
        took, found = by_igraph.largest_component(bench.graph)
        expect(found == wanted, f"igraph's largest component has {wanted} nodes")
        return took

    return _against(bench, "`$component`, once the edges are read", ours, "igraph, loaded", theirs)


def _around(bench: Bench) -> Row:
    nodes = _some_nodes(bench)
    with bench.mount(bench.source("zxnet"), "-o", "ro") as mount:
        ours, found = _read_each([f"{mount.root}/around/{HOPS}/{node}/nodes/ids" for node in nodes])
    answers = [set(map(int, each)) for each in found]
    near = bench.graph.neighbors(nodes[-1]) | {nodes[-1]}
    expect(answers[-1] == near.union(*map(bench.graph.neighbors, near)), "two hops are right")
    theirs = None
    if bench.helios_repeats > 0:
        theirs, wanted = by_igraph.around(bench.graph, nodes[WARMING:], HOPS)
        expect(answers == wanted, "igraph finds the same nodes within two hops")
    return Row(f"`around/{HOPS}/`, for each later node", ours, "igraph, loaded", theirs, within=1)


def rows(bench: Bench) -> Iterator[Row]:
    tables = bench.scratch / "tables"
    tables.mkdir()
    if bench.helios_repeats > 0:
        by_duckdb.write(bench.graph, tables)
    for measure in _count, _first_neighbors, _later_neighbors:
        yield measure(bench, tables)
    yield _drop(bench, tables, "by `remove-where`", f"echo '{LIGHT}' > edges/remove-where")
    yield _drop(bench, tables, "by their ids", f"cp where-edge/'{LIGHT}'/edges/ids edges/remove")
    shutil.rmtree(tables)
    yield _components(bench)
    yield _around(bench)
