"""The seeded graph, as the arrays that its files are made from and results are checked against."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

FORMATS = {"zxnet": "ZXNet", "bxnet": "BXNet", "xnet": "XNET"}
EDGES_PER_NODE = 5
CATEGORIES = [f"group {code}" for code in range(20)]


@dataclass(frozen=True)
class Graph:
    nodes: int

    @property
    def edges(self) -> int:
        return self.nodes * EDGES_PER_NODE

    def random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.nodes, stream])

    @staticmethod
    def label(node: int) -> str:
        return f"node number {node}"

    @cached_property
    def label_text(self) -> bytes:
        return "".join(f"{self.label(node)}\n" for node in range(self.nodes)).encode()

    @cached_property
    def ends(self) -> NDArray[np.int64]:
        """Sources, then targets."""
        return self.random(0).integers(self.nodes, size=(2, self.edges))

    @cached_property
    def position(self) -> NDArray[np.float32]:
        return self.random(1).random((self.nodes, 3), np.float32)

    @cached_property
    def year(self) -> NDArray[np.int32]:
        return self.random(2).integers(1900, 2030, self.nodes, np.int32)

    @cached_property
    def category(self) -> NDArray[np.int32]:
        return self.random(3).integers(len(CATEGORIES), size=self.nodes, dtype=np.int32)

    @cached_property
    def weight(self) -> NDArray[np.float32]:
        return self.random(4).random(self.edges, np.float32)

    @cached_property
    def largest_component(self) -> int:
        """Its size, by passing the least id along the edges until nothing changes."""
        sources, targets = self.ends
        least = np.arange(self.nodes)
        while np.any(least[sources] != least[targets]):
            lower = np.minimum(least[sources], least[targets])
            np.minimum.at(least, sources, lower)
            np.minimum.at(least, targets, lower)
        return int(np.bincount(least).max())

    def neighbors(self, node: int) -> set[int]:
        sources, targets = self.ends
        return {*targets[sources == node].tolist(), *sources[targets == node].tolist()}


def floats(text: bytes) -> NDArray[np.float32]:
    return np.fromstring(text, np.float32, sep=" ")
