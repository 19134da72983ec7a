"""graph-tool's .gt files, written byte by byte, for what graph-tool itself will not write."""

import struct
from dataclasses import dataclass, field
from typing import Any

SCALARS = ["bool", "int16_t", "int32_t", "int64_t", "double", "long double", "string"]
TYPES = [*SCALARS, *(f"vector<{scalar}>" for scalar in SCALARS), "python::object"]
SCOPES = ["graph", "nodes", "edges"]
_LETTERS = {"bool": "B", "int16_t": "h", "int32_t": "i", "int64_t": "q", "double": "d"}


@dataclass
class Stored:
    """A graph as a file has it. Edges are in the order of their sources."""

    directed: bool = True
    nodes: int = 0
    edges: list[tuple[int, int]] = field(default_factory=list)
    # By scope and name: a type, and a value for each row.
    properties: dict[tuple[str, str], tuple[str, list[Any]]] = field(default_factory=dict)


def _value(order: str, type: str, value: Any) -> bytes:
    """Bytes stand for themselves where a number is expected."""
    if type.startswith("vector<"):
        items = (_value(order, type[7:-1], item) for item in value)
        return struct.pack(order + "Q", len(value)) + b"".join(items)
    if type in ("string", "python::object"):
        data: bytes = value.encode() if isinstance(value, str) else value
        return struct.pack(order + "Q", len(data)) + data
    return value if isinstance(value, bytes) else struct.pack(order + _LETTERS[type], value)


def gt_bytes(graph: Stored, order: str = "<", comment: str = "") -> bytes:
    letter = "B" if graph.nodes < 2**8 else "H" if graph.nodes < 2**16 else "I"
    lists: list[list[int]] = [[] for _ in range(graph.nodes)]
    for source, target in graph.edges:
        lists[source].append(target)
    parts = [b"\xe2\x9b\xbe gt\x01", bytes([order == ">"]), _value(order, "string", comment)]
    parts.append(struct.pack(order + "BQ", graph.directed, graph.nodes))
    parts += (struct.pack(f"{order}Q{len(each)}{letter}", len(each), *each) for each in lists)
    parts.append(struct.pack(order + "Q", len(graph.properties)))
    for (scope, name), (type, values) in graph.properties.items():
        parts += bytes([SCOPES.index(scope)]), _value(order, "string", name)
        parts.append(bytes([TYPES.index(type)]))
        parts += (_value(order, type, value) for value in values)
    return b"".join(parts)


def every_plain_type() -> Stored:
    """Three nodes and three edges, with each type but long doubles and pickles."""
    columns: dict[str, tuple[str, list[Any]]] = {
        "flag": ("bool", [1, 0, 1]),
        "short": ("int16_t", [-32768, 7, 32767]),
        "int": ("int32_t", [-70000, 0, 70000]),
        "long": ("int64_t", [-(2**63), 1, 2**62]),
        "real": ("double", [0.1, -2.0, 1e300]),
        "text": ("string", ["é\tx", "", "東京"]),
        "pos": ("vector<double>", [[0.5, 1.0], [2.0, 3.0], [4.0, -5.0]]),
        "shorts": ("vector<int16_t>", [[-1, 2], [3, 4], [5, 6]]),
        "pairs": ("vector<string>", [["a;b", ""], ["c", "d"], ["e", "f"]]),
        "single": ("vector<int32_t>", [[-1], [2], [3]]),
        "flags": ("vector<bool>", [[1, 0], [], [1]]),
        "few": ("vector<int16_t>", [[-3], [], [1, 2]]),
        "longs": ("vector<int64_t>", [[2**62], [], [1, 2]]),
        "reals": ("vector<double>", [[1.0, float("inf")], [], [0.25]]),
        "words": ("vector<string>", [['say "x"\n'], [], ["a", "é"]]),
    }
    graph = Stored(True, 3, [(0, 2), (0, 1), (2, 2)])
    graph.properties["graph", "title"] = ("string", ["types"])
    graph.properties |= {("nodes", name): column for name, column in columns.items()}
    graph.properties["edges", "weight"] = ("double", [1.5, 2.5, 3.5])
    graph.properties["edges", "note"] = ("string", ["a", "bb", "ccc"])
    return graph
