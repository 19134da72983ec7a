"""Nexus directories of both layouts, from the tests' own writers."""

import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fuzz.seeds.pack import files_below, pack
from support import nexus_engine, nexus_spec

Members = dict[str, bytes]


def _tables(catalog: Any) -> Members:
    with catalog, catalog.begin() as transaction:
        names = [name for name, _ in transaction.cursor()]
        rows = {
            name: list(transaction.cursor(catalog.open_db(name, transaction))) for name in names
        }
    return {
        f"+{name.decode()}": b"".join(bytes([len(part)]) + part for row in table for part in row)
        for name, table in rows.items()
    }


def _files(folder: Path) -> Members:
    return {
        name: content.rstrip(b"\0") if name.endswith(".store") else content
        for name, content in files_below(folder).items()
        if not name.startswith("catalog.mdb")
    }


def _journal(name: bytes, offset: int, new: bytes, old: bytes) -> bytes:
    writes = struct.pack("<3Q", offset, len(new), len(old)) + new + old
    return b"heliosfs journal 1\n" + struct.pack("<3Q", len(name), len(writes), 256) + name + writes


def _engine_extras() -> Iterator[Members]:
    frames = [(0x10, struct.pack("<IQQ", 3, 7, 5)), (0x20, bytes(32)), (0x60, bytes(20) + b"id")]
    log = (struct.pack("<xBBI", 1, kind, len(data)) + data + bytes(4) for kind, data in frames)
    yield {"wal.log": b"".join(log)}
    yield {"adjacency.outgoing.store": struct.pack("<Q3I2Q", 0, 1, 0, 16, 4, 4)}
    meta = {"entity": 0, "labels_or_types": ["Person"], "properties": ["name"]}
    yield {"indexes/fulltext/people/_meta.json": json.dumps(meta).encode()}
    yield {".heliosfs-journal": _journal(b"nodes.store", 0, b"\2\0", b"\1\0")}


def engine(scratch: Path) -> Iterator[bytes]:
    folder = nexus_engine.write(nexus_engine.sample(), scratch / "data")
    files, tables = _files(folder), _tables(nexus_engine.open_catalog(folder))
    # Reading a catalog takes a process of its own, so inputs without one run much faster.
    for extras in ({}, *_engine_extras()):
        yield from (pack("", (files | extras | catalog).items()) for catalog in ({}, tables))
    nexus_engine.put_names(folder, "key", ["name", "age"])
    for kind in (0, 1):
        rule = {struct.pack("<II", 1, 0): struct.pack("<III", kind, 1, 0)}
        nexus_engine.put_rows(folder, "constraints", rule)
        yield pack("", (files | _tables(nexus_engine.open_catalog(folder))).items())


def spec(scratch: Path) -> Iterator[bytes]:
    for packed_bools in (False, True):
        folder = nexus_spec.write(
            nexus_spec.sample(), scratch / str(packed_bools), False, packed_bools
        )
        vectors: dict[int, tuple[float, ...]] = {0: (1.0, 2.0), 4: (0.5, 0.0)}
        nexus_spec.write_vectors(folder / "indexes/hnsw_1.bin", vectors, 25 + 7 * packed_bools)
        (folder / "indexes/fulltext_1.idx").write_text("index")
        statistics = {b"ndv:1:0": bytes(8), b"avg_degree:1:0": bytes(8)}
        nexus_spec.put_rows(folder, {"statistics": statistics})
        files, tables = _files(folder), _tables(nexus_spec.open_catalog(folder))
        for heading in ("flat", "paged"):
            yield from (pack(heading, (files | catalog).items()) for catalog in ({}, tables))
