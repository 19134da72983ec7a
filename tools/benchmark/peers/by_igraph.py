"""igraph: writing and reading GraphML and GML, and searching a graph that it has loaded."""

import statistics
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


def _largest_component(nodes: int) -> tuple[float, int]:
    network = igraph.Graph(nodes, Graph(nodes).ends.T)
    start = time.perf_counter()
    size = max(network.connected_components().sizes())
    return time.perf_counter() - start, size


def _around(nodes: int, centres: list[int], hops: int) -> tuple[float, list[set[int]]]:
    network = igraph.Graph(nodes, Graph(nodes).ends.T)
    times, answers = [], []
    for centre in centres:
        start = time.perf_counter()
        found = network.neighborhood(centre, hops)
        times.append(time.perf_counter() - start)
        answers.append(set(found))
    return statistics.median(times), answers


def write(graph: Graph, path: Path) -> None:
    apart(_write, graph.nodes, path)


def load(path: Path, nodes: list[int], edges: list[int]) -> Loaded:
    return apart(_load, path, nodes, edges)


def largest_component(graph: Graph) -> tuple[float, int]:
    return apart(_largest_component, graph.nodes)


def around(graph: Graph, centres: list[int], hops: int) -> tuple[float, list[set[int]]]:
    """The median time for one of `centres`, and the nodes around each."""
    return apart(_around, graph.nodes, centres, hops)
