"""What depends on the graph in the engine layout, through edits and through conversions."""

import json
import shutil
import struct
import uuid

import pytest

from support import nexus_engine as nexus
from support.nexus_engine import Database, Node, Rel, poke

UNIQUE, EXISTS = 0, 1
STORED_IDS = {
    0: (b"\3" + struct.pack("<I", 4) + b"a\tda", r"str:a\tda"),
    1: (b"\2" + uuid.UUID(int=2**100 + 7).bytes, f"uuid:{uuid.UUID(int=2**100 + 7)}"),
    2: (b"\1\2" + bytes(range(32)), f"sha256:{bytes(range(32)).hex()}"),
    3: (b"\3" + struct.pack("<I", 4) + b"gone", None),
    4: (b"\4" + struct.pack("<I", 2) + b"\0\xff", "bytes:00ff"),
}


@pytest.fixture
def data(tmp_path):
    return nexus.write(nexus.sample(), tmp_path / "data")


@pytest.fixture
def sh(heliosfs, data):
    return lambda script, **more: heliosfs("run", data, "--", "sh", "-ec", script, **more).stderr


def add_external_ids(data):
    rows = {struct.pack("<Q", node): stored for node, (stored, _) in STORED_IDS.items()}
    nexus.put_rows(data, "internal_ids", rows)
    nexus.put_rows(data, "external_ids", {stored: node for node, stored in rows.items()})


def constrain(data, label, key, kind=UNIQUE):
    """With an index on the same."""
    pair = struct.pack("<II", nexus.id_of(data, "label", label), nexus.id_of(data, "key", key))
    number = struct.pack("<I", len(nexus.read_rows(data, "constraints")))
    nexus.put_rows(data, "constraints", {pair: struct.pack("<I", kind) + pair})
    nexus.put_rows(data, "constraint_id_to_key", {number: pair})
    nexus.put_rows(data, "property_indexes", {pair: b""})


def constraints(data):
    """Checks that the three tables agree."""
    labels, keys = nexus.read_names(data, "label"), nexus.read_names(data, "key")
    rows = nexus.read_rows(data, "constraints")
    assert all(value[4:] == pair for pair, value in rows.items())
    assert sorted(nexus.read_rows(data, "constraint_id_to_key").values()) == sorted(rows)
    assert nexus.read_rows(data, "property_indexes").keys() == rows.keys()
    fields = (struct.unpack("<III", value) for value in rows.values())
    return {(labels[label], keys[key], kind) for kind, label, key in fields}


def statistics(data):
    row, counts = nexus.read_rows(data, "statistics")[b"main"], {}
    for kind in ("label", "type"):
        names, end = nexus.read_names(data, kind), 8 + 12 * int.from_bytes(row[:8], "little")
        counts |= {names[code]: count for code, count in struct.iter_unpack("<IQ", row[8:end])}
        row = row[end:]
    assert len(row) == 12
    return counts


@pytest.mark.parametrize(
    ("loop", "edit"),
    [
        (False, "rmdir edges/by-id/503"),
        (False, "rmdir nodes/by-id/2"),
        (False, "echo 0 > edges/by-id/503/source"),
        (False, "echo 2 > edges/by-id/503/source; echo 1 > edges/by-id/503/target"),
        (True, "rmdir edges/by-id/503"),
    ],
)
def test_incoming_relationships_stay_within_the_engines_reach(heliosfs, tmp_path, loop, edit):
    rels = {slot: Rel(3, 4, "PAD") for slot in range(501)}
    rels |= {501: Rel(0, 1, "IN"), 502: Rel(*((1, 1) if loop else (3, 4)), "PAD")}
    rels[503] = Rel(1, 2, "OUT")
    data = nexus.write(Database({slot: Node() for slot in range(5)}, rels), tmp_path / "data")
    assert 501 in nexus.incoming(data, 1)
    heliosfs("run", data, "--", "sh", "-ec", edit)
    heliosfs("convert", "--format", "nexus", data, tmp_path / "copy")
    for each in (data, tmp_path / "copy"):
        wanted = [slot for slot, rel in sorted(nexus.read(each).rels.items()) if rel.target == 1]
        assert nexus.incoming(each, 1) == wanted and 501 in wanted
        assert heliosfs("check", each).stderr == ""


def test_an_edge_can_be_added_where_a_removed_record_stands_in(heliosfs, mount, tmp_path):
    rels = {slot: Rel(3, 4, "T") for slot in range(501)} | {
        501: Rel(0, 1, "T"),
        502: Rel(1, 2, "T"),
    }
    wanted = Database({slot: Node() for slot in range(5)}, rels)
    data = nexus.write(wanted, tmp_path / "data")
    mount(data).sh("echo 0 > edges/by-id/502/source; echo 2 3 >> edges/list")
    rels |= {502: Rel(0, 2, "T"), 503: Rel(2, 3, "RELATED_TO")}
    assert nexus.read(data) == wanted
    assert nexus.incoming(data, 1) == [501]


def test_an_id_is_used_again_only_when_asked_for(sh, data):
    add_external_ids(data)
    assert "external" not in sh("rmdir nodes/by-id/4 edges/by-id/4")
    assert "external" not in sh(
        r"""printf 'id\tname\n0\tAda\n1\tZ\n2\t\\N\n\tnew\n' > nodes/table.tsv
        echo 0 1 >> edges/list"""
    )
    stored = nexus.read(data)
    assert (list(stored.nodes), sorted(stored.rels)) == ([0, 1, 2, 5], [0, 2, 5])
    assert 'node 3 has the external id "str:gone"' in sh("mkdir nodes/by-id/3")


def test_external_ids_read_as_cypher_writes_them(mount, data):
    add_external_ids(data)
    tree = mount(data)
    lines = [f"{node}\t{text}" for node, (_, text) in STORED_IDS.items() if text]
    assert tree.lines("chunks/external-ids.tsv") == ["id\texternal_id", *lines]
    assert "external-ids.tsv" not in tree.names("chunks")


@pytest.mark.parametrize("kind", [UNIQUE, EXISTS])
def test_constraints_and_indexes_follow_a_rename_and_its_undo(heliosfs, mount, data, kind):
    constrain(data, "Person", "name", kind)
    tree = mount(data)
    tree.sh("mv nodes/attrs/name nodes/attrs/title")
    assert constraints(data) == {("Person", "title", kind)}
    assert 'on "name" are now on "title"' in tree.log()
    with pytest.raises(OSError):
        tree.write("nodes/by-id/1/attrs/title", "Ada" if kind == UNIQUE else "\\N")
    heliosfs("undo", tree)
    assert constraints(data) == {("Person", "name", kind)}


def test_a_constraint_holds_through_the_transaction_that_moves_it(sh, data):
    constrain(data, "Person", "name")
    script = "cd nodes; mv attrs/name attrs/title; echo Ada > by-id/1/attrs/title"
    assert 'as "title", which a constraint makes unique' in sh(script, status=1)
    assert constraints(data) == {("Person", "name", UNIQUE)}


def test_constraints_that_cannot_follow_are_named(sh, data):
    constrain(data, "Person", "name")
    constrain(data, "Robot", "w")
    before = constraints(data)
    assert 'on "name" cannot follow it to "w"' in sh("mv nodes/attrs/name nodes/attrs/w")
    assert 'on "w" stay' in sh("rm nodes/attrs/w")
    assert constraints(data) == before


def test_no_older_entry_keeps_its_values(sh, data):
    end = len((data / "properties.store").read_bytes().rstrip(b"\0"))
    later = [(1, 0, b'{"since":1}'), (1, 0, b'{"since":22}'), (0, 3, b'{"pw":"of the removed"}')]
    poke(data / "properties.store", end, b"".join(nexus.entry(*each) for each in later))
    untouched = nexus.entries(data)[0, 1]
    sh(
        """echo Eve > nodes/by-id/0/attrs/name; echo 5 > edges/by-id/0/attrs/since
        mkdir nodes/by-id/3; rmdir nodes/by-id/4"""
    )
    found = nexus.entries(data)
    values = {element: [each for _, each in found[element]] for element in found}
    assert values[0, 0] == [{}, {"age": 31, "name": "Eve"}]
    assert values[1, 0] == [{}, {}, {}, {"since": 5}]
    assert (values[0, 3], values[0, 4]) == ([{}, {}], [{}])
    assert found[0, 1] == untouched


def test_new_keys_are_registered(sh, data):
    before = nexus.read_names(data, "key")
    sh("seq 4 > nodes/attrs/rank; seq 4 > edges/attrs/rank; seq 4 > edges/attrs/%5Ftype")
    assert nexus.read_names(data, "key") == before | {len(before): "rank", len(before) + 1: "_type"}


def test_a_full_catalog_refuses_no_new_property(heliosfs, data):
    names = [f"{n:04}".ljust(250, "k") for n in range(1600)]
    table = "\t".join(["id", *names]) + "\n" + "".join(f"{n}" + "\t1" * 1600 + "\n" for n in (0, 1))
    heliosfs("put", data, "nodes/ids", input="0\n1\n")
    assert "nearly full" in heliosfs("put", data, "nodes/table.tsv", input=table).stderr
    assert nexus.read(data).nodes[1].properties[names[-1]] == 1
    assert (data / "catalog.mdb/data.mdb").stat().st_size <= 768 << 10


def test_statistics_are_kept_in_step(heliosfs, data, tmp_path):
    copy = tmp_path / "copy"
    heliosfs("convert", "--format", "nexus", data, copy)
    assert statistics(copy) == {"Admin": 1, "Person": 2, "Robot": 1, "KNOWS": 2, "OWNS": 2}
    script = "rmdir nodes/by-id/1; echo 'Pet;Robot' > nodes/by-id/2/attrs/_labels"
    heliosfs("run", copy, "--", "sh", "-ec", script)
    assert statistics(copy) == {
        "Admin": 0,
        "Person": 1,
        "Robot": 2,
        "Pet": 1,
        "KNOWS": 0,
        "OWNS": 2,
    }


def test_a_list_is_stored_through_the_type_json(sh, data):
    sh(r"""printf 'list\tjson\n' >> nodes/schema; echo '["a"]' > nodes/by-id/2/attrs/list""")
    assert nexus.read(data).nodes[2].properties == {"list": ["a"]}


@pytest.fixture
def furnished(data):
    add_external_ids(data)
    constrain(data, "Person", "age", EXISTS)  # which node 1 breaks
    nexus.put_rows(data, "udfs", {b"twice": b"\1\2"})
    index = data / "indexes/fulltext/people"
    index.mkdir(parents=True)
    (index / "_meta.json").write_text(json.dumps({"labels_or_types": ["Person"]}))
    (index / "segment").write_bytes(b"\0terms")
    return data


def test_a_conversion_to_nexus_carries_everything(heliosfs, furnished, tmp_path):
    heliosfs("put", furnished, "nodes/ids", input="0\n1\n2\n")
    copy = tmp_path / "copy"
    assert heliosfs("convert", "--format", "nexus", furnished, copy).stderr == ""
    assert nexus.read(copy) == nexus.read(furnished)
    assert constraints(copy) == {("Person", "age", EXISTS)}
    assert nexus.read_rows(copy, "udfs") == {b"twice": b"\1\2"}
    assert nexus.files(copy / "indexes") == nexus.files(furnished / "indexes")
    rows = {struct.pack("<Q", node): STORED_IDS[node][0] for node in (0, 1, 2)}
    assert nexus.read_rows(copy, "internal_ids") == rows
    assert nexus.read_rows(copy, "external_ids") == {value: key for key, value in rows.items()}
    assert "node records: 5\n" in heliosfs("info", copy).stdout


def test_a_tree_in_a_mount_brings_what_applies_to_it(heliosfs, mount, furnished, tmp_path):
    before = nexus.read(furnished)
    mounted = mount(furnished)
    (mounted / "nodes/by-id/2").rmdir()
    copies = {"": "whole", 'where/_labels = "Person"': "people", ".heliosfs/original": "original"}
    said = {}
    for tree, name in copies.items():
        said[name] = heliosfs(
            "convert", "--format", "nexus", mounted / tree, tmp_path / name
        ).stderr
        assert constraints(tmp_path / name) == {("Person", "age", EXISTS)}
        assert (tmp_path / name / "indexes/fulltext/people").exists() == (name != "people")
    assert said["whole"] == "" and nexus.read(tmp_path / "whole") == nexus.read(furnished)
    assert "from the saved one" in said["original"] and nexus.read(tmp_path / "original") == before
    assert "full-text indexes are not converted" in said["people"]
    people = nexus.read(tmp_path / "people")
    assert people == Database(
        {id: before.nodes[id] for id in (0, 1)}, {id: before.rels[id] for id in (0, 2)}
    )
    rows = {struct.pack("<Q", node): STORED_IDS[node][0] for node in (0, 1)}
    assert nexus.read_rows(tmp_path / "people", "internal_ids") == rows


@pytest.mark.parametrize("to", ["zxnet", "graphml", "nexus-spec"])
def test_another_conversion_names_what_stays_behind(heliosfs, furnished, tmp_path, to):
    heliosfs("run", furnished, "--", "sh", "-ec", "cd nodes/attrs; rm big tags")
    lossy = ["--lossy"] if to == "zxnet" else []  # for the missing values
    said = heliosfs("convert", *lossy, "--format", to, furnished, tmp_path / "out").stderr
    for thing in ("external ids", "constraints", "property indexes", '"udfs"', 'index "people"'):
        assert said.count(thing) >= 1


@pytest.mark.parametrize("to", ["nexus", "nexus-spec"])
def test_labels_that_no_node_has_make_no_conversion_fail(heliosfs, data, tmp_path, to):
    nexus.put_names(data, "label", ["Admin", "Person", "Robot", *(f"L{n}" for n in range(3, 70))])
    constrain(data, "L66", "name")
    heliosfs("run", data, "--", "sh", "-ec", "cd nodes/attrs; rm big tags")
    said = heliosfs("convert", "--format", to, data, tmp_path / "copy").stderr
    assert "left out, as Nexus has room for 64: 6 in all" in said and "constraints" in said
    labels = [heliosfs("cat", d, "nodes/attrs/_labels").stdout for d in (data, tmp_path / "copy")]
    assert labels[0] == labels[1]
    assert to != "nexus" or constraints(tmp_path / "copy") == set()


def test_a_label_in_use_gets_an_id_that_fits(heliosfs, tmp_path):
    source, copy = tmp_path / "g.zxnet", tmp_path / "copy"
    heliosfs("create", "--directed", source)
    names = "".join(f"{code}\\tL{code}\\n" for code in range(70))
    script = f"""seq 0 1 > nodes/ids; printf '_labels\\tmulticategory\\n' >> nodes/schema
        printf '{names}' > nodes/categories/_labels
        printf 'L0;L69\\nL1\\n' > nodes/attrs/_labels"""
    heliosfs("run", source, "--", "sh", "-ec", script)
    heliosfs("convert", "--format", "nexus", source, copy)
    assert nexus.read(copy).nodes == {0: Node({"L0", "L69"}), 1: Node({"L1"})}


def test_other_databases_are_named(heliosfs, data, tmp_path):
    assert "other databases" not in heliosfs("info", data).stdout
    shutil.copytree(data, tmp_path / "sales")
    (tmp_path / "sales").rename(data / "sales")
    nexus.write(nexus.sample(), data / "hr")
    nexus.write(Database({}, {}), data / "neo4j")  # every 2.x server makes this one
    (data / "auth").mkdir()
    assert "other databases: hr, sales\n" in heliosfs("info", data).stdout
    assert "does not check: hr, sales;" in heliosfs("check", data).stderr
    said = heliosfs("convert", "--format", "nexus", data, tmp_path / "copy").stderr
    assert "not converted: hr, sales;" in said and "auth/" in said
