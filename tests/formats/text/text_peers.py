"""What igraph, networkx, graph-tool and helios-network read in a file, against a plain graph."""

import html
import json
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import helios_network as helios
import igraph
import networkx

from support.graph_tool_peer import GraphTool
from support.plain_graphs import Plain, Values

Row = dict[str, Any]


@dataclass
class Seen:
    directed: bool
    nodes: dict[str, Row]
    edges: list[tuple[str, str, Row]]
    graph: Row
    has_missing: bool = False  # otherwise an absent value reads as 0, nan or ""
    respell: Callable[[str], str] = str  # evens out what the reader gets wrong in text
    has_ids: bool = True


def _numbered(ids: Iterable[Any], rows: list[Row], ends: Any, edges: list[Row]) -> Any:
    names = [str(id) for id in ids]
    listed = [(names[a], names[b], row) for (a, b), row in zip(ends, edges, strict=True)]
    return dict(zip(names, rows, strict=True)), listed


def _decode_numbers(text: str) -> str:
    return re.sub(r"&#(\d+);", lambda match: chr(int(match[1])), text.replace("&#38;", "&"))


def by_networkx(path: Path, suffix: str) -> Seen:
    if suffix == "json":
        data = json.loads(path.read_bytes())
        graph = networkx.node_link_graph(data, edges="links" if "links" in data else "edges")
    elif suffix == "gml":
        graph = networkx.read_gml(path, label="id")
    else:
        graph = getattr(networkx, f"read_{suffix}")(path)
    nodes = {str(id): row for id, row in graph.nodes(data=True)}
    edges = [(str(a), str(b), row) for a, b, row in graph.edges(data=True)]
    return Seen(graph.is_directed(), nodes, edges, dict(graph.graph), has_missing=True)


def by_igraph(path: Path, suffix: str) -> Seen:
    graph = igraph.Graph.Read(str(path), suffix)
    ids = graph.vs["id"] if graph.vcount() else []
    nodes, edges = _numbered(
        map(int, ids) if suffix == "gml" else ids,
        [node.attributes() for node in graph.vs],
        graph.get_edgelist(),
        [edge.attributes() for edge in graph.es],
    )
    own = {name: graph[name] for name in graph.attributes()}
    # In GML it decodes only XML's five entities, and in GraphML's ids and names & is &#38;.
    return Seen(graph.is_directed(), nodes, edges, own, respell=_decode_numbers)


def _decode_fully(text: str) -> str:
    decoded = html.unescape(text)
    return text if decoded == text else _decode_fully(decoded)


def by_graph_tool(path: Path, graph_tool: GraphTool) -> Seen:
    """In GML it drops the ids, and which entities it decodes depends on its version."""
    graph, is_gml = graph_tool.load(path), path.suffix == ".gml"
    counts = {"nodes": graph.nodes, "edges": len(graph.edges), "graph": 1}
    rows: dict[str, list[Row]] = {s: [{} for _ in range(count)] for s, count in counts.items()}
    for (scope, name), (_, values) in graph.properties.items():
        for row, value in zip(rows[scope], values, strict=True):
            row[name] = value
    rows["graph"][0].pop("directed", None)  # GML's, which it also keeps as a property
    ids = [row.get("_graphml_vertex_id", n) for n, row in enumerate(rows["nodes"])]
    nodes, edges = _numbered(ids, rows["nodes"], graph.edges, rows["edges"])
    respell = _decode_fully if is_gml else str
    return Seen(graph.directed, nodes, edges, rows["graph"][0], respell=respell, has_ids=not is_gml)


def by_helios(path: Path, suffix: str) -> Seen:
    """In GML it decodes no entities, and takes a backslash for an escape."""
    network = (helios.read_gml if suffix == "gml" else helios.read_node_link_json)(str(path))._core

    def value(*place: Any) -> Any:
        found = network.get_attribute_value(*place)
        return html.unescape(found) if suffix == "gml" and isinstance(found, str) else found

    def respell(text: str) -> str:
        return text.replace("\\", "") if suffix == "gml" else text

    def rows(scope: Any, ids: Iterable[int]) -> list[Row]:
        names = network.list_attributes(scope)
        return [{n: value(scope, n, id) for n in names} for id in ids]

    scopes, ends = helios.AttributeScope, dict(network.edges_with_indices())
    values = rows(scopes.Node, network.node_indices())
    ids = [row["_original_ids_"] for row in values]
    nodes, edges = _numbered(ids, values, ends.values(), rows(scopes.Edge, ends))
    return Seen(
        bool(network.is_directed), nodes, edges, rows(scopes.Network, [0])[0], respell=respell
    )


# What readers make of ids and keys, or add of their own.
_OWN = {"id", "key", "networkx_key", "node_default", "edge_default", "mode", "multigraph"}


def _comparable(seen: Seen, row: Row) -> tuple[tuple[str, Any], ...]:
    result = {}
    for name, value in row.items():
        if name in _OWN or name.startswith(("_graphml_", "_original_")) or value is None:
            continue
        if value == value and (seen.has_missing or value):
            result[seen.respell(name)] = (
                seen.respell(value) if isinstance(value, str) else float(value)
            )
    return tuple(sorted(result.items()))


def _typed(types: dict[str, str], row: Values) -> Row:
    return {name: v if types[name] == "string" else json.loads(v) for name, v in row.items()}


def assert_sees(seen: Seen, graph: Plain, who: str) -> None:
    def of(scope: str, row: Values) -> Any:
        return _comparable(seen, _typed(graph.types[scope], row))

    def counted(nodes: dict[str, Any], edges: list[tuple[str, str, Any]]) -> Any:
        names = {id: seen.respell(id) if seen.has_ids else repr(row) for id, row in nodes.items()}
        order = list if graph.directed else sorted
        return Counter((names[id], row) for id, row in nodes.items()) + Counter(
            (*order([names[a], names[b]]), row) for a, b, row in edges
        )

    assert seen.directed == graph.directed, who
    wanted = counted(
        {id: of("nodes", row) for id, row in graph.rows["nodes"].items()},
        [(*ends, of("edges", row)) for ends, row in graph.edges()],
    )
    found = counted(
        {id: _comparable(seen, row) for id, row in seen.nodes.items()},
        [(a, b, _comparable(seen, row)) for a, b, row in seen.edges],
    )
    assert found == wanted, f"{who} has {found - wanted} for {wanted - found}"
    own, ours = _comparable(seen, seen.graph), of("graph", graph.rows["graph"][""])
    assert who == "networkx gexf" or own == ours, f"{who} has {own} for {ours}"


def assert_peers_see(path: Path, graph: Plain, graph_tool: GraphTool, skip: str = "") -> None:
    """`skip` names those that misread the file before any edit."""
    suffix = path.suffix[1:]
    readers: dict[str, tuple[str, Callable[[], Seen]]] = {
        "networkx": ("graphml gexf gml json", lambda: by_networkx(path, suffix)),
        "igraph": ("graphml gml", lambda: by_igraph(path, suffix)),
        "graph-tool": ("graphml gml", lambda: by_graph_tool(path, graph_tool)),
        "helios": ("gml json", lambda: by_helios(path, suffix)),
    }
    for name, (formats, read) in readers.items():
        if suffix in formats.split() and name not in skip:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                seen = read()
            assert_sees(seen, graph, f"{name} {suffix}")
