"""GraphML and GML, as igraph writes and reads them."""

import time
from pathlib import Path

import igraph

from ..commands import memory
from ..graph import CATEGORIES, Graph
from ..helios import apart
from . import Loaded


def _write(nodes: int, path: Path) -> None:
    """Neither format has vectors, so a position is three attributes."""
    graph = Graph(nodes)
    network = igraph.Graph(nodes, graph.ends.T)
    network.vs["label"] = [graph.label(node) for node in range(nodes)]
    for axis, values in zip("xyz", graph.position.T, strict=True):
        network.vs[axis] = values.tolist()
    network.vs["year"] = graph.year.tolist()
    network.vs["category"] = [CATEGORIES[code] for code in graph.category]
    network.es["weight"] = graph.weight.tolist()
    network.write(str(path))


def _load(path: Path, nodes: list[int], edges: list[int]) -> Loaded:
    before, start = memory("self"), time.perf_counter()
    network = igraph.read(str(path))
    took, peak = time.perf_counter() - start, memory("self", "VmHWM") - before
    labels = [network.vs[node]["label"] for node in nodes]
    weights = [network.es[edge]["weight"] for edge in edges]
    return Loaded(took, max(peak, 1), [network.vcount(), network.ecount()], labels, weights)


def write(graph: Graph, path: Path) -> None:
    apart(_write, graph.nodes, path)


def load(path: Path, nodes: list[int], edges: list[int]) -> Loaded:
    return apart(_load, path, nodes, edges)
