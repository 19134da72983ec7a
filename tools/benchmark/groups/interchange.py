"""GraphML, GML and .gt against the libraries that wrote them, and GEXF and JSON on their own."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from ..bench import Bench, say
from ..commands import output, seconds
from ..graph import Graph, floats
from ..peers import Loaded, by_graph_tool, by_igraph
from ..rows import Row, expect
from .editing import copy_and_sync, edit_fresh_mount

NEW_WEIGHT = 0.25
NEW_LABEL = "a label longer than the last one"


@dataclass(frozen=True)
class Peer:
    name: str
    write: Callable[[Graph, Path], None]
    load: Callable[[Path, list[int], list[int]], Loaded]


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str
    peer: Peer
    faster: float  # the target for mounting, against the peer's load
    node_prefix: str = ""  # before the number, in a node's id
    memory_share: float | None = None  # the target for the peak, against the peer's


IGRAPH = Peer("igraph", by_igraph.write, by_igraph.load)
GRAPH_TOOL = Peer("graph-tool", by_graph_tool.write, by_graph_tool.load)
GRAPHML = Format("GraphML", "graphml", IGRAPH, 8, node_prefix="n", memory_share=0.25)
GML = Format("GML", "gml", IGRAPH, 20)
GT = Format(".gt", "gt", GRAPH_TOOL, 30)


@dataclass
class Edits:
    """Single edits to a copy of the graph, each to another element."""

    bench: Bench
    format: Format
    source: Path
    nodes: list[int] = field(default_factory=list)
    edges: list[int] = field(default_factory=list)

    def label_path(self, node: int) -> str:
        return f"nodes/by-id/{self.format.node_prefix}{node}/attrs/label"

    def weight_path(self, edge: int) -> str:
        return f"edges/by-id/{edge}/attrs/weight"

    def grow_label(self) -> float:
        self.nodes.append(_next_element(self.bench.graph.nodes, self.nodes))
        return edit_fresh_mount(self.bench, self.source, self.label_path(self.nodes[-1]), NEW_LABEL)

    def change_weight(self) -> float:
        self.edges.append(_next_element(self.bench.graph.edges, self.edges))
        path = self.weight_path(self.edges[-1])
        return edit_fresh_mount(self.bench, self.source, path, str(NEW_WEIGHT))

    def read_back(self) -> list[Loaded]:
        """With heliosfs, and with the peer, whose loads are timed as well."""
        graph, peer, name = self.bench.graph, self.format.peer, self.source.name
        counts = [graph.nodes, graph.edges]
        labels, weights = [NEW_LABEL] * len(self.nodes), [NEW_WEIGHT] * len(self.edges)
        paths = [*map(self.label_path, self.nodes), *map(self.weight_path, self.edges)]
        text = output(self.bench.binary, "cat", self.source, "nodes/count", "edges/count", *paths)
        wanted = list(map(str, [*counts, *labels, *weights]))
        expect(text.decode().splitlines() == wanted, f"{name} holds the edits")
        loads = []
        for _ in range(self.bench.helios_repeats):
            say(f"measuring {peer.name} on {self.format.title}")
            loads.append(load := peer.load(self.source, self.nodes, self.edges))
            found = load.counts, load.labels, load.weights
            expect(found == (counts, labels, weights), f"{peer.name} finds the edits in {name}")
        return loads


def _next_element(count: int, taken: list[int]) -> int:
    return (count // 3 + 7919 * len(taken)) % count


def _stored(bench: Bench, suffix: str, write: Callable[[Path], object]) -> Path:
    path = bench.store / f"graph-{bench.graph.nodes}.{suffix}"
    if not path.exists():
        say(f"generating {path}")
        unfinished = bench.scratch / f"unfinished.{suffix}"
        write(unfinished)
        unfinished.rename(path)
    return path


def _source(bench: Bench, format: Format) -> Path:
    return _stored(bench, format.suffix, partial(format.peer.write, bench.graph))


def _mount(bench: Bench, source: Path) -> tuple[float, int]:
    """The time that it takes, and the daemon's peak memory by then."""
    graph = bench.graph
    with bench.mount(source) as mount:
        peak = mount.memory("VmHWM")
        counts = [int((mount.root / scope / "count").read_text()) for scope in ("nodes", "edges")]
        expect(counts == [graph.nodes, graph.edges], f"{source.name} has the right counts")
        return mount.seconds, peak


def _mount_medians(bench: Bench, source: Path) -> list[float]:
    runs = [_mount(bench, source) for _ in range(bench.repeats)]
    return [statistics.median(figures) for figures in zip(*runs, strict=True)]


def _cat_weights(bench: Bench, source: Path) -> float:
    with bench.mount(source) as mount:
        column = mount.root / "edges/attrs/weight"
        took = seconds("cat", column)
        found = floats(column.read_bytes())
        expect(np.array_equal(found, bench.graph.weight), f"{source.name} has the right weights")
        return took


def _median(figures: list[float]) -> float | None:
    return statistics.median(figures) if figures else None


def _format_rows(bench: Bench, format: Format) -> Iterator[Row]:
    title, peer, source = format.title, format.peer.name, _source(bench, format)
    took, peak = _mount_medians(bench, source)
    edits = Edits(bench, format, bench.copy(source))
    weight, label, floor = bench.medians(
        edits.change_weight, edits.grow_label, partial(copy_and_sync, edits.source)
    )
    loads = edits.read_back()
    edits.source.unlink()
    theirs = _median([load.seconds for load in loads])
    yield Row(f"mount {title}", took, f"{peer}'s load", theirs, faster=format.faster)
    if format.memory_share:
        work, share = f"peak memory mounting {title}", format.memory_share
        theirs = _median([load.peak for load in loads if load.peak])
        yield Row(work, peak, f"{peer}'s peak", theirs, within=share, unit="bytes")
    yield Row(f"change a weight, {title}", weight, "`cp` + `sync`", floor, within=1.5)
    yield Row(f"grow a label, {title}", label, "`cp` + `sync`", floor, within=1.5)


def _rows_without_targets(bench: Bench) -> Iterator[Row]:
    """Each is set against reading the file's bytes, the least that a mount has to do."""
    graphml = _source(bench, GRAPHML)
    took, floor = bench.medians(
        partial(_cat_weights, bench, graphml), partial(seconds, "cat", graphml)
    )
    yield Row("`cat` the weights, GraphML", took, "`cat` the file", floor)
    for title, suffix in (("GEXF", "gexf"), ("node-link JSON", "json")):
        source = _stored(bench, suffix, partial(output, bench.binary, "convert", graphml))
        _cat_weights(bench, source)
        took, floor = (
            _mount_medians(bench, source)[0],
            bench.median(partial(seconds, "cat", source)),
        )
        yield Row(f"mount {title}", took, "`cat` the file", floor)


def rows(bench: Bench) -> Iterator[Row]:
    yield from _format_rows(bench, GRAPHML)
    yield from _format_rows(bench, GML)
    if by_graph_tool.is_installed():
        yield from _format_rows(bench, GT)
    else:
        say("leaving out .gt, as the system's Python has no graph-tool")
    yield from _rows_without_targets(bench)
