"""Graphs with a saved view, laid out as Helios Web 0.10 lays it out."""

import base64
import json
import struct
from pathlib import Path
from typing import Any

from support.graphs import Graph, load_with_helios, sample_graph

VIEW = "_helios_visualization_state"
POSITION = "_helios_visuals_position"


def capacity(slots: int) -> int:
    """How many node slots Helios allocates for a file."""
    return 128 if slots <= 128 else max(slots, 257)


def view_text(
    graph: Graph,
    *,
    slots: int = 0,
    nodes: tuple[str, ...] = ("Ada", "Cy", "Ed"),
    weights: tuple[float, ...] = (0.5, 4.0),
    year: str = "year",
    label: str = "label",
    weight: str = "weight",
    red: tuple[int, str] = (0, "red"),
    year_filter: bool = True,
    query_filter: bool = True,
) -> str:
    """Selects the nodes with these labels and the edges with these weights, where there are any."""
    floats = [0.0] * 3 * capacity(slots or max(graph.nodes) + 1)
    for id, position in graph.attrs["nodes"][POSITION].values.items():
        floats[3 * id : 3 * id + 3] = position
    positions = {
        "encoding": "float32-base64",
        "length": len(floats),
        "byteLength": 4 * len(floats),
        "data": base64.b64encode(struct.pack(f"<{len(floats)}f", *floats)).decode(),
    }
    chosen = [id for id, text in graph.attrs["nodes"][label].values.items() if text in nodes]
    edges = [id for id, value in graph.attrs["edges"][weight].values.items() if value in weights]
    channels: dict[str, dict[str, Any]] = {
        "node": {
            "size": {"type": "linear", "attributes": year, "domain": [0, 1]},
            "color": {"type": "categorical", "attributes": ["team"], "domain": [red[0], 1]},
            "position": {"type": "passthrough", "attributes": "position"},
        },
        "edge": {
            "width": {"type": "linear", "attributes": weight, "meta": {"attributes": "weight"}},
            "opacity": {"attributes": f"@node.{year}", "nodeAttribute": year},
        },
    }
    rules = [
        {"scope": "node", "type": "numeric", "enabled": year_filter, "attribute": year},
        {"scope": "node", "type": "categorical", "attribute": "team", "values": [red[1], "blue"]},
        {"scope": "edge", "enabled": query_filter, "query": 'weight > 1 OR $src.team == "year"'},
    ]
    overrides = {
        **{f"mappers.{mode}.{key}": c for mode in channels for key, c in channels[mode].items()},
        "filters.rules": rules,
        "labels.source": label,
        "selection.selectedNodes": chosen,
        "selection.selectedEdges": edges,
        "cameraControls.targetNodeIndices": chosen,
        "positions.current": positions,
    }
    mappers = {mode: {"mappers": {"default": {"channels": channels[mode]}}} for mode in channels}
    payload = {
        "uiState": {"title": 'year, "weight" and é', "zoom": 1.5e-8},
        "behaviorState": {
            "mappers": {"options": mappers},
            "filters": {"filter": {"rules": rules}},
            "labels": {"options": {"source": label, "fallbackSources": [label, "$id"]}},
            "hover": {"options": {"hoverLabelSource": label}},
            "selection": {"selectedNodes": chosen, "selectedEdges": edges},
        },
        "overrides": overrides,
        "cameraControlState": {"targetNodeIndices": chosen},
        "networkSource": {"nodeCount": len(graph.nodes), "edgeCount": len(graph.edges)},
        "layoutRuntimeState": {"version": 1, "nodeCount": len(graph.nodes), "positions": positions},
        "storageState": {"version": 1, "state": {"version": 1, "overrides": overrides}},
    }
    envelope = {"schema": "helios-web.persistence", "version": 1, "payload": payload}
    return json.dumps(envelope, indent=2, ensure_ascii=False)


def viewed_graph(graph: Graph | None = None) -> Graph:
    graph = graph or sample_graph()
    graph.add("nodes", POSITION, "f32", [(id + 1.0, 7.0, -2.0) for id in graph.nodes], dimension=3)
    graph.add("graph", VIEW, "string", [view_text(graph)])
    return graph


def assert_view_fits(path: Path, **expected: Any) -> None:
    """The file's view is, byte for byte, the one that would be made for the graph in it."""
    graph = load_with_helios(path)
    assert graph.column("graph", VIEW) == [view_text(graph, **expected)]
