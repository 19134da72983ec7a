"""Graphs as plain Python values, and their way to and from files through helios-network."""

import copy
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import helios_network as helios

SUFFIXES = ("bxnet", "zxnet", "xnet")
ORIGINAL_IDS = "_original_ids_"  # a column that Helios adds to each XNET file it saves

_SCOPES = {
    "graph": helios.AttributeScope.Network,
    "nodes": helios.AttributeScope.Node,
    "edges": helios.AttributeScope.Edge,
}
_KINDS = {
    "string": helios.AttributeType.String,
    "bool": helios.AttributeType.Boolean,
    "f32": helios.AttributeType.Float,
    "i32": helios.AttributeType.Integer,
    "u32": helios.AttributeType.UnsignedInteger,
    "f64": helios.AttributeType.Double,
    "category": helios.AttributeType.Category,
    "i64": helios.AttributeType.BigInteger,
    "u64": helios.AttributeType.UnsignedBigInteger,
}
_KIND_NAMES = {int(code): name for name, code in _KINDS.items()}


@dataclass
class Attribute:
    """Values by id. A vector is a tuple, a category is its label, and None is missing."""

    kind: str
    values: dict[int, Any]
    dimension: int = 1
    labels: dict[int, str] = field(default_factory=dict)

    def map(self, function: Any) -> dict[int, Any]:
        """The values, with `function` applied to each element."""
        return {
            id: function(value) if self.dimension == 1 else tuple(map(function, value))
            for id, value in self.values.items()
        }


@dataclass
class Graph:
    directed: bool = False
    nodes: list[int] = field(default_factory=list)
    edges: dict[int, tuple[int, int]] = field(default_factory=dict)
    attrs: dict[str, dict[str, Attribute]] = field(
        default_factory=lambda: {scope: {} for scope in _SCOPES}
    )

    def ids(self, scope: str) -> list[int]:
        return sorted({"graph": [0], "nodes": self.nodes, "edges": list(self.edges)}[scope])

    def add(self, scope: str, name: str, kind: str, values: Iterable[Any], **more: Any) -> None:
        by_id = dict(zip(self.ids(scope), values, strict=True))
        self.attrs[scope][name] = Attribute(kind, by_id, **more)

    def column(self, scope: str, name: str) -> list[Any]:
        return [self.attrs[scope][name].values[id] for id in self.ids(scope)]

    def remove_edge(self, id: int) -> None:
        del self.edges[id]
        for attribute in self.attrs["edges"].values():
            del attribute.values[id]

    def remove_node(self, id: int) -> None:
        for edge in [edge for edge, ends in self.edges.items() if id in ends]:
            self.remove_edge(edge)
        self.nodes.remove(id)
        for attribute in self.attrs["nodes"].values():
            del attribute.values[id]

    def renumbered(self) -> "Graph":
        """A copy with no gaps in its ids, as an XNET file holds it."""
        number = {id: row for row, id in enumerate(self.ids("nodes"))}
        ends = [self.edges[id] for id in self.ids("edges")]
        edges = {row: (number[a], number[b]) for row, (a, b) in enumerate(ends)}
        result = Graph(self.directed, list(number.values()), edges, copy.deepcopy(self.attrs))
        for scope, attributes in result.attrs.items():
            for name, attribute in attributes.items():
                attribute.values = dict(enumerate(self.column(scope, name)))
        return result


def sample_graph() -> Graph:
    """Five nodes and five directed edges, in types that every format stores."""
    graph = Graph(True, list(range(5)), dict(enumerate([(0, 1), (1, 2), (2, 0), (3, 1), (3, 4)])))
    graph.add("graph", "title", "string", ["five friends"])
    graph.add("nodes", "label", "string", ["Ada", "Bo", "Cy", "Di", "Ed"])
    graph.add("nodes", "year", "i32", [1990, 1985, 2001, 1977, 2010])
    graph.add("nodes", "position", "f32", [(i + 0.5, -float(i + 1)) for i in range(5)], dimension=2)
    teams = ["red", "blue", "red", None, "blue"]
    graph.add("nodes", "team", "category", teams, labels={0: "red", 1: "blue"})
    graph.add("edges", "weight", "f32", [0.5, 1.5, 2.0, 4.0, 8.0])
    return graph


def chain_graph(count: int) -> Graph:
    """A path of `count` nodes, for columns that take many reads or writes."""
    graph = Graph(True, list(range(count)), {i: (i, i + 1) for i in range(count - 1)})
    graph.add("nodes", "label", "string", (f"node {i}" for i in range(count)))
    graph.add("nodes", "year", "i32", range(count))
    graph.add("edges", "weight", "f32", map(float, range(count - 1)))
    return graph


def save_with_helios(graph: Graph, path: Path, original_ids: bool = False) -> Path:
    """Saves in place, in the format that the suffix names, by default without ORIGINAL_IDS."""
    network = helios.Network(directed=graph.directed)._core
    _build_structure(network, graph)
    for scope, attributes in graph.attrs.items():
        for name, attribute in attributes.items():
            _build_attribute(network, _SCOPES[scope], name, attribute)
    getattr(network, f"save_{path.suffix[1:]}")(str(path))
    if path.suffix == ".xnet" and not original_ids:
        section = rf'(?m)^#v "{ORIGINAL_IDS}" s\n(\d+\n)*'.encode()
        path.write_bytes(re.sub(section, b"", path.read_bytes()))
    return path


def _build_structure(network: Any, graph: Graph) -> None:
    """Makes each gap in the ids by adding an element and removing it again."""
    node_slots = range(max(graph.nodes, default=-1) + 1)
    edge_slots = range(max(graph.edges, default=-1) + 1)
    if node_slots:
        network.add_nodes(len(node_slots))
    if edge_slots:
        filler = (graph.nodes[0], graph.nodes[0])
        network.add_edges([graph.edges.get(id, filler) for id in edge_slots])
    if gaps := sorted(set(edge_slots) - set(graph.edges)):
        network.remove_edges(gaps)
    if gaps := sorted(set(node_slots) - set(graph.nodes)):
        network.remove_nodes(gaps)


def _build_attribute(network: Any, scope: Any, name: str, attribute: Attribute) -> None:
    network.define_attribute(scope, name, _KINDS[attribute.kind], attribute.dimension)
    values = attribute.values
    if attribute.kind == "category":
        codes = {label: code for code, label in attribute.labels.items()}
        if codes:
            network.set_category_dictionary(scope, name, codes, remap_existing=False)
        values = attribute.map(lambda label: -1 if label is None else codes[label])
    for id, value in values.items():
        network.set_attribute_value(scope, name, id, value)


def load_with_helios(path: Path) -> Graph:
    network = getattr(helios, f"read_{path.suffix[1:]}")(str(path))._core
    edges = {id: tuple(ends) for id, ends in network.edges_with_indices()}
    graph = Graph(bool(network.is_directed), list(network.node_indices()), edges)
    for scope, code in _SCOPES.items():
        ids = graph.ids(scope)
        for name in network.list_attributes(code):
            graph.attrs[scope][name] = _load_attribute(network, code, name, ids)
    return graph


def _load_attribute(network: Any, scope: Any, name: str, ids: list[int]) -> Attribute:
    info = network.attribute_info(scope, name)
    values = {id: network.get_attribute_value(scope, name, id) for id in ids}
    attribute = Attribute(_KIND_NAMES[info["type"]], values, info["dimension"])
    if attribute.kind == "category":
        codes = network.get_category_dictionary(scope, name)
        labels = attribute.labels = {code: label for label, code in codes.items()}
        attribute.values = attribute.map(lambda code: None if code < 0 else labels.get(code, code))
    return attribute


def saved_column(path: Path, name: str, scope: str = "nodes") -> list[Any]:
    """One attribute of a file, as Helios reads it."""
    return load_with_helios(path).column(scope, name)
