"""Reading, checking and refusing directories in the engine layout."""

import json
import random
import shutil
import struct
import zlib

import lmdb
import pytest

from support import nexus_engine as nexus
from support.nexus_engine import Database, Node, Rel, entry, poke


@pytest.fixture
def data(tmp_path):
    return nexus.write(nexus.sample(), tmp_path / "data")


def lines(heliosfs, data, path):
    return heliosfs("cat", data, path).stdout.split("\n")[:-1]


def u64(value):
    return struct.pack("<Q", value)


def test_the_tree(heliosfs, data):
    assert lines(heliosfs, data, "nodes/table.tsv") == [
        "id\t_labels\tage\tbig\tname\ton\tscore\ttags\ttype",
        "0\tPerson\t31\t\\N\tAda\t\\N\t\\N\t\\N\t\\N",
        '1\tAdmin;Person\t\\N\t\\N\tZoë "Z"\\n\t\\N\t1\t["a",null]\t\\N',
        "2\t" + "\t\\N" * 7,
        "4\tRobot\t\\N\t18446744073709551615\t\\N\ttrue\t\\N\t\\N\tarm",
    ]
    kinds = [line.split("\t")[1] for line in lines(heliosfs, data, "nodes/schema")]
    assert kinds == ["multicategory", "i64", "json", "string", "bool", "f64", "json", "string"]
    assert lines(heliosfs, data, "edges/ids") == ["0", "2", "3", "4"]
    assert lines(heliosfs, data, "edges/attrs/_type") == ["KNOWS", "KNOWS", "OWNS", "OWNS"]
    info = json.loads(heliosfs("info", "--json", data).stdout)
    assert (info["format"], info["nodes"], info["directed"]) == ("nexus", 4, True)
    assert heliosfs("check", data).stderr == ""


def test_only_current_entries_make_the_schema(heliosfs, data):
    store = [
        entry(0, 0, b'{"old":1,"v":"text"}'),
        entry(0, 3, b'{"of_deleted":1}'),
        entry(0xFF, 1, b'{"dead":1}'),
        entry(0, 0, b'{"v":1, "\\u0076" : 2}'),
        entry(0, 1, b'{"v":3}'),
    ]
    nexus.write_store(data / "properties.store", b"\0" + b"".join(store))
    poke(data / "nodes.store", 16, u64(0))
    assert lines(heliosfs, data, "nodes/schema") == ["_labels\tmulticategory", "v\ti64"]
    assert lines(heliosfs, data, "nodes/attrs/v") == ["2", "3", "\\N", "\\N"]


@pytest.mark.parametrize(("key", "shown"), [("kind", "1"), ("type", "2")])
def test_a_pointer_beats_a_later_entry_unless_it_looks_like_a_relationships(
    heliosfs, data, key, shown
):
    first = entry(0, 0, f'{{"{key}":0,"v":1}}'.encode())
    nexus.write_store(data / "properties.store", b"\0" + first + entry(0, 0, b'{"v":2}'))
    assert lines(heliosfs, data, "nodes/attrs/v")[0] == shown


def test_many_segments_with_junk_huge_values_and_many_keys(heliosfs, tmp_path):
    chance = random.Random(5)
    database = Database({slot: Node() for slot in range(9000)}, {})
    data = nexus.write(database, tmp_path / "data")
    store = bytearray(1)
    for step in range(20000):
        slot = chance.randrange(9000)
        size = 700_000 if step % 1400 == 50 else chance.randrange(60)
        database.nodes[slot].properties = {f"k{step % 50}": step, "s": "x" * size}
        store += entry(0, slot, nexus.compact(database.nodes[slot].properties).encode())
        store += chance.choice([b""] * 9 + [b'tail":"of it"}', entry(0, 1, b"{" * 99)[:20]])
    nexus.write_store(data / "properties.store", store)
    for key in ("s", "k7"):
        values = [str(node.properties.get(key, "\\N")) for node in database.nodes.values()]
        assert lines(heliosfs, data, f"nodes/attrs/{key}") == values
    assert len(lines(heliosfs, data, "chunks/properties.store")) == 20001


def test_odd_keys(heliosfs, tmp_path):
    properties = {"_labels": "mine", "": 1, "a/b": 2}
    database = Database({0: Node({"A"}, properties)}, {0: Rel(0, 0, "T", {"_type": 1})})
    data = nexus.write(database, tmp_path / "data")
    listed = heliosfs("ls", data, "nodes/attrs")
    assert sorted(listed.stdout.split()) == ["%5Flabels", "_labels", "a%2Fb"]
    assert "kept, but not shown" in listed.stderr
    heliosfs("put", data, "nodes/attrs/%5Flabels", input="yours\n")
    heliosfs("put", data, "edges/attrs/%5Ftype", input="2\n")
    properties["_labels"], database.rels[0].properties["_type"] = "yours", 2
    assert nexus.read(data) == database


def test_without_a_catalog_labels_are_numbers(heliosfs, data):
    shutil.rmtree(data / "catalog.mdb")
    shown = heliosfs("cat", data, "nodes/attrs/_labels")
    assert shown.stdout == "1\n0;1\n\n2\n"
    assert "no catalog" in shown.stderr
    heliosfs("put", data, "nodes/attrs/_labels", input="1\n0\n5\n2\n")
    assert lines(heliosfs, data, "nodes/attrs/_labels") == ["1", "0", "5", "2"]
    refused = heliosfs("put", data, "nodes/attrs/_labels", input="1\n0\nNew\n2\n", status=1)
    assert "no catalog" in refused.stderr
    assert not (data / "catalog.mdb").exists()


def frame(algorithm=1):
    body = struct.pack("<BBIIQQ", algorithm, 0x10, 20, 3, 7, 5)
    return b"\0" + body + struct.pack("<I", zlib.crc32(body))


def test_chunks(heliosfs, data):
    (data / "wal.log").write_bytes(frame() + frame()[:9])
    assert lines(heliosfs, data, "chunks/nodes.store")[:2] == [
        "id\tlabel_bits\tfirst_rel_ptr\tprop_ptr\tflags",
        "0\t2\t5\t1\t2",
    ]
    assert lines(heliosfs, data, "chunks/rels.store")[5] == "4\t0\t2\t1\t1\t0\t0\t2"
    assert lines(heliosfs, data, "chunks/properties.store")[1].endswith('"name":"Ada"}')
    assert lines(heliosfs, data, "chunks/catalog.type_id_to_name")[1:] == ["0\tKNOWS", "1\tOWNS"]
    assert lines(heliosfs, data, "chunks/wal.log")[1] == "0\tok\tcreate-node\tid=7 labels=0x5"
    assert "torn" in heliosfs("check", data).stderr
    heliosfs("put", data, "chunks/nodes.store", input="x\n", status=1)


ENCRYPTED = b"PCXN\1\0\1\0\0\0" + bytes(6)
UNREADABLE = {
    "encrypted store": (lambda d: poke(d / "rels.store", 0, ENCRYPTED), "encrypted"),
    "encrypted catalog": (lambda d: poke(d / "catalog.mdb/data.mdb", 0, ENCRYPTED), "encrypted"),
    "encrypted frame": (lambda d: (d / "wal.log").write_bytes(frame() + frame(3)), "encrypted"),
    "mixed": (lambda d: (d / "props.store").touch(), "mixes two layouts"),
    "no properties": (lambda d: (d / "properties.store").unlink(), "too old"),
    "entry at 0": (lambda d: poke(d / "properties.store", 0, entry(0, 0, b"{}")), "too old"),
    "no rels": (lambda d: (d / "rels.store").unlink(), "missing"),
    "cycle": (lambda d: poke(d / "rels.store", 20, u64(5)), "cycle"),
    "far link": (lambda d: poke(d / "rels.store", 20, u64(99)), "next_src_ptr of relationship 0"),
    "far head": (lambda d: poke(d / "nodes.store", 8, u64(99)), "first_rel_ptr of node 0"),
    "far entry": (lambda d: poke(d / "nodes.store", 16, u64(1 << 40)), "prop_ptr of node 0"),
    "cut record": (lambda d: (d / "nodes.store").write_bytes(b"\1" * 40), "cut short"),
    "bad catalog": (lambda d: poke(d / "catalog.mdb/data.mdb", 16, b"junk"), "catalog is damaged"),
    "bad journal": (lambda d: (d / ".heliosfs-journal").write_bytes(b"?"), "journal"),
}


@pytest.mark.parametrize("name", UNREADABLE)
def test_refusals(heliosfs, data, name):
    damage, message = UNREADABLE[name]
    damage(data)
    (data / "catalog.mdb/lock.mdb").write_bytes(b"")
    before = nexus.files(data)
    assert message in heliosfs("put", data, "nodes/by-id/0/attrs/age", input="1", status=1).stderr
    assert nexus.files(data) == before


def test_a_sound_catalog_that_cannot_be_read_is_not_called_damaged(heliosfs, data):
    with lmdb.open(str(data / "catalog.mdb"), max_dbs=400, sync=False) as catalog:
        for number in range(300):
            catalog.open_db(b"table %d" % number)
    message = heliosfs("info", data, status=1).stderr
    assert "more than 256 tables" in message and "damaged" not in message


UNSOUND = {
    "dangling": (lambda d: poke(d / "nodes.store", 2 * 32 + 24, b"\1"), "4 is dangling"),
    "chain": (lambda d: poke(d / "nodes.store", 8, u64(1)), "4 is not in the chain of node 0"),
    "checksum": (lambda d: (d / "wal.log").write_bytes(frame()[:-1] + b"?"), "wrong checksum"),
    "names": (lambda d: nexus.put_rows(d, "type_id_to_name", {bytes(4): b"X"}), "disagrees"),
}


@pytest.mark.parametrize("name", UNSOUND)
def test_check_finds_what_reading_gets_past(heliosfs, data, name):
    damage, message = UNSOUND[name]
    damage(data)
    assert lines(heliosfs, data, "nodes/attrs/age")[0] == "31"
    assert message in heliosfs("check", data, status=1).stderr


def test_random_damage_never_crashes(heliosfs, data):
    chance = random.Random(11)
    reach = {"nodes.store": 160, "rels.store": 260, "properties.store": 260}
    for name in [*reach, "catalog.mdb/data.mdb"] * 12:
        whole = (data / name).read_bytes()
        used = [at for at, byte in enumerate(whole[: reach.get(name)]) if byte or name in reach]
        for at in chance.sample(used, 3 if name in reach else 30):
            poke(data / name, at, chance.randbytes(1))
        assert heliosfs("check", data, status=None).returncode in (0, 1)
        shown = heliosfs("cat", data, "nodes/table.tsv", "edges/table.tsv", status=None)
        assert shown.returncode in (0, 1)
        (data / name).write_bytes(whole)


@pytest.mark.parametrize("name", ["engine-2.5-basic", "engine-2.5-shrunk", "engine-3.0-basic"])
def test_corpus(heliosfs, corpus, tmp_path, name):
    data = shutil.copytree(corpus / "nexus" / name / "data", tmp_path / "data")
    for path in (data, *data.rglob("*")):
        path.chmod(0o700)

    def column(path):
        return lines(heliosfs, data, path)

    def properties(scope):
        found = [{} for _ in column(f"{scope}/ids")]
        for key, kind in (line.split("\t") for line in column(f"{scope}/schema")[1:]):
            for values, text in zip(found, column(f"{scope}/attrs/{key}"), strict=True):
                if text != "\\N" and kind == "string":
                    values[key] = text.replace("\\n", "\n")
                elif text != "\\N":
                    values[key] = float(text) if kind == "f64" else json.loads(text)
        return map(nexus.compact, found)

    labels, types = (
        {name: code for code, name in nexus.read_names(data, kind).items()}
        for kind in ("label", "type")
    )
    bits = [
        sum(1 << labels[label] for label in line.split(";") if label)
        for line in column("nodes/attrs/_labels")
    ]
    codes = [types[line] for line in column("edges/attrs/_type")]
    nodes = zip(column("nodes/ids"), bits, properties("nodes"), strict=True)
    ends = [line.replace("\t", " ") for line in column("edges/list")]
    rels = zip(column("edges/ids"), ends, codes, properties("edges"), strict=True)
    rows = [("N", *row) for row in nodes] + [("R", *row) for row in rels]
    expected = (corpus / "nexus" / name / "expected.txt").read_text().splitlines()
    assert [" ".join(map(str, row)) for row in rows] == expected
    heliosfs("check", data)
