"""A second writer and reader of Nexus's engine layout. It reads as strictly as Nexus 2.x does."""

import json
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import lmdb

NODE = struct.Struct("<QQQII")
REL = struct.Struct("<QQIQQQII")
ENTRY = struct.Struct("<QBI")
STORE_BYTES = 1 << 16


@dataclass
class Node:
    labels: set[str] = field(default_factory=set)
    properties: dict[str, Any] = field(default_factory=dict)


@dataclass
class Rel:
    source: int
    target: int
    type: str
    properties: dict[str, Any] = field(default_factory=dict)


@dataclass
class Database:
    nodes: dict[int, Node]
    rels: dict[int, Rel]


def sample() -> Database:
    """Node 3 and relationship 1 are deleted."""
    return Database(
        {
            0: Node({"Person"}, {"age": 31, "name": "Ada"}),
            1: Node({"Admin", "Person"}, {"name": 'Zoë "Z"\n', "score": 1.0, "tags": ["a", None]}),
            2: Node(),
            4: Node({"Robot"}, {"big": 2**64 - 1, "on": True, "type": "arm"}),
        },
        {
            0: Rel(0, 1, "KNOWS", {"since": 2020}),
            2: Rel(1, 0, "KNOWS", {"w": 0.5}),
            3: Rel(4, 4, "OWNS"),
            4: Rel(0, 2, "OWNS"),
        },
    )


def compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False, sort_keys=True)


def entry(kind: int, element: int, payload: bytes) -> bytes:
    return ENTRY.pack(element, kind, len(payload)) + payload


def open_catalog(path: Path) -> Any:
    return lmdb.open(str(path / "catalog.mdb"), max_dbs=17, map_size=1 << 20, sync=False)


def put_rows(path: Path, table: str, rows: dict[bytes, bytes]) -> None:
    with open_catalog(path) as catalog, catalog.begin(write=True) as transaction:
        handle = catalog.open_db(table.encode(), txn=transaction)
        for key, value in rows.items():
            transaction.put(key, value, db=handle)


def read_rows(path: Path, table: str) -> dict[bytes, bytes]:
    with open_catalog(path) as catalog:
        handle = catalog.open_db(table.encode())
        with catalog.begin() as transaction:
            return dict(transaction.cursor(handle))


def id_of(path: Path, kind: str, name: str) -> int:
    return {each: code for code, each in read_names(path, kind).items()}[name]


def put_names(path: Path, kind: str, names: list[str]) -> None:
    ids = {name.encode(): struct.pack("<I", code) for code, name in enumerate(names)}
    put_rows(path, f"{kind}_name_to_id", ids)
    put_rows(path, f"{kind}_id_to_name", {code: name for name, code in ids.items()})


def read_names(path: Path, kind: str) -> dict[int, str]:
    with open_catalog(path) as catalog:
        tables = [catalog.open_db(f"{kind}_{way}".encode()) for way in ("name_to_id", "id_to_name")]
        with catalog.begin() as transaction:
            ids, names = (dict(transaction.cursor(table)) for table in tables)
    assert names == {code: name for name, code in ids.items()}
    return {int.from_bytes(code, "little"): name.decode() for code, name in names.items()}


def write_store(path: Path, content: bytes | bytearray) -> None:
    path.write_bytes(content + bytes(max(STORE_BYTES - len(content), ENTRY.size)))


def poke(path: Path, offset: int, data: bytes) -> None:
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(data)


def write(database: Database, path: Path) -> Path:
    path.mkdir()
    labels = sorted({label for node in database.nodes.values() for label in node.labels})
    types = sorted({rel.type for rel in database.rels.values()})
    put_names(path, "label", labels)
    put_names(path, "type", types)
    elements: list[Node | Rel] = [*database.nodes.values(), *database.rels.values()]
    put_names(path, "key", sorted({key for each in elements for key in each.properties if key}))
    store, nodes, rels = bytearray(1), bytearray(), bytearray()
    heads: dict[int, int] = {}

    def append(kind: int, element: int, properties: dict[str, Any]) -> int:
        offset = len(store) if properties else 0
        store.extend(entry(kind, element, compact(properties).encode()) if properties else b"")
        return offset

    pointers = {slot: append(0, slot, node.properties) for slot, node in database.nodes.items()}
    for slot in range(max(database.rels, default=-1) + 1):
        if rel := database.rels.get(slot):
            links = heads.get(rel.source, 0), heads.get(rel.target, 0)
            pointer = append(1, slot, rel.properties)
            rels += REL.pack(rel.source, rel.target, types.index(rel.type), *links, pointer, 2, 0)
            heads[rel.source] = slot + 1
        else:
            rels += REL.pack(0, 0, 0, 0, 0, 0, 1, 0)
    for slot in range(max(database.nodes, default=-1) + 1):
        node = database.nodes.get(slot)
        bits = sum(1 << labels.index(label) for label in node.labels) if node else 0
        nodes += NODE.pack(bits, heads.get(slot, 0), pointers.get(slot, 0), 2 if node else 1, 0)
    for name, content in (("nodes", nodes), ("rels", rels), ("properties", store)):
        write_store(path / f"{name}.store", content)
    (path / "wal.log").touch()
    return path


def _records(path: Path, shape: struct.Struct) -> list[tuple[int, ...]]:
    data = path.read_bytes()
    count = -(-len(data.rstrip(b"\0")) // shape.size)
    return list(shape.iter_unpack(data[: count * shape.size]))


def entries(path: Path) -> dict[tuple[int, int], list[tuple[int, Any]]]:
    """The offset and properties of every entry, oldest first, by kind and id."""
    data = (path / "properties.store").read_bytes()
    found: dict[tuple[int, int], list[tuple[int, Any]]] = {}
    offset = 1
    while any(data[offset : offset + ENTRY.size]):
        element, kind, size = ENTRY.unpack_from(data, offset)
        assert kind <= 1, f"2.x stops at the entry at {offset}"
        start = offset + ENTRY.size
        properties = json.loads(data[start : start + size])
        found.setdefault((kind, element), []).append((offset, properties))
        offset = start + size
    assert len(data) - offset >= ENTRY.size and not any(data[offset:])
    return found


def incoming(path: Path, node: int) -> list[int]:
    """The incoming relationships that the engine finds, which depends on the outgoing chain."""
    rels = _records(path / "rels.store", REL)
    link = _records(path / "nodes.store", NODE)[node][1]
    searched = list(range(min(len(rels), 10_001 if link else 501)))
    if link and not rels[link - 1][6] & 1 and rels[link - 1][1] == node:
        searched = []
        while link:
            searched.insert(0, link - 1)
            link = rels[link - 1][3]
    return [slot for slot in searched if rels[slot][1] == node and not rels[slot][6] & 1]


def read(path: Path) -> Database:
    """Finds relationships only through their chains, and checks that this finds them all."""
    labels, types = read_names(path, "label"), read_names(path, "type")
    winners = {element: found[-1] for element, found in entries(path).items()}
    rels = _records(path / "rels.store", REL)
    database = Database({}, {})
    for slot, (bits, link, pointer, flags, _) in enumerate(_records(path / "nodes.store", NODE)):
        if flags & 1:
            continue
        offset, properties = winners.get((0, slot), (0, {}))
        assert pointer == offset
        database.nodes[slot] = Node({labels[i] for i in range(64) if bits >> i & 1}, properties)
        if link and rels[link - 1][6] & 1:
            assert rels[link - 1][3] <= 10_001, "behind a deleted head the engine only scans"
        while link:
            source, target, code, older, _, _, flags, _ = rels[link - 1]
            assert source == slot and older < link
            if not flags & 1:
                properties = winners.get((1, link - 1), (0, {}))[1]
                database.rels[link - 1] = Rel(source, target, types[code], properties)
            link = older
    assert set(database.rels) == {slot for slot, rel in enumerate(rels) if not rel[6] & 1}
    return database


def files(path: Path) -> dict[Path, bytes]:
    return {each.relative_to(path): each.read_bytes() for each in path.rglob("*") if each.is_file()}
