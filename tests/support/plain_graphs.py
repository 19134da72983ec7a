"""A graph with ids and values as plain text, and its way from a mount."""

import copy
import re
from dataclasses import dataclass, field
from itertools import zip_longest
from urllib.parse import unquote

from support.mounts import Mount
from support.text import MISSING, escape

SCOPES = ("nodes", "edges", "graph")
Values = dict[str, str]  # a missing value is absent


@dataclass
class Plain:
    """The graph's own values are the row "". Edges are in the order of the file."""

    directed: bool = False
    types: dict[str, dict[str, str]] = field(default_factory=lambda: {s: {} for s in SCOPES})
    rows: dict[str, dict[str, Values]] = field(
        default_factory=lambda: {"nodes": {}, "edges": {}, "graph": {"": {}}}
    )
    ends: dict[str, tuple[str, str]] = field(default_factory=dict)

    def remove(self, scope: str, id: str) -> None:
        del self.rows[scope][id]
        if scope == "edges":
            del self.ends[id]
        for edge in [edge for edge, ends in self.ends.items() if scope == "nodes" and id in ends]:
            self.remove("edges", edge)

    def redirect(self, new: dict[str, str]) -> None:
        self.ends = {id: (new.get(a, a), new.get(b, b)) for id, (a, b) in self.ends.items()}

    def rename_nodes(self, new: dict[str, str]) -> None:
        self.rows["nodes"] = {new.get(id, id): row for id, row in self.rows["nodes"].items()}
        self.redirect(new)

    def edges(self) -> list[tuple[tuple[str, str], Values]]:
        return [(self.ends[id], row) for id, row in self.rows["edges"].items()]

    def by_position(self) -> "Plain":
        """A copy whose nodes are numbered from 0."""
        other = copy.deepcopy(self)
        other.rename_nodes({id: str(number) for number, id in enumerate(self.rows["nodes"])})
        return other


def unescape(text: str) -> str:
    plain = {"t": "\t", "n": "\n", "r": "\r", "e": ""}
    return re.sub(
        r"\\x([0-7].)|\\(.)", lambda m: chr(int(m[1], 16)) if m[1] else plain.get(m[2], m[2]), text
    )


def cell(value: str | None) -> str:
    return MISSING if value is None else re.sub('^"', r'\\"', escape(value))


def file_name(name: str) -> str:
    return re.sub(r"^\.|[/\0-\x1f\x7f]|%(?=[0-9a-fA-F]{2})", lambda m: f"%{ord(m[0]):02X}", name)


def shown(mount: Mount) -> Plain:
    def table(path: str) -> list[list[str]]:
        return [line.split("\t") for line in mount.read(path).split("\n")[:-1]]

    graph = Plain(mount.read("graph/directed") == "true\n")
    for scope in SCOPES:
        graph.types[scope] = {unquote(name): type for name, type in table(f"{scope}/schema")}
    for scope, keys in ("nodes", 1), ("edges", 3):
        for row in table(f"{scope}/table.tsv")[1:]:
            id, *ends = map(unescape, row[:keys])
            cells = zip(graph.types[scope], row[keys:], strict=True)
            graph.rows[scope][id] = {
                name: re.sub(r'^\\"', '"', v) if graph.types[scope][name] == "json" else unescape(v)
                for name, v in cells
                if v != MISSING
            }
            if ends:
                graph.ends[id] = ends[0], ends[1]
    for name in graph.types["graph"]:
        if value := mount.read(f"graph/attrs/{file_name(name)}"):
            graph.rows["graph"][""][name] = value[:-1]
    return graph


def assert_same_content(actual: Plain, expected: Plain) -> None:
    """Apart from what a file need not keep: the numbers of edges, and types that it infers."""
    assert actual.directed == expected.directed
    for found, wanted in zip_longest(_elements(actual), _elements(expected)):
        assert found == wanted, f"{found} should be {wanted}"


def _elements(graph: Plain) -> list[tuple[object, Values]]:
    usual = {"directed": str(graph.directed).lower()}
    edges = [(ends, usual | row) for ends, row in graph.edges()]
    return [*graph.rows["graph"].items(), *sorted(graph.rows["nodes"].items()), *edges]
