"""Writes seeded graphs with one release of annnet, and says what that release reads.

It runs as a process of its own, because releases cannot share one. Each line of its input is a
request in JSON, and each line of its output the answer.
"""

import importlib
import json
import math
import random
import sys
import traceback
import warnings
from typing import Any

State = dict[str, Any]

LAYOUT = sys.argv[1]
AnnNet = importlib.import_module("annnet.core.graph").AnnNet
STORAGE = importlib.import_module(f"annnet.io.{'io_annnet' if LAYOUT == 'A' else 'annnet_format'}")
NODES = [f"n{number}" for number in range(12)] + ["lone", "é ü", "semi;colon"]


def choose_backend(backend: str) -> None:
    if LAYOUT != "A":
        module = "_support.dataframe_backend" if LAYOUT == "C" else "_dataframe_backend"
        importlib.import_module(f"annnet.{module}").set_default_dataframe_backend(backend)


def add_pair(graph: Any, source: Any, target: Any, name: str, **more: Any) -> None:
    if LAYOUT == "A":
        graph.add_edge(source, target, edge_id=name, edge_directed=more.pop("directed"), **more)
    else:
        graph.add_edges(source, target, edge_id=name, **more)


def add_hyperedges(graph: Any) -> None:
    shapes: list[dict[str, Any]] = [
        {"edge_id": "group", "members": ["n1", "n2", "é ü"]},
        {"edge_id": "reaction", "head": ["n3", "n4"], "tail": ["n5"]},
        {"edge_id": "fan", "head": ["n6"], "tail": ["n7", "semi;colon"], "weight": 2.5},
    ]
    coefficients = {"n3": -2.0, "n4": 0.25, "n5": 3.0}
    if LAYOUT == "A":
        for shape in shapes:
            graph.add_hyperedge(**shape)
        graph.set_hyperedge_coeffs("reaction", coefficients)
    else:
        graph.add_edges(shapes)
        graph.set_edge_coeffs("reaction", coefficients)


def add_edge_entities(graph: Any) -> None:
    if LAYOUT == "A":
        graph.add_edge_entity("enzyme", year=7)
        graph.add_edge("enzyme", "n8", edge_id="acts", edge_type="vertex_edge")
    else:
        graph.add_edges([{"edge_id": "enzyme", "year": 7}], as_entity=True)
        graph.add_edges("enzyme", "n8", edge_id="acts")
        graph.add_edges("n9", "n10", edge_id="reified", as_entity=True)
        graph.add_edges("n11", "reified", edge_id="about")


def add_slices(graph: Any) -> None:
    slices = graph if LAYOUT == "A" else graph.slices
    for name in ("wet", "dry"):
        (slices.add if LAYOUT == "C" else slices.add_slice)(name)
    for edge in ("e0", "e1", "e2"):
        slices.add_edge_to_slice("wet", edge)
        values = {"weight": 0.1234567890123, "note": f"{edge} when wet"}
        if LAYOUT == "C":
            graph.attrs.update("edge_slices", {("wet", edge): values})
        else:
            (graph if LAYOUT == "A" else graph.attrs).set_edge_slice_attrs("wet", edge, **values)


def flat_graph(chance: random.Random) -> Any:
    graph = AnnNet(directed=True)
    add_node = getattr(graph, {"A": "add_vertex", "B": "add_vertices", "C": "add_nodes"}[LAYOUT])
    for node in NODES:
        values: dict[str, Any] = {"label": f"{node}\t{chance.random()}", "score": chance.random()}
        if LAYOUT == "C":
            values |= {
                "tags": chance.sample(range(9), 2),
                "place": {"x": chance.random(), "w": "a"},
            }
        add_node(node, **values)
    pairs = [chance.sample(NODES[:12], 2) for _ in range(20)]
    for number, pair in enumerate([*pairs, pairs[0], ["n0", "n0"]]):
        weight, directed = chance.uniform(0.5, 2), chance.random() < 0.7
        values = {"year": chance.randrange(2000)} if number % 2 else {}
        add_pair(graph, *pair, f"e{number}", weight=weight, directed=directed, **values)  # type: ignore[call-arg]
    add_hyperedges(graph)
    add_edge_entities(graph)
    add_slices(graph)
    graph.graph_attributes.update(title="seeded", big=10**30, nested={"a": [1, 2.5, None]})
    return graph


def layered_graph() -> Any:
    places = [("a", "x"), ("a", "y"), ("b", "x"), ("b", "y"), ("c", "x")]
    if LAYOUT == "A":
        graph = AnnNet(directed=True)
        graph.set_aspects(["time"], {"time": ["x", "y"]})
        for node, layer in places:
            graph.add_vertex(node)
            graph.add_presence(node, (layer,))
        graph.add_intra_edge_nl("a", "b", ("x",), eid="within")
        graph.add_coupling_edge_nl("a", ("x",), ("y",), eid="across")
        return graph
    graph = AnnNet(directed=True, aspects={"time": ["x", "y"]})
    keys = [(node, (layer,)) for node, layer in places]
    for node, coordinates in keys:
        graph.add_nodes(node, layer=coordinates)
    graph.add_edges(keys[0], keys[2], edge_id="within")
    graph.add_edges(keys[0], keys[1], edge_id="across")
    graph.add_edges([{"members": [keys[0], keys[2], keys[4]], "edge_id": "group"}])
    graph.attrs.update("node_layers", {keys[0]: {"level": 1}, keys[3]: {"level": 2}})
    return graph


def write(path: str, seed: int, backend: str, layered: bool, matrix: bool) -> None:
    choose_backend(backend)
    graph = layered_graph() if layered else flat_graph(random.Random(seed))
    STORAGE.write(graph, path, **({"matrix": matrix} if LAYOUT == "C" else {}))


def rows_of(frame: Any) -> list[dict[str, Any]]:
    rows = frame.to_pylist() if hasattr(frame, "to_pylist") else frame.to_dicts()
    return [
        {
            name: value
            for name, value in row.items()
            if value is not None and not (isinstance(value, float) and math.isnan(value))
        }
        for row in rows
    ]


def keyed(frame: Any, *keys: str) -> State:
    """Only rows that have a value."""
    rows = {"/".join(row.pop(key) for key in keys): row for row in rows_of(frame)}
    return {key: row for key, row in rows.items() if row}


def name_of(entity: Any) -> str:
    if isinstance(entity, str):
        return entity
    return str(entity[0] if entity[1] == ("_",) else f"{entity[0]}@{','.join(entity[1])}")


def side(ends: Any) -> list[str]:
    several = isinstance(ends, (set, frozenset, list))
    return sorted(map(name_of, ends if several else [] if ends is None else [ends]))


def columns_of(matrix: Any, entities: Any, edges: Any) -> State:
    columns: State = {edge: {} for edge in edges.values()}
    entries = matrix.tocoo()
    for row, column, value in zip(entries.row, entries.col, entries.data, strict=True):
        if value != 0:
            columns[edges[column]][name_of(entities[row])] = float(value)
    return columns


def edge(sources: Any, targets: Any, weight: float, directed: Any, hyper: bool) -> State:
    return {
        "ends": [side(sources), side(targets)],
        "weight": weight,
        "directed": directed,
        "hyper": hyper,
    }


def structure_a(graph: Any) -> State:
    edges = {}
    for name in graph.edge_to_idx:
        sources, targets, _ = graph.edge_definitions[name]
        if hyper := graph.hyperedge_definitions.get(name):
            sources, targets = hyper.get("members") or hyper["head"], hyper.get("tail")
        assert (graph.edge_kind.get(name) == "hyper") == bool(hyper)
        weight, directed = graph.edge_weights[name], graph.edge_directed.get(name)
        edges[name] = edge(sources, targets, weight, directed, bool(hyper))
    assert {index: name for name, index in graph.edge_to_idx.items()} == graph.idx_to_edge
    assert {index: name for name, index in graph.entity_to_idx.items()} == graph.idx_to_entity
    assert sorted(graph.idx_to_edge) == list(range(len(edges)))
    assert sorted(graph.idx_to_entity) == list(range(len(graph.entity_types)))
    return {
        "entities": {name: kind == "vertex" for name, kind in graph.entity_types.items()},
        "edges": edges,
        "columns": columns_of(graph._matrix, graph.idx_to_entity, graph.idx_to_edge),
        "presence": sorted(map(name_of, graph._VM)),
    }


def structure_b(graph: Any) -> State:
    assert sorted(graph._row_to_entity) == list(range(len(graph._entities)))
    assert {held.col_idx: name for name, held in graph._edges.items()} == graph._col_to_edge
    return {
        "entities": {name_of(key): held.kind == "vertex" for key, held in graph._entities.items()},
        "edges": {
            name: edge(held.src, held.tgt, held.weight, held.directed, held.etype == "hyper")
            for name, held in graph._edges.items()
        },
        "columns": columns_of(graph._matrix, graph._row_to_entity, graph._col_to_edge),
    }


def structure_c(graph: Any) -> State:
    structure = importlib.import_module("annnet.core._structure")
    entities = list(structure.iter_entities(graph))
    edges, columns = {}, {}
    for held in structure.iter_edges(graph):
        sides, hyper = structure.edge_sides(graph, held.id), held.kind == structure.HYPER
        edges[held.id] = edge(
            sides.source, sides.target, held.weight, held.declared_directed, hyper
        )
        columns[structure.edge_column(graph, held.id)] = held.id
    return {
        "entities": {name_of(held.key): held.kind == structure.NODE for held in entities},
        "edges": edges,
        "columns": columns_of(graph.S, [held.key for held in entities], columns),
        "explicit": sorted(name for name in edges if structure.edge_coefficients(graph, name)),
        "layer_values": {name_of(key): dict(held) for key, held in graph._state_attrs.items()},
    }


def slices_of(graph: Any) -> State:
    if LAYOUT == "C":
        names = graph.slices.list(include_default=True)
        held = {name: (graph.slices.nodes(name), graph.slices.edges(name)) for name in names}
    else:
        held = {name: (each["vertices"], each["edges"]) for name, each in graph._slices.items()}
    return {name: {"nodes": side(set(n)), "edges": side(set(e))} for name, (n, e) in held.items()}


def read(path: str, backend: str) -> State:
    choose_backend(backend)
    graph = STORAGE.read(path)
    newest = LAYOUT == "C"
    return {"A": structure_a, "B": structure_b, "C": structure_c}[LAYOUT](graph) | {
        "directed": graph.directed,
        "node_values": keyed(graph._node_table, "node_id")
        if newest
        else keyed(graph.vertex_attributes, "vertex_id"),
        "edge_values": keyed(graph._edge_table if newest else graph.edge_attributes, "edge_id"),
        "slice_values": keyed(graph.edge_slice_attributes, "slice_id", "edge_id"),
        "slices": slices_of(graph),
        "edge_layers": {name: layers for name, layers in graph.edge_layers.items() if layers},
        "graph_values": dict(graph.graph_attributes),
        "history": [entry["op"] for entry in graph._history],
    }


def serve() -> None:
    warnings.simplefilter("ignore")
    answers, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        request = json.loads(line)
        try:
            action: Any = {"write": write, "read": read}[request.pop("action")]
            answer = {"result": action(**request)}
        except Exception:
            answer = {"failure": traceback.format_exc()}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    serve()
