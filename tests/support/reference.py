"""What new elements and attributes hold when no value is given."""

from typing import Any

from support.graphs import Attribute, Graph


def default_value(name: str, attribute: Attribute, suffix: str) -> Any:
    element: Any = int(name == "weight")
    if attribute.kind == "string":
        element = "" if suffix in ("xnet", "gt") else None
    elif attribute.kind == "category":
        element = None
    return element if attribute.dimension == 1 else (element,) * attribute.dimension


def _fill(attributes: dict[str, Attribute], id: int, suffix: str, given: dict[str, Any]) -> None:
    for name, attribute in attributes.items():
        attribute.values[id] = given.get(name, default_value(name, attribute, suffix))


def add_node(graph: Graph, id: int, suffix: str, **values: Any) -> None:
    graph.nodes = sorted([*graph.nodes, id])
    _fill(graph.attrs["nodes"], id, suffix, values)


def add_edge(graph: Graph, id: int, ends: tuple[int, int], suffix: str, **values: Any) -> None:
    graph.edges[id] = ends
    _fill(graph.attrs["edges"], id, suffix, values)
