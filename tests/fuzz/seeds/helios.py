"""BXNet, ZXNet and XNET files: from helios-network, from the unit tests, and from a writer here."""

import codecs
import gzip
import re
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

from support.graphs import sample_graph, save_with_helios
from support.program import ROOT
from support.random_graphs import random_graph
from support.saved_views import viewed_graph

SLOTS = 3


class Column(NamedTuple):
    type: int
    flags: int
    dimension: int
    width: int
    values: bytes


_MEMBERS = struct.pack("<Q4IQ3i", SLOTS + 1, 0, 2, 2, 3, 3, 0, 5, 5)
_COLUMNS = [
    Column(0, 0, 1, 0, b"\3\0\0\0Ada" + b"\xff" * 4 + bytes(4)),
    Column(0, 0, 2, 0, b"\1\0\0\0;" * 2 * SLOTS),
    Column(1, 0, 1, 1, b"\0\1\2"),
    Column(2, 0, 2, 4, struct.pack("<6f", 0.1, -0.0, 1e-40, float("nan"), 1, 2)),
    Column(3, 0, 1, 4, struct.pack("<3i", -1, 0, 7)),
    Column(5, 0, 1, 8, struct.pack("<3d", 0.1, 1e300, float("inf"))),
    Column(6, 1, 1, 4, struct.pack("<3i", 5, -1, 9)),
    Column(6, 0, 2, 4, struct.pack("<6i", *range(6))),
    Column(10, 0, 1, 8, struct.pack("<3Q", 2**64 - 1, 0, 1)),
    Column(11, 1, 1, 0, _MEMBERS),
    Column(11, 9, 1, 0, _MEMBERS + struct.pack("<3f", 0.5, 1, 2)),
]
_DICTIONARY = struct.pack("<IiI3siI3s", 2, 0, 3, b"red", 5, 3, b"a;b")


def _fields(*contents: bytes) -> bytes:
    return b"".join(struct.pack("<Q", len(content)) + content for content in contents)


def _listing(entries: Iterable[bytes]) -> bytes:
    listed = list(entries)
    return _fields(struct.pack("<II", len(listed), 0)) + b"".join(listed)


def _declaration(name: bytes, column: Column, slots: int) -> bytes:
    descriptor = struct.pack("<BxHII4xQ", *column[:4], slots)
    return _fields(name, descriptor, _DICTIONARY * (column.flags & 1))


def _tiny_bxnet(codec: int, node: Column, edge: Column) -> bytes:
    """Helios pads to hundreds of slots, where most mutations would be lost. The target fills in
    the sums, and the counts that repeat META."""
    title = Column(0, 0, 1, 0, b"\2\0\0\0hi")
    scopes = [({b"a": node, b"b": _COLUMNS[4]}, SLOTS), ({b"w": edge}, SLOTS), ({b"t": title}, 1)]
    chunks = {
        b"META": _fields(struct.pack("<8Q", 1, 2, 2, SLOTS, SLOTS, 2, 1, 1)),
        b"NODE": _fields(b"\1\0\1"),
        b"EDGE": _fields(b"\1\1\0", struct.pack("<6Q", 0, 2, 2, 2, 1, 0)),
    }
    for id, (columns, slots) in zip((b"NATT", b"EATT", b"GATT"), scopes, strict=True):
        chunks[id] = _listing(_declaration(*each, slots) for each in columns.items())
    for id, (columns, _) in zip((b"NVAL", b"EVAL", b"GVAL"), scopes, strict=True):
        chunks[id] = _listing(_fields(name, column.values) for name, column in columns.items())
    header = struct.pack("<8sHHIII", b"ZXNETFMT", 1, 0, 0, codec, 1).ljust(64, b"\0")
    body = b"".join(id + bytes(4) + _fields(payload) for id, payload in chunks.items())
    footer = (
        b"ZXFOOTER" + struct.pack("<Q", len(chunks)) + b"".join(id + bytes(20) for id in chunks)
    )
    return header + body + footer.ljust(512, b"\0")


def bxnet(scratch: Path) -> Iterator[bytes]:
    for number, column in enumerate(_COLUMNS):
        yield _tiny_bxnet(number % 2, column, _COLUMNS[number - 3])
    for suffix in ("bxnet", "zxnet"):
        yield save_with_helios(sample_graph(), scratch / f"graph.{suffix}").read_bytes()


def _texts_of_the_unit_tests() -> Iterator[bytes]:
    source = (ROOT / "tests/formats/xnet/texts.c").read_bytes()
    for sample in source.split(b"sample_texts[] = {")[1].split(b"NULL")[0].split(b'",\n')[:-1]:
        literals = re.findall(rb'"((?:\\.|[^"\\])*)"', sample + b'"')
        yield codecs.decode(b"".join(literals), "unicode_escape").encode("latin-1")


def xnet(scratch: Path) -> Iterator[bytes]:
    for graph in [sample_graph(), *(random_graph(Random(n), "xnet", 2, 3) for n in range(4))]:
        yield save_with_helios(graph, scratch / "graph.xnet").read_bytes()
    yield save_with_helios(viewed_graph(), scratch / "graph.xnet").read_bytes()
    yield b'#vertices 1\n#v "a" n\n1\n2\n## c\n3\n#edges\n'
    for text in _texts_of_the_unit_tests():
        yield from (text, b"Z" + text)
    legacy = '#vertices 2\n"é"\n"b"\n#edges weighted\n0 1 2\n'
    yield from (legacy.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252"))
    yield gzip.compress(legacy.encode(), mtime=0)
