"""The text that a mount must show for a graph, worked out without heliosfs."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy

from support.graphs import Attribute, Graph

MISSING = "\\N"
_ESCAPES = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"}


def lines(items: Iterable[object]) -> str:
    return "".join(f"{item}\n" for item in items)


def rows(items: Iterable[Iterable[object]]) -> str:
    return lines("\t".join(map(str, row)) for row in items)


def escape(text: str) -> str:
    return re.sub(r"[\\\0-\x1f\x7f]", lambda m: _ESCAPES.get(m[0], f"\\x{ord(m[0]):02x}"), text)


def float_text(value: float, kind: str) -> str:
    if not math.isfinite(value):
        return str(value)
    number = numpy.float32(value) if kind == "f32" else numpy.float64(value)
    digits, exponent = numpy.format_float_scientific(number, trim="-").split("e")
    if not -7 < int(exponent) < 21:
        return f"{digits}e{int(exponent):+}"
    return numpy.format_float_positional(numpy.float64(f"{digits}e{exponent}"), trim="-")


def element_text(kind: str, value: Any) -> str:
    if value is None:
        return MISSING
    if kind in ("f32", "f64"):
        return float_text(value, kind)
    if kind == "bool":
        return "true" if value else "false"
    return escape(str(value))


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, tuple) and all(part is None for part in value))


def value_text(attribute: Attribute, value: Any) -> str:
    """A line of a column."""
    if is_missing(value):
        return MISSING
    if attribute.dimension == 1:
        return element_text(attribute.kind, value)
    parts = [element_text(attribute.kind, element) for element in value]
    if attribute.kind in ("string", "category"):
        return ";".join(part.replace(";", "\\;") for part in parts)
    return " ".join(parts)


def single_text(attribute: Attribute, value: Any) -> str:
    """A file that holds one value."""
    if is_missing(value):
        return ""
    raw = attribute.kind == "string" and attribute.dimension == 1
    return f"{value if raw else value_text(attribute, value)}\n"


def type_text(attribute: Attribute) -> str:
    return attribute.kind + (f"[{attribute.dimension}]" if attribute.dimension > 1 else "")


def column_text(graph: Graph, scope: str, name: str) -> str:
    attribute = graph.attrs[scope][name]
    if scope == "graph":
        return single_text(attribute, attribute.values[0])
    return lines(value_text(attribute, value) for value in graph.column(scope, name))


def schema_text(graph: Graph, scope: str) -> str:
    return rows((name, type_text(each)) for name, each in sorted(graph.attrs[scope].items()))


def categories_text(attribute: Attribute) -> str:
    return rows((code, escape(label)) for code, label in sorted(attribute.labels.items()))


def table_rows(graph: Graph, scope: str) -> list[list[str]]:
    """The header, then a row for each element."""
    names = sorted(graph.attrs[scope])
    table = [["id", *(["source", "target"] if scope == "edges" else []), *names]]
    for id in graph.ids(scope):
        keys = [id, *(graph.edges[id] if scope == "edges" else ())]
        attributes = (graph.attrs[scope][name] for name in names)
        cells = (re.sub('^"', r'\\"', value_text(each, each.values[id])) for each in attributes)
        table.append([*map(str, keys), *cells])
    return table


def edge_list_text(graph: Graph) -> str:
    return rows(graph.edges[id] for id in graph.ids("edges"))


def tree_text(graph: Graph) -> dict[str, str]:
    """Every listed file below graph/, nodes/ and edges/."""
    tree = {
        "graph/directed": element_text("bool", graph.directed) + "\n",
        "edges/list": edge_list_text(graph),
    }
    for scope in ("nodes", "edges"):
        tree[f"{scope}/count"] = f"{len(graph.ids(scope))}\n"
        tree[f"{scope}/ids"] = lines(graph.ids(scope))
        tree[f"{scope}/table.tsv"] = rows(table_rows(graph, scope))
    for scope, attributes in graph.attrs.items():
        tree[f"{scope}/schema"] = schema_text(graph, scope)
        for name, attribute in attributes.items():
            tree[f"{scope}/attrs/{name}"] = column_text(graph, scope, name)
            if attribute.kind == "category":
                tree[f"{scope}/categories/{name}"] = categories_text(attribute)
    return tree
