"""Small files in many layouts: spelled here, or saved by the programs that people use."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import helios_network as helios
import igraph
import networkx

from support.graph_tool_peer import GraphTool
from support.gt_files import Stored
from support.plain_graphs import Plain, Values

WORDS = ["Ada", "Bo & Cy", "Di", "Ed <b>", "Flo", "Gus"]
DECLARED = {"i64": "long", "f64": "double", "string": "string"}


def sample(count: int = 6, prefix: str = "") -> Plain:
    """A ring, with some values missing."""
    graph = Plain(True)
    graph.types["nodes"] = {"name": "string", "year": "i64"}
    graph.types["edges"] = {"cost": "f64", "note": "string"}
    for n in range(count):
        year = {"year": str(1990 + n)} if n % 3 else {}
        graph.rows["nodes"][f"{prefix}{n}"] = {"name": f"{WORDS[n % 6]} {n}"} | year
        graph.rows["edges"][str(n)] = {"cost": f"{n}.5"} | ({"note": "old"} if n % 2 else {})
        graph.ends[str(n)] = f"{prefix}{n}", f"{prefix}{(n + 1) % count}"
    return graph


def typed(graph: Plain, scope: str, row: Values) -> dict[str, Any]:
    types = graph.types[scope]
    return {name: v if types[name] == "string" else json.loads(v) for name, v in row.items()}


# Each of these gives lines that are indented with tabs.


def _graphml(graph: Plain, edges_first: bool = False) -> list[str]:
    def record(scope: str, attributes: str, row: Values) -> list[str]:
        data = [f'\t\t\t<data key="{name}">{escape(v)}</data>' for name, v in row.items()]
        return [f"\t\t<{scope} {attributes}>", *data, f"\t\t</{scope}>"]

    keys = [
        f'\t<key id="{name}" for="{scope[:4]}" attr.name="{name}" attr.type="{DECLARED[type]}"/>'
        for scope, types in graph.types.items()
        for name, type in types.items()
    ]
    nodes = [record("node", f'id="{id}"', row) for id, row in graph.rows["nodes"].items()]
    edges = [record("edge", f'source="{a}" target="{b}"', row) for (a, b), row in graph.edges()]
    return [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *keys,
        '\t<graph edgedefault="directed">',
        *(line for lines in (edges + nodes if edges_first else nodes + edges) for line in lines),
        "\t</graph>",
        "</graphml>",
    ]


def _gexf(graph: Plain, edges_first: bool = False) -> list[str]:
    lines = {"nodes": ["\t\t<nodes>"], "edges": ["\t\t<edges>"], "keys": []}
    for scope in "nodes", "edges":
        lines["keys"].append(f'\t\t<attributes class="{scope[:4]}">')
        for name, type in graph.types[scope].items():
            lines["keys"].append(
                f'\t\t\t<attribute id="{name}" title="{name}" type="{DECLARED[type]}"/>'
            )
        lines["keys"].append("\t\t</attributes>")
        for id, row in graph.rows[scope].items():
            ends = ' source="{}" target="{}"'.format(*graph.ends[id]) if scope == "edges" else ""
            lines[scope] += [
                f'\t\t\t<{scope[:4]} id="{id}"{ends}>',
                "\t\t\t\t<attvalues>",
                *(f'\t\t\t\t\t<attvalue for="{k}" value="{escape(v)}"/>' for k, v in row.items()),
                "\t\t\t\t</attvalues>",
                f"\t\t\t</{scope[:4]}>",
            ]
        lines[scope].append(f"\t\t</{scope}>")
    order = ["keys", "edges", "nodes"] if edges_first else ["keys", "nodes", "edges"]
    return [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">',
        '\t<graph defaultedgetype="directed">',
        *(line for part in order for line in lines[part]),
        "\t</graph>",
        "</gexf>",
    ]


def _gml(graph: Plain, edges_first: bool = False) -> list[str]:
    def record(scope: str, keys: list[str], row: Values) -> list[str]:
        for name, value in typed(graph, scope, row).items():
            keys.append(f"{name} " + json.dumps(value).replace("&", "&amp;"))
        return [f"\t{scope[:4]} [", *(f"\t\t{key}" for key in keys), "\t]"]

    nodes = [record("nodes", [f"id {id}"], row) for id, row in graph.rows["nodes"].items()]
    edges = [record("edges", [f"source {a}", f"target {b}"], row) for (a, b), row in graph.edges()]
    records = edges + nodes if edges_first else nodes + edges
    return ["graph [", "\tdirected 1", *(line for lines in records for line in lines), "]"]


def _node_link(graph: Plain, dialect: str = "links") -> dict[str, Any]:
    ids: list[Any] = list(graph.rows["nodes"])
    ends = {id: n if "positions" in dialect or id.isdigit() else id for n, id in enumerate(ids)}
    nodes = [typed(graph, "nodes", row) for row in graph.rows["nodes"].values()]
    edges = [typed(graph, "edges", row) for _, row in graph.edges()]
    if dialect == "graphology":
        nodes = [{"key": id, "attributes": row} for id, row in zip(ids, nodes, strict=True)]
        edges = [{"key": f"e{n}", "attributes": row} for n, row in enumerate(edges)]
    elif dialect != "positions":
        ids = [int(id) if id.isdigit() else id for id in ids]
        nodes = [{"id": id} | row for id, row in zip(ids, nodes, strict=True)]
    for n, (a, b) in enumerate(graph.ends.values()):
        edges[n] |= {"source": ends[a], "target": ends[b]}
        edges[n] |= {"id": f"e{n}"} if dialect == "sigma" else {}
    if dialect == "graphology":
        return {"options": {"type": "directed"}, "nodes": nodes, "edges": edges}
    head: dict[str, Any] = {"directed": True} | (
        {"graph": []} if dialect == "positions and ids" else {}
    )
    return head | {"nodes": nodes, "edges" if dialect == "sigma" else "links": edges}


def _json(graph: Plain, edges_first: bool = False) -> list[str]:
    return json.dumps(_node_link(graph), indent="\t", sort_keys=edges_first).split("\n")


def spell(graph: Plain, suffix: str, style: str = "spaces") -> str:
    speller = {"graphml": _graphml, "gexf": _gexf, "gml": _gml, "json": _json}[suffix]
    text = "\n".join(speller(graph, style == "edges first")) + "\n"
    if style == "no values":
        text = re.sub(r"\s*<attvalues>\s*</attvalues>", "", text)
        text = re.sub(r">\s*</(node|edge|attributes)>", "/>", text)
    if style == "one line":
        return re.sub(r"\n\t*", " " if suffix == "gml" else "", text)
    if style == "a line each":
        depth = {"graphml": 2, "gexf": 3, "gml": 1, "json": 2}[suffix]
        inside = rf"\n\t{{{depth + 1},}}|\n\t{{{depth}}}(?=</|[\]}}])"
        return re.sub(inside, " " if suffix == "gml" else "", text)
    if style == "comments":
        comment = "# node [ id 99 ]" if suffix == "gml" else '<!-- <node id="x"/> -->'
        return re.sub(r"\n(\t+<?(node|edge) )", rf"\n{comment}\n\1", text)
    if style == "single quotes":
        return text.replace('"', "'")
    if style == "prefixed":
        return re.sub(r"<(/?)(?=\w)", r"<\1g:", text).replace("xmlns=", "xmlns:g=")
    if style == "CRLF and tabs":
        return text.replace("\n", "\r\n")
    return text.replace("\t", "  ")


def _with_networkx(graph: Plain, path: Path, kind: Any) -> None:
    made = kind()
    made.add_nodes_from((id, typed(graph, "nodes", r)) for id, r in graph.rows["nodes"].items())
    for _ in range(1 + made.is_multigraph()):
        made.add_edges_from((*ends, typed(graph, "edges", row)) for ends, row in graph.edges())
    if path.suffix == ".json":
        path.write_text(json.dumps(networkx.node_link_data(made, edges="edges")))
    else:
        getattr(networkx, f"write_{path.suffix[1:]}")(made, path)


def _columns(graph: Plain) -> list[tuple[str, str, str, list[Any]]]:
    """For programs that have no missing values."""
    blank = {"string": "", "i64": 0, "f64": 0.0}
    return [
        (scope, name, type, [typed(graph, scope, row).get(name, blank[type]) for row in rows])
        for scope in ("nodes", "edges")
        for rows in [graph.rows[scope].values()]
        for name, type in graph.types[scope].items()
    ]


def _with_program(program: str, path: Path, graph_tool: GraphTool) -> None:
    graph = sample()
    count, ends = len(graph.rows["nodes"]), [(int(a), int(b)) for a, b in graph.ends.values()]
    if program == "igraph":
        made = igraph.Graph(count, ends, directed=True)
        for scope, name, _, values in _columns(graph):
            (made.vs if scope == "nodes" else made.es)[name] = values
        made.write(str(path))
    elif program == "graph-tool":
        types = {"string": "string", "i64": "int64_t", "f64": "double"}
        properties = {(scope, name): (types[t], v) for scope, name, t, v in _columns(graph)}
        graph_tool.save(Stored(True, count, ends, properties), path)
    else:
        made = helios.Network(directed=True)._core
        made.add_nodes(count)
        made.add_edges(ends)
        kinds = {"string": "String", "i64": "Integer", "f64": "Double"}
        for scope, name, type, values in _columns(graph):
            code = getattr(helios.AttributeScope, scope[:4].title())
            made.define_attribute(code, name, getattr(helios.AttributeType, kinds[type]), 1)
            for id, value in enumerate(values):
                made.set_attribute_value(code, name, id, value)
        (made.save_gml if path.suffix == ".gml" else made.save_node_link_json)(str(path))


@dataclass
class Layout:
    suffix: str
    name: str
    write: Callable[[Path, GraphTool], object]

    def __str__(self) -> str:
        return f"{self.suffix}-{self.name}".replace(" ", "-")

    def save(self, folder: Path, graph_tool: GraphTool) -> Path:
        self.write(path := folder / f"{self}.{self.suffix}", graph_tool)
        return path


def _spelled(suffix: str, style: str) -> Layout:
    graph = sample(prefix="" if suffix == "gml" else "v")
    if style == "no values":
        graph.types = Plain().types
        graph.rows = {scope: {id: {} for id in rows} for scope, rows in graph.rows.items()}
    if style == "no edges":
        graph.rows["edges"], graph.ends = {}, {}
    text = spell(graph, suffix, style)
    return Layout(suffix, style, lambda path, _: path.write_bytes(text.encode()))


def _dialect(name: str, prefix: str) -> Layout:
    text = json.dumps(_node_link(sample(prefix=prefix), name), indent=1)
    return Layout("json", name, lambda path, _: path.write_text(text))


def _networkx(suffix: str, kind: Any) -> Layout:
    name = f"networkx {kind.__name__}"
    return Layout(suffix, name, lambda path, _: _with_networkx(sample(prefix="v"), path, kind))


def _program(program: str, suffix: str) -> Layout:
    return Layout(suffix, program, lambda path, peer: _with_program(program, path, peer))


FORMATS = ["graphml", "gexf", "gml", "json"]
_STYLES = ["one line", "a line each", "CRLF and tabs", "edges first", "no values", "no edges"]
BY_PROGRAMS = [
    *(_networkx(s, kind) for s in FORMATS for kind in (networkx.Graph, networkx.MultiDiGraph)),
    *(_program(program, s) for program in ("igraph", "graph-tool") for s in ("graphml", "gml")),
    *(_program("helios", suffix) for suffix in ("gml", "json")),
]
LAYOUTS = [
    *BY_PROGRAMS,
    *(_spelled(suffix, style) for suffix in FORMATS for style in _STYLES),
    *(_spelled(suffix, "comments") for suffix in ("graphml", "gexf", "gml")),
    _spelled("graphml", "single quotes"),
    _spelled("gexf", "prefixed"),
    *(_dialect(name, "") for name in ("numbers", "positions")),
    *(_dialect(name, "v") for name in ("positions and ids", "graphology", "sigma")),
]
