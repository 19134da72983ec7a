"""Seeded random graphs, in every type that helios-network can set and the format can store."""

import math
import struct
from random import Random
from typing import Any

from support.graphs import Attribute, Graph

_RANGES = {
    "i32": (-(2**31), 2**31 - 1),
    "u32": (0, 2**32 - 1),
    "i64": (-(2**63), 2**63 - 1),
    "u64": (0, 2**64 - 1),
}
_PIECES = [*"abcXYZ019 \"'#;:,%\\\t\n\r", "\\N", "é", "東京", "🙂", "true", "1.50"]
_LABELS = ["red", "dark blue", "a;b", 'say "x"', "#1", "7", "São", "tab\there", "x:y"]


def storable_types(suffix: str) -> list[tuple[str, int]]:
    kinds = ["f32", "category", "string", *_RANGES, *([] if suffix == "xnet" else ["bool", "f64"])]
    kinds = ["bool", "i32", "i64", "f64", "string"] if suffix == "gt" else kinds
    types = [(kind, dimension) for kind in kinds for dimension in (1, 3)]
    return [each for each in types if suffix != "xnet" or each != ("string", 3)]


def random_float(random: Random, kind: str) -> float:
    if random.random() < 0.2:
        return random.choice([0.0, -0.0, 1.0, math.inf, -math.inf, math.nan])
    largest = 30 if kind == "f32" else 300
    exponent = random.choice([0, 2, random.randint(-largest, largest)])
    value = random.uniform(-1, 1) * 10.0**exponent
    return float(struct.unpack("f", struct.pack("f", value))[0]) if kind == "f32" else value


def random_element(random: Random, attribute: Attribute, suffix: str) -> Any:
    if attribute.kind in _RANGES:
        low, high = _RANGES[attribute.kind]
        return random.choice([low, high, random.randint(0, 99), random.randint(low, high)])
    if attribute.kind == "bool":
        return random.random() < 0.5
    if attribute.kind == "category":
        return random.choice([None, *attribute.labels.values()])
    if attribute.kind != "string":
        return random_float(random, attribute.kind)
    if suffix not in ("xnet", "gt") and random.random() < 0.1:
        return None
    return "".join(random.choices(_PIECES, k=random.randint(0, 6)))


def random_value(random: Random, attribute: Attribute, suffix: str) -> Any:
    elements = tuple(random_element(random, attribute, suffix) for _ in range(attribute.dimension))
    return elements if attribute.dimension > 1 else elements[0]


def randomize(random: Random, attribute: Attribute, ids: list[int], suffix: str) -> None:
    attribute.values.update({id: random_value(random, attribute, suffix) for id in ids})


def random_graph(random: Random, suffix: str, size: int, attributes: int | None = None) -> Graph:
    """Each scope has `attributes` attributes, or one of each type. Binary graphs have gaps."""
    graph = Graph(random.random() < 0.5, sorted(random.sample(range(size + size // 2), size)))
    for id in sorted(random.sample(range(size * 3), size * 2)):
        graph.edges[id] = (random.choice(graph.nodes), random.choice(graph.nodes))
    types = storable_types(suffix)
    for scope in graph.attrs:
        for kind, dimension in types if attributes is None else random.sample(types, attributes):
            attribute = Attribute(kind, {}, dimension)
            if kind == "category":
                codes = sorted(random.sample(range(20), 4))
                attribute.labels = dict(zip(codes, random.sample(_LABELS, 4), strict=True))
            randomize(random, attribute, graph.ids(scope), suffix)
            graph.attrs[scope][f"{kind}x{dimension}"] = attribute
    return graph.renumbered() if suffix == "xnet" else graph
