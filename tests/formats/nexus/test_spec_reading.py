"""Reading, checking and refusing directories in the spec layout."""

import json
import random
import shutil
import struct
import zlib

import pytest
from pyroaring import BitMap

from support import nexus_spec as spec
from support.nexus_engine import Database, Node, Rel, files, poke

NODES = [
    "id\t_labels\tage\tmisc\tname\ton\tscore",
    "0\tPerson\t31\t\\N\tAda\t\\N\t\\N",
    '1\tAdmin;Person\t\\N\tnull\tZoë "Z"\\n\ttrue\t\\N',
    "2\t" + "\t\\N" * 5,
    '4\tRobot\t\\N\t{"_bytes":"AP8="}\t\tfalse\t1',
]


paged, data = spec.paged, spec.data  # fixtures


@pytest.fixture
def show(heliosfs):
    return lambda data, path: heliosfs("cat", data, path).stdout.split("\n")[:-1]


def u64(value):
    return struct.pack("<Q", value)


def test_the_tree(heliosfs, show, data, paged):
    assert show(data, "nodes/table.tsv") == NODES
    kinds = [line.split("\t")[1] for line in show(data, "nodes/schema")]
    assert kinds == ["multicategory", "i64", "json", "string", "bool", "f64"]
    assert show(data, "edges/table.tsv")[1:3] == [
        "0\t0\t1\tKNOWS\t2020\t\\N",
        "1\t1\t0\tKNOWS\t\\N\t0.5",
    ]
    info = json.loads(heliosfs("info", "--json", data).stdout)
    assert (info["format"], info["nodes"], info["edges"]) == ("nexus-spec", 4, 4)
    assert info["rels.store"] == f"{'paged' if paged else 'flat'}, 192 bytes used"
    assert heliosfs("check", data).stderr == ""


def test_packed_bools_and_zlibs_checksum(show, tmp_path, paged):
    data = spec.write(spec.sample(), tmp_path / "data", paged, True, zlib.crc32)
    assert show(data, "nodes/table.tsv") == NODES


def with_a_bool(path, paged, after_value):
    """Node 0 has an age at 0. Node 1 has a size at 24, and starts with a bool at 48."""
    nodes = {0: Node({"A"}, {"age": 31}), 1: Node({"A"}, {"on": True, "size": 7})}
    data = spec.write(Database(nodes, {}), path / "data", paged)
    spec.change_store(data, "props", 48 + 9, after_value, paged)
    return data


@pytest.mark.parametrize(
    ("after_value", "row"),
    [
        (bytes(7) + u64(0), "31\ttrue"),
        (b"\xaa" * 7 + u64(0), "31\ttrue"),
        (b"\xff" * 7 + u64(24), "\\N\ttrue\t7"),
        (u64(24) + b"\xaa" * 7, "\\N\ttrue\t7"),
        (u64(spec.NONE) + bytes(7), "\\N\ttrue"),
    ],
)
def test_a_bools_pointer_beside_any_padding(show, tmp_path, paged, after_value, row):
    assert show(with_a_bool(tmp_path, paged, after_value), "nodes/table.tsv")[2] == f"1\tA\t{row}"


@pytest.mark.parametrize("after_value", [u64(96) + bytes(7), u64(24)[:7] + u64(256)])
def test_a_bools_pointer_past_the_end_is_not_read_the_other_way(
    heliosfs, tmp_path, paged, after_value
):
    """Otherwise it would lead elsewhere once a save has made the store longer."""
    data = with_a_bool(tmp_path, paged, after_value)
    assert "out of range" in heliosfs("info", data, status=1).stderr


def test_many_pages_long_strings_and_many_keys(heliosfs, show, tmp_path, paged):
    nodes = {id: Node({"A"}, {"name": f"node {id}", f"k{id % 50}": id}) for id in range(9000)}
    nodes[5000].properties["name"] = "long " * 70000
    rels = {id: Rel(id, id * 7 % 9000, "T", {"w": id}) for id in range(5000)}
    data = spec.write(Database(nodes, rels), tmp_path / "data", paged)
    assert show(data, "nodes/attrs/name") == [node.properties["name"] for node in nodes.values()]
    assert show(data, "nodes/attrs/k7") == [str(id) if id % 50 == 7 else "\\N" for id in nodes]
    assert show(data, "edges/list") == [f"{rel.source}\t{rel.target}" for rel in rels.values()]
    assert len(show(data, "chunks/props.store")) == 1 + 2 * 9000 + 5000
    heliosfs("check", data)


def test_chunks(show, data):
    (data / "wal.log").write_bytes(b"\1\2")
    assert show(data, "chunks/nodes.store")[4] == "3\t0x0\t\\N\t\\N\t0x1\t7"
    assert show(data, "chunks/rels.store")[2] == "1\t1\t0\t0\t0\t0\t232"
    assert show(data, "chunks/props.store")[1:3] == [
        "24\tnode 0\t1\tstr\t0\t0",
        "0\tnode 0\t0\ti64\t31\t\\N",
    ]
    assert show(data, "chunks/strings.store")[1] == "0\t3\tAda"
    assert show(data, "chunks/catalog.type_id_to_name") == ["key\tvalue", "0\tKNOWS", "1\tOWNS"]
    assert "node_count:1\t2" in show(data, "chunks/catalog.statistics")
    assert show(data, "chunks/label_1.bitmap") == ["node", "0", "1"]
    assert show(data, "chunks/wal.log")[1] == "0\t0102"


@pytest.mark.parametrize("count_at", [25, 32])
def test_vectors(heliosfs, show, tmp_path, count_at):
    database = spec.sample()
    database.nodes[2].properties["_embedding_1"] = 5
    data = spec.write(database, tmp_path / "data", False)
    index = data / "indexes/hnsw_1.bin"
    spec.write_vectors(index, {4: (0.5, 1), 0: (2, -3)}, count_at)
    assert show(data, "nodes/attrs/_embedding_1") == ["2 -3", "\\N", "\\N", "0.5 1"]
    assert show(data, "nodes/attrs/%FF_embedding_1")[2] == "5"
    assert show(data, "chunks/hnsw_1.bin")[2:] == ["0\t1\t2 -3", "4\t0\t0.5 1"]
    index.write_bytes(index.read_bytes()[:-3])
    assert "vectors are not shown" in heliosfs("cat", data, "nodes/ids").stderr
    assert "hnsw_1.bin" in heliosfs("check", data, status=1).stderr


@pytest.mark.parametrize(
    ("store", "offset", "content", "words"),
    [
        ("props", 16, u64(24), "form a cycle"),
        ("props", 16, u64(1 << 40), "out of range"),
        ("nodes", 16, u64(3), "out of range"),
        ("props", 4, b"\x09", "unknown type 9"),
        ("props", 32, u64(1 << 40), "out of range"),
        ("props", 32, u64(spec.NONE), "out of range"),
        ("rels", 8, u64(99), "node 99, is out of range"),
        ("strings", 1, b"E", "wrong checksum"),
        ("strings", 0, b"\xff\xff\xff\x7f", "past the end"),
    ],
)
def test_damage_is_refused(heliosfs, data, paged, store, offset, content, words):
    spec.change_store(data, store, offset, content, paged)
    assert words in heliosfs("cat", data, "nodes/table.tsv", status=1).stderr
    assert words in heliosfs("check", data, status=1).stderr


@pytest.mark.parametrize(
    ("store", "offset", "content", "status", "words"),
    [
        ("rels", 24, u64(48 * 3), 1, "form a cycle"),
        ("rels", 24, u64(48 * 4), 1, "out of range"),
        ("nodes", 8, u64(48 * 2), 1, "of other nodes"),
        ("nodes", 8, u64(spec.NONE), 0, "missing from a chain"),
    ],
)
def test_only_check_minds_the_chains(
    heliosfs, show, data, paged, store, offset, content, status, words
):
    spec.change_store(data, store, offset, content, paged)
    assert len(show(data, "edges/list")) == 4
    assert words in heliosfs("check", data, status=status).stderr
    heliosfs("put", data, "edges/by-id/3/target", input="4")
    assert spec.read(data, paged).rels[3].target == 4


def test_a_dangling_relationship_does_not_pass_to_a_new_node(heliosfs, show, data, paged):
    spec.change_store(data, "nodes", 2 * 32 + 24, b"\1", paged)
    assert show(data, "edges/ids") == ["0", "1", "2"]
    assert "dangling" in heliosfs("check", data, status=1).stderr
    heliosfs("put", data, "nodes/ids", input="0\n1\n2\n4\n")
    assert len(spec.read(data, paged).rels) == 3


def test_a_stale_bitmap_is_found_and_mended(heliosfs, data, paged):
    (data / "indexes/label_0.bitmap").write_bytes(BitMap([2]).serialize())
    (data / "indexes/label_1.bitmap").write_bytes(b"junk" * 9)
    assert "label_0.bitmap" in heliosfs("check", data, status=1).stderr
    heliosfs("put", data, "nodes/by-id/0/attrs/age", input="1")
    assert spec.read(data, paged).nodes[0].properties["age"] == 1


@pytest.mark.parametrize("store", spec.BODY_SIZES)
@pytest.mark.parametrize(("offset", "words"), [(8000, "wrong checksum"), (0, "is numbered")])
def test_a_damaged_first_page_does_not_pass_for_flat(heliosfs, tmp_path, store, offset, words):
    data = spec.write(spec.sample(), tmp_path / "data", True)
    poke(data / f"{store}.store", offset, b"\1")
    assert words in heliosfs("info", data, status=1).stderr


def test_what_is_not_for_us(heliosfs, data):
    spec.put_rows(data, {"metadata": {b"version": b"0.2.0"}})
    assert '"0.2.0"' in heliosfs("info", data, status=1).stderr
    (data / "strings.store").unlink()
    assert "store is missing" in heliosfs("info", data, status=1).stderr
    poke(data / "nodes.store", 0, b"PCXN\1" + bytes(11))
    assert "encrypted" in heliosfs("info", data, status=1).stderr
    (data / "properties.store").touch()
    assert "layout" in heliosfs("info", data, status=1).stderr


def test_without_a_catalog_names_are_numbers(heliosfs, data):
    (data / "catalog.mdb").unlink()
    result = heliosfs("cat", data, "edges/attrs/_type", "nodes/by-id/0/attrs/0")
    assert result.stdout.split() == ["0", "0", "1", "1", "31"]
    assert "show as numbers" in result.stderr


def test_reading_writes_nothing(mount, data):
    (data / "catalog.mdb-lock").unlink()
    before = files(data), data.stat().st_mtime_ns
    mount(data, "-r").sh("grep -r '' . > /dev/null")
    mount(data).sh('t=$(cat nodes/table.tsv); echo "$t" > nodes/table.tsv')
    assert (files(data), data.stat().st_mtime_ns) == before


def test_random_damage_never_crashes(heliosfs, tmp_path):
    chance = random.Random(11)
    data = spec.write(spec.sample(), tmp_path / "data", False)
    spec.write_vectors(data / "indexes/hnsw_0.bin", {0: (1, 2), 1: (3, 4)})
    victims = sorted([*data.glob("*.store"), *data.glob("indexes/*")])
    refusals = 0
    for victim in chance.choices(victims, k=60):
        sound = victim.read_bytes()
        for _ in range(2):
            offset = chance.randrange(len(sound.rstrip(b"\0")))
            poke(victim, offset, bytes([chance.choice([0, 8, 48, 128, 255])]))
        status = heliosfs("check", data, status=None).returncode
        shown = heliosfs("cat", data, "nodes/table.tsv", "chunks/strings.store", status=None)
        assert {status, shown.returncode} <= {0, 1}
        refusals += status
        victim.write_bytes(sound)
    assert refusals > 20


def test_corpus(heliosfs, show, corpus, tmp_path):
    data = shutil.copytree(corpus / "nexus/spec-flat/data", tmp_path / "data")
    for path in (data, *data.rglob("*")):
        path.chmod(0o700)

    def elements(scope):
        kinds = dict(line.split("\t") for line in show(data, f"{scope}/schema"))
        parse = {"string": str, "f64": float}
        header, *rows = (line.split("\t") for line in show(data, f"{scope}/table.tsv"))
        keys = 2 if scope == "nodes" else 4
        for row in rows:
            cells = zip(header[keys:], row[keys:], strict=True)
            values = {k: parse.get(kinds[k], json.loads)(v) for k, v in cells if v != "\\N"}
            yield [set((cell or "-").split(";")) for cell in row[:keys]], values

    wanted = []
    for line in (corpus / "nexus/spec-flat/expected.txt").read_text().splitlines():
        start = line.index("{")
        cells = [set(cell.split(";")) for cell in line[:start].split()[1:]]
        wanted.append((cells, json.loads(line[start:])))
    assert [*elements("nodes"), *elements("edges")] == wanted
    assert heliosfs("check", data).stderr == ""
