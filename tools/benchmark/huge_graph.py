"""A seeded BXNet of any size, written a stretch at a time. Helios would hold it all in memory."""

import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

EDGES_PER_NODE = 10
STRETCH = 1 << 22
F32, I32 = 2, 3  # BXNet's type ids

Field = tuple[int, Iterable[Any]]  # its size, and its bytes in pieces


def _whole(data: bytes) -> Field:
    return len(data), [data]


@dataclass(frozen=True)
class HugeGraph:
    nodes: int

    @property
    def edges(self) -> int:
        return self.nodes * EDGES_PER_NODE

    def _stretches(
        self, stream: int, rows: int, make: Callable[[np.random.Generator, int], NDArray[Any]]
    ) -> Iterator[NDArray[Any]]:
        random = np.random.default_rng([self.nodes, stream])
        return (make(random, min(STRETCH, rows - first)) for first in range(0, rows, STRETCH))

    def ends(self) -> Iterator[NDArray[Any]]:
        return self._stretches(0, self.edges, lambda r, n: r.integers(self.nodes, size=(n, 2)))

    def weights(self) -> Iterator[NDArray[Any]]:
        return self._stretches(1, self.edges, lambda r, n: r.random(n, np.float32))

    def _node_columns(self) -> dict[str, tuple[int, int, Iterator[NDArray[Any]]]]:
        def of(stream: int, make: Callable[[np.random.Generator, int], Any]) -> Any:
            return self._stretches(stream, self.nodes, make)

        return {
            "group": (I32, 1, of(2, lambda r, n: r.integers(20, size=n, dtype=np.int32))),
            "position": (F32, 3, of(3, lambda r, n: r.random((n, 3), np.float32))),
            "year": (I32, 1, of(4, lambda r, n: r.integers(1900, 2030, n, np.int32))),
        }

    def _chunks(self, counts: bytes, attributes: bytes) -> dict[bytes, list[Field]]:
        def active(rows: int) -> Field:
            return rows, self._stretches(0, rows, lambda _, n: np.ones(n, np.uint8))

        chunks = {
            b"META": [_whole(struct.pack("<Q", 1) + 2 * counts + attributes)],
            b"NODE": [active(self.nodes)],
            b"EDGE": [active(self.edges), (16 * self.edges, self.ends())],
        }
        scopes = [
            (b"N", self.nodes, self._node_columns()),
            (b"E", self.edges, {"weight": (F32, 1, self.weights())}),
            (b"G", 1, {}),
        ]
        values = {}
        for letter, rows, columns in scopes:
            count = _whole(struct.pack("<Q", len(columns)))
            chunks[letter + b"ATT"], values[letter + b"VAL"] = [count], [count]
            for name, (type, dimension, pieces) in columns.items():
                descriptor = struct.pack("<BxHIIIQ", type, 0, dimension, 4, 0, rows)
                chunks[letter + b"ATT"] += map(_whole, [name.encode(), descriptor, b""])
                values[letter + b"VAL"] += [_whole(name.encode()), (4 * dimension * rows, pieces)]
        return chunks | values

    def write(self, path: Path) -> None:
        counts = struct.pack("<2Q", self.nodes, self.edges)
        attributes = struct.pack("<3Q", len(self._node_columns()), 1, 0)
        crc, directory = 0, b""
        with path.open("wb") as file:

            def put(data: Any) -> None:
                nonlocal crc
                crc = zlib.crc32(data, crc)
                file.write(data)

            put(struct.pack("<8sHHIIIQ", b"ZXNETFMT", 1, 0, 0, 0, 1, 0) + 2 * counts)
            for name, fields in (chunks := self._chunks(counts, attributes)).items():
                size = sum(8 + size for size, _ in fields)
                directory += struct.pack("<4sIQQ", name, 0, file.tell(), size)
                put(struct.pack("<4sIQ", name, 0, size))
                for size, pieces in fields:
                    put(struct.pack("<Q", size))
                    for piece in pieces:
                        put(piece)
            footer = b"ZXFOOTER", len(chunks), directory, counts, attributes, crc
            file.write(struct.pack("<8sI4x384s16s24sI68x", *footer))
