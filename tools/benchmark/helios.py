"""All that is done with helios-network, each job in a fresh process so that memory is its own."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import helios_network

from .commands import memory
from .graph import CATEGORIES, Graph

T = TypeVar("T")
NODE = helios_network.AttributeScope.Node
EDGE = helios_network.AttributeScope.Edge


class Cost(NamedTuple):
    load: float
    memory: float  # what loading added to the resident size, so Python's own is left out
    save: float


def apart(job: Callable[..., T], *arguments: object) -> T:
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    with ProcessPoolExecutor(1, context) as pool:
        return pool.submit(job, *arguments).result()


def _load(path: Path) -> Any:
    return getattr(helios_network, f"read_{path.suffix[1:]}")(str(path))._core


def _save(network: Any, path: Path) -> None:
    getattr(network, f"save_{path.suffix[1:]}")(str(path))


def generate(nodes: int, paths: list[Path]) -> None:
    graph, kind = Graph(nodes), helios_network.AttributeType
    network = helios_network.Network(False, graph.nodes, graph.edges)._core
    network.add_nodes(graph.nodes)
    network.add_edges_from_arrays(*graph.ends, False)
    network.define_attribute(NODE, "label", kind.String, 1)
    for node in range(graph.nodes):
        network.set_attribute_value(NODE, "label", node, graph.label(node))
    for scope, name, of_kind, values in (
        (NODE, "position", kind.Float, graph.position),
        (NODE, "year", kind.Integer, graph.year),
        (NODE, "category", kind.Category, graph.category),
        (EDGE, "weight", kind.Float, graph.weight),
    ):
        network.define_attribute(scope, name, of_kind, values.size // len(values))
        network.attribute_buffer(scope, name).cast("B")[: values.nbytes] = values.tobytes()
    codes = {label: code for code, label in enumerate(CATEGORIES)}
    network.set_category_dictionary(NODE, "category", codes, remap_existing=False)
    for path in paths:
        unfinished = path.with_stem("unfinished")
        _save(network, unfinished)
        unfinished.rename(path)


def cost(path: Path, save_as: Path | None) -> Cost:
    before, start = memory("self"), time.perf_counter()
    network = _load(path)
    loaded, held = time.perf_counter(), memory("self") - before
    if save_as:
        _save(network, save_as)
    return Cost(loaded - start, max(held, 1), time.perf_counter() - loaded)


def node_values(path: Path, cells: list[tuple[str, int]]) -> list[str]:
    network = _load(path)
    return [str(network.get_attribute_value(NODE, name, node)) for name, node in cells]


def weights(path: Path, count: int) -> bytes:
    network = _load(path)
    return bytes(network.attribute_buffer(EDGE, "weight").cast("B")[: 4 * count])
