"""Loads and saves graphs with graph-tool. It answers pickled requests on its standard input.

Debian's graph-tool is only for the system's Python, so this runs apart from the tests.
"""

import pickle
import sys
from typing import Any

import graph_tool

SCOPES = {"g": "graph", "v": "nodes", "e": "edges"}


def plain(value: Any, type: str) -> Any:
    if type.startswith("vector<"):
        return [plain(item, type[7:-1]) for item in value]
    if type in ("string", "python::object"):
        return value
    return float(value) if "double" in type else int(value)


def load(path: str) -> Any:
    graph = graph_tool.load_graph(path)
    edges = sorted(graph.edges(), key=lambda edge: graph.edge_index[edge])
    keys = {"g": [graph], "v": list(graph.vertices()), "e": edges}
    properties = {}
    for (scope, name), values in graph.properties.items():
        type = values.value_type()
        properties[SCOPES[scope], name] = (type, [plain(values[key], type) for key in keys[scope]])
    ends = {int(index): (int(a), int(b)) for a, b, index in stored_edges(graph)}
    return graph.is_directed(), len(keys["v"]), [ends[i] for i in sorted(ends)], properties


def stored_edges(graph: Any) -> Any:
    """With their ends as they are stored, which only a directed graph shows."""
    view = graph_tool.GraphView(graph, directed=True)
    return view.get_edges([view.edge_index])


def save(path: str, directed: bool, nodes: int, ends: Any, properties: Any) -> None:
    graph = graph_tool.Graph(directed=directed)
    graph.add_vertex(nodes)
    keys = {"g": [graph], "v": list(graph.vertices()), "e": [graph.add_edge(*e) for e in ends]}
    for (scope, name), (type, values) in properties.items():
        letter = next(letter for letter in SCOPES if SCOPES[letter] == scope)
        made = graph.properties[letter, name] = graph.new_property(letter, type)
        for key, value in zip(keys[letter], values, strict=True):
            made[key] = value
    graph.save(path)


while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
    call, *arguments = pickle.load(sys.stdin.buffer)
    try:
        answer = globals()[call](*arguments)
    except Exception as error:
        answer = RuntimeError(f"graph-tool: {error!r}")
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.buffer.flush()
