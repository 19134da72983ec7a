"""A second writer and reader of Nexus's spec layout. The reader asserts all that it can."""

import struct
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import google_crc32c
import lmdb
import pytest
import xxhash
from pyroaring import BitMap

from support.nexus_engine import Database, Node, Rel

NONE = 2**64 - 1
NODE = struct.Struct("<QQQII")
REL = struct.Struct("<QQIIQQQ")
PAGE = 8192
BODY_SIZES = {"nodes": 255 * NODE.size, "rels": 170 * REL.size, "props": 8176, "strings": 8176}
TYPES = [type(None), bool, int, float, str, bytes]


def sample() -> Database:
    """Node 3 is deleted."""
    return Database(
        {
            0: Node({"Person"}, {"name": "Ada", "age": 31}),
            1: Node({"Admin", "Person"}, {"name": 'Zoë "Z"\n', "on": True, "misc": None}),
            2: Node(),
            4: Node({"Robot"}, {"on": False, "score": 1.0, "misc": b"\0\xff", "name": ""}),
        },
        {
            0: Rel(0, 1, "KNOWS", {"since": 2020}),
            1: Rel(1, 0, "KNOWS", {"w": 0.5}),
            2: Rel(4, 4, "OWNS"),
            3: Rel(0, 2, "OWNS"),
        },
    )


def _header(number: int, body: bytes) -> bytes:
    return struct.pack("<QIHH", number, xxhash.xxh3_64_intdigest(body) & 0xFFFFFFFF, 0, 0)


def write_store(path: Path, store: str, content: bytes | bytearray, paged: bool) -> None:
    if paged:
        size = BODY_SIZES[store]
        pieces = [bytes(content[at : at + size]) for at in range(0, len(content) or 1, size)]
        bodies = [piece.ljust(PAGE - 16, b"\0") for piece in pieces]
        content = b"".join(_header(number, body) + body for number, body in enumerate(bodies))
    (path / f"{store}.store").write_bytes(content + bytes(2 * PAGE - len(content) % PAGE))


def read_store(path: Path, store: str, paged: bool) -> bytearray:
    content = (path / f"{store}.store").read_bytes()
    if not paged:
        return bytearray(content)
    joined = bytearray()
    for number in range(-(-len(content.rstrip(b"\0")) // PAGE) or 1):
        page = content[number * PAGE :][:PAGE]
        assert page[:16] == _header(number, page[16:])
        joined += page[16:][: BODY_SIZES[store]]
    return joined


def change_store(path: Path, store: str, offset: int, data: bytes, paged: bool) -> None:
    content = read_store(path, store, paged)
    content[offset : offset + len(data)] = data
    write_store(path, store, content, paged)


def open_catalog(path: Path) -> Any:
    return lmdb.open(str(path / "catalog.mdb"), subdir=False, max_dbs=16, sync=False)


def put_rows(path: Path, tables: dict[str, dict[bytes, bytes]]) -> None:
    with open_catalog(path) as catalog, catalog.begin(write=True) as transaction:
        for table, rows in tables.items():
            handle = catalog.open_db(table.encode(), txn=transaction)
            for key, value in rows.items():
                transaction.put(key, value, db=handle)


def read_rows(path: Path, table: str) -> dict[bytes, bytes]:
    with open_catalog(path) as catalog:
        handle = catalog.open_db(table.encode(), create=False)
        with catalog.begin() as transaction:
            return dict(transaction.cursor(handle))


def read_names(path: Path, kind: str) -> dict[int, str]:
    by_id = read_rows(path, f"{kind}_id_to_name")
    assert read_rows(path, f"{kind}_name_to_id") == {name: id[::-1] for id, name in by_id.items()}
    return {int.from_bytes(id, "big"): name.decode() for id, name in by_id.items()}


def read_statistics(path: Path) -> dict[str, int]:
    rows = read_rows(path, "statistics")
    return {key.decode(): struct.unpack("<Q", value)[0] for key, value in rows.items()}


class _Properties:
    """Each chain runs backwards through the store, and equal strings are stored once."""

    def __init__(self, packed_bools: bool, checksum: Callable[[bytes], int]) -> None:
        self.packed_bools = packed_bools
        self.checksum = checksum
        self.keys: dict[str, int] = {}
        self.props = bytearray()
        self.strings = bytearray()
        self.offsets: dict[bytes, int] = {}

    def _string(self, data: bytes) -> int:
        if data not in self.offsets:
            self.offsets[data] = len(self.strings)
            length = len(data)
            while length >= 128:
                self.strings.append(length % 128 + 128)
                length //= 128
            self.strings += bytes([length]) + data + struct.pack("<I", self.checksum(data))
            self.strings += bytes(-len(self.strings) % 8)
        return self.offsets[data]

    def _value(self, value: Any) -> bytes:
        if value is None:
            return b""
        if isinstance(value, bool) and self.packed_bools:
            return bytes([value])
        if isinstance(value, str | bytes):
            value = self._string(value.encode() if isinstance(value, str) else value)
        return struct.pack("<d" if isinstance(value, float) else "<q", value)

    def add(self, properties: dict[str, Any]) -> int:
        pointer = NONE
        for key, value in reversed(properties.items()):
            head = struct.pack(
                "<II", self.keys.setdefault(key, len(self.keys)), TYPES.index(type(value))
            )
            record = head + self._value(value) + struct.pack("<Q", pointer)
            pointer = len(self.props)
            self.props += record + bytes(-len(record) % 8)
        return pointer


def write(
    database: Database,
    path: Path,
    paged: bool,
    packed_bools: bool = False,
    checksum: Callable[[bytes], int] = google_crc32c.value,
) -> Path:
    (path / "indexes").mkdir(parents=True)
    labels = sorted({label for node in database.nodes.values() for label in node.labels})
    types = sorted({rel.type for rel in database.rels.values()})
    store = _Properties(packed_bools, checksum)
    ids = range(max(database.nodes, default=-1) + 1)
    chains = [store.add(database.nodes.get(id, Node()).properties) for id in ids]
    heads: dict[int, int] = {}
    rels = bytearray()
    for rel in database.rels.values():
        older = (heads.get(end, NONE) for end in (rel.source, rel.target))
        record = (rel.source, rel.target, types.index(rel.type), 0, *older)
        heads[rel.source] = heads[rel.target] = len(rels)
        rels += REL.pack(*record, store.add(rel.properties))
    nodes = bytearray()
    for id in ids:
        bits = sum(1 << labels.index(label) for label in database.nodes.get(id, Node()).labels)
        nodes += NODE.pack(
            bits, heads.get(id, NONE), chains[id], 7 << 8 | (id not in database.nodes), 0
        )
    for name, content in zip(BODY_SIZES, (nodes, rels, store.props, store.strings), strict=True):
        write_store(path, name, content, paged)
    tables = {"metadata": {b"version": b"0.1.0"}, "statistics": {}}
    for kind, names in (("label", labels), ("type", types), ("key", list(store.keys))):
        by_id = {struct.pack(">I", id): name.encode() for id, name in enumerate(names)}
        tables[f"{kind}_id_to_name"] = by_id
        tables[f"{kind}_name_to_id"] = {name: id[::-1] for id, name in by_id.items()}
    for name, count in _counts(database, dict(enumerate(labels)), dict(enumerate(types))).items():
        tables["statistics"][name.encode()] = struct.pack("<Q", count)
    put_rows(path, tables)
    for code, label in enumerate(labels):
        (path / f"indexes/label_{code}.bitmap").write_bytes(_members(database, label).serialize())
    (path / "wal.log").touch()
    return path


def write_vectors(path: Path, vectors: dict[int, tuple[float, ...]], count_at: int = 25) -> None:
    dimension = len(next(iter(vectors.values())))
    header = struct.pack("<QIIIIB", 0x4E455855534B4E4E, 1, dimension, 16, 200, 0)
    header = (header.ljust(count_at, b"\0") + struct.pack("<Q", len(vectors))).ljust(64, b"\0")
    packed = b"".join(struct.pack(f"<{dimension}f", *vector) for vector in vectors.values())
    pairs = sorted((node, index) for index, node in enumerate(vectors))
    mapping = b"".join(struct.pack("<QQ", *pair) for pair in pairs)
    path.write_bytes(header + b"some graph" + packed + mapping)


def _members(database: Database, label: str) -> BitMap:
    return BitMap(id for id, node in database.nodes.items() if label in node.labels)


def _counts(database: Database, labels: dict[int, str], types: dict[int, str]) -> dict[str, int]:
    by_type = Counter(rel.type for rel in database.rels.values())
    counts = {f"node_count:{id}": len(_members(database, name)) for id, name in labels.items()}
    return counts | {f"rel_count:{id}": by_type[name] for id, name in types.items()}


def _records(content: bytearray, shape: struct.Struct) -> list[tuple[int, ...]]:
    count = -(-len(content.rstrip(b"\0")) // shape.size)
    return list(shape.iter_unpack(content[: count * shape.size]))


def _string(strings: bytearray, at: int) -> bytes:
    assert at % 8 == 0
    length = shift = 0
    while True:
        length |= (strings[at] & 127) << shift
        at, shift = at + 1, shift + 7
        if strings[at - 1] < 128:
            break
    data = bytes(strings[at : at + length])
    assert struct.unpack_from("<I", strings, at + length) == (google_crc32c.value(data),)
    return data


def _chain(props: bytearray, strings: bytearray, at: int) -> Iterator[tuple[int, Any]]:
    while at != NONE:
        assert at % 8 == 0
        key, code = struct.unpack_from("<II", props, at)
        kind = TYPES[code]
        (value,) = struct.unpack_from("<d" if kind is float else "<q", props, at + 8)
        if kind in (str, bytes):
            value = _string(strings, value).decode() if kind is str else _string(strings, value)
        yield key, kind(value) if code else None
        (at,) = struct.unpack_from("<Q", props, at + (16 if code else 8))


def _linked(rels: list[tuple[int, ...]], node: int, pointer: int, outgoing: bool) -> list[int]:
    """The two walks of the specification."""
    found = []
    while pointer != NONE:
        assert pointer % REL.size == 0
        source, target, _, _, next_source, next_target, _ = rels[pointer // REL.size]
        mine = (source if outgoing else target) == node
        found += [pointer // REL.size] * mine
        pointer = next_source if mine == outgoing else next_target
    return sorted(found)


def read(path: Path, paged: bool) -> Database:
    labels, types, keys = (read_names(path, kind) for kind in ("label", "type", "key"))
    nodes, rel_bytes, props, strings = (read_store(path, name, paged) for name in BODY_SIZES)

    def properties(pointer: int) -> dict[str, Any]:
        return {keys[key]: value for key, value in _chain(props, strings, pointer)}

    rels = _records(rel_bytes, REL)
    database = Database({}, {})
    ends: dict[tuple[int, bool], list[int]] = {}
    for id, (source, target, code, *_, pointer) in enumerate(rels):
        database.rels[id] = Rel(source, target, types[code], properties(pointer))
        ends.setdefault((source, True), []).append(id)
        ends.setdefault((target, False), []).append(id)
    for id, (bits, first, pointer, flags, _) in enumerate(_records(nodes, NODE)):
        if not flags & 1:
            names = {labels[bit] for bit in range(bits.bit_length()) if bits >> bit & 1}
            database.nodes[id] = Node(names, properties(pointer))
            for outgoing in (True, False):
                assert _linked(rels, id, first, outgoing) == ends.pop((id, outgoing), [])
    assert not ends
    assert _counts(database, labels, types).items() <= read_statistics(path).items()
    for code, label in labels.items():
        file = path / f"indexes/label_{code}.bitmap"
        listed = BitMap.deserialize(file.read_bytes()) if file.exists() else BitMap()
        assert listed == _members(database, label)
    return database


@pytest.fixture(params=[False, True], ids=["flat", "paged"])
def paged(request: pytest.FixtureRequest) -> bool:
    return bool(request.param)


@pytest.fixture
def data(tmp_path: Path, paged: bool) -> Path:
    return write(sample(), tmp_path / "data", paged)
