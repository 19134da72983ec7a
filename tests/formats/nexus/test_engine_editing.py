"""Editing directories in the engine layout. A reader as strict as the engine judges the result."""

import copy
import errno
import json
import os
import random
import shutil
import struct

import pytest

from support import nexus_engine as nexus
from support.checks import read_tree
from support.nexus_engine import Database, Node, Rel, poke
from support.program import count_from_environment
from support.small_disk import small_disk


@pytest.fixture
def data(tmp_path):
    return nexus.write(nexus.sample(), tmp_path / "data")


@pytest.fixture
def wanted():
    return nexus.sample()


def assert_stored(data, wanted):
    stored = nexus.read(data)
    assert stored == wanted
    for slot, node in stored.nodes.items():  # 1 == 1.0 == True, but not as JSON
        assert nexus.compact(node.properties) == nexus.compact(wanted.nodes[slot].properties)


def test_attribute_edits(mount, data, wanted):
    mount(data).sh(
        r"""
        sed -i 's/^Ada$/A/' name
        printf '%s\n' 2 '\N' 0.5 1e21 > score
        mv age years
        cp on off
        rm big
        printf '%s\n' 1 2 '\N' 4 > new
        sed -i 's/^new\ti64/new\tjson/' ../schema
        echo '{"a": [1, "é"]}' > ../by-id/2/attrs/new
        echo 'Robot;Pet' > ../by-id/2/attrs/_labels
        sed -i 's/Person/Human/' ../categories/_labels
        echo LIKES > ../../edges/by-id/2/attrs/_type
        """,
        cwd="nodes/attrs",
    )
    wanted.nodes[0] = Node({"Human"}, {"name": "A", "score": 2.0, "years": 31, "new": 1})
    wanted.nodes[1] = Node({"Admin", "Human"}, {"name": 'Zoë "Z"\n', "tags": ["a", None], "new": 2})
    wanted.nodes[2] = Node({"Robot", "Pet"}, {"score": 0.5, "new": {"a": [1, "é"]}})
    wanted.nodes[4].properties = {"on": True, "off": True, "type": "arm", "score": 1e21, "new": 4}
    wanted.rels[2].type = "LIKES"
    assert_stored(data, wanted)


def test_structure_edits_and_undo(heliosfs, mount, data, wanted):
    tree = mount(data)
    original, chunk = read_tree(tree.path), tree.read("chunks/nodes.store")
    steps = [
        "mkdir nodes/by-id/9",
        "{ echo 9 0; echo 0 9; } >> edges/list",
        "echo 4 > edges/by-id/0/source",
        "rmdir nodes/by-id/1",
        r"printf '\t2\t4\tNEW\t7\t\\N\n' >> edges/table.tsv",
    ]
    for step in steps:
        tree.sh(step)
    wanted.nodes[9] = Node()
    del wanted.nodes[1], wanted.rels[0], wanted.rels[2]
    wanted.rels |= {5: Rel(9, 0, "RELATED_TO"), 6: Rel(0, 9, "RELATED_TO")}
    wanted.rels[7] = Rel(2, 4, "NEW", {"since": 7})
    assert_stored(data, wanted)
    assert read_tree(tree / ".heliosfs/original") == original
    assert tree.read(".heliosfs/original/chunks/nodes.store") == chunk
    assert tree.read("chunks/nodes.store") != chunk
    for _ in steps:
        heliosfs("undo", tree)
    assert_stored(data, nexus.sample())
    assert read_tree(tree.path) == original


def test_a_value_edit_touches_one_entry_and_one_pointer(heliosfs, data):
    spelled = b'{"z": 1.50, "age":31,"e":"\\u00e9"}'
    nexus.write_store(data / "properties.store", b"\0" + nexus.entry(0, 0, spelled))
    before = nexus.files(data)
    heliosfs("put", data, "nodes/by-id/0/attrs/age", input="32\n")
    changed = {str(name) for name, now in nexus.files(data).items() if now != before.get(name)}
    assert changed == {"nodes.store", "properties.store", "catalog.mdb/lock.mdb"}
    assert b'{"age":32,"z": 1.50,"e":"\\u00e9"}' in (data / "properties.store").read_bytes()


def test_junk_is_repaired_before_a_write(heliosfs, data, wanted):
    poke(data / "properties.store", 1, nexus.entry(0, 0, b'{"age":1}'))
    end = len((data / "properties.store").read_bytes().rstrip(b"\0"))
    poke(data / "properties.store", end, b'x":"' + b"y" * 99)
    with pytest.raises((AssertionError, ValueError)):
        nexus.read(data)
    assert "junk" in heliosfs("check", data).stderr
    assert "repaired" in heliosfs("put", data, "edges/by-id/3/attrs/w", input="2\n").stderr
    wanted.nodes[0].properties, wanted.rels[3].properties = {"age": 1}, {"w": 2.0}
    assert_stored(data, wanted)


def test_a_broken_first_header_is_not_promised_a_repair(heliosfs, data, tmp_path):
    poke(data / "properties.store", 1, b"\xff" * 13)
    before = (data / "properties.store").read_bytes()
    checked = heliosfs("check", data, status=1).stderr
    assert "cannot be repaired" in checked and "any edit repairs" not in checked
    refused = heliosfs("put", data, "edges/by-id/3/attrs/w", input="2\n", status=1).stderr
    assert "cannot be repaired" in refused
    assert (data / "properties.store").read_bytes() == before
    heliosfs("convert", "--format", "nexus", data, tmp_path / "rescued")
    assert heliosfs("diff", data, tmp_path / "rescued").stdout == ""


def test_a_new_node_inherits_nothing(heliosfs, data, wanted):
    poke(data / "nodes.store", 32 + 24, b"\1")
    heliosfs("put", data, "nodes/ids", input="0\n1\n2\n4\n")
    wanted.nodes[1] = Node()
    del wanted.rels[0], wanted.rels[2]
    assert_stored(data, wanted)


def test_create_and_grow(heliosfs, tmp_path):
    data = tmp_path / "new"
    heliosfs("create", "--format", "nexus", data)
    assert "exists" in heliosfs("create", "--format", "nexus", data, status=1).stderr
    count = 34_000  # more than a new nodes.store holds
    rows = "".join(f"{slot}\t{slot % 3}\tnode {slot}\n" for slot in range(count))
    heliosfs("put", data, "nodes/table.tsv", input="id\t_labels\tname\n" + rows)
    heliosfs("put", data, "edges/list", input="".join(f"7 {slot}\n" for slot in range(count)))
    nodes = {slot: Node({str(slot % 3)}, {"name": f"node {slot}"}) for slot in range(count)}
    assert nexus.read(data) == Database(nodes, {n: Rel(7, n, "RELATED_TO") for n in range(count)})
    assert heliosfs("check", data).stderr == ""


REFUSED = [
    ("nodes/by-id/2/attrs/_labels", ";".join(f"L{n}" for n in range(62)), "64 labels only"),
    ("nodes/by-id/2/attrs/_labels", "L" * 512, "511 bytes"),
    ("nodes/by-id/2/attrs/score", "nan", "finite"),
    ("nodes/by-id/2/attrs/tags", "[1e999]", "could not read"),
    ("nodes/by-id/2/attrs/tags", "[" * 127 + "]" * 127, "nesting"),
    ("nodes/attrs/name", "é\n\\xff\nc\nd\n", "UTF-8"),
    ("edges/schema", "_type\tcategory\nsince\ti32\nw\tf64\n", "no i32"),
    ("edges/schema", "since\ti64\nw\tf64\n", "must stay a category"),
    ("graph/attrs/title", "x", "no graph attributes"),
    ("graph/directed", "false", "always directed"),
]


@pytest.mark.parametrize(("path", "text", "message"), REFUSED, ids=[case[2] for case in REFUSED])
def test_what_nexus_cannot_store(heliosfs, data, wanted, path, text, message):
    assert message in heliosfs("put", data, path, input=text, status=1).stderr
    assert_stored(data, wanted)


def test_the_64th_label_fits(heliosfs, data):
    labels = {f"L{n}" for n in range(61)}
    heliosfs("put", data, "nodes/by-id/2/attrs/_labels", input=";".join(labels))
    assert nexus.read(data).nodes[2].labels == labels


def test_constraints(heliosfs, data, wanted):
    keys = enumerate(nexus.id_of(data, "key", name) for name in ("name", "age"))
    rows = {struct.pack("<II", 1, key): struct.pack("<III", kind, 1, key) for kind, key in keys}
    nexus.put_rows(data, "constraints", rows)  # for Person: name is unique, age exists
    assert "node 1 has no" in heliosfs("check", data, status=1).stderr

    def put(path, text, status=0):
        return heliosfs("put", data, f"nodes/by-id/{path}", input=text, status=status).stderr

    assert "unique" in put("1/attrs/name", "Ada", status=1)
    assert "requires" in put("0/attrs/age", "\\N", status=1)
    assert "requires" in put("2/attrs/_labels", "Person", status=1)
    assert_stored(data, wanted)
    put("2/attrs/name", "Ada")
    put("2/attrs/age", "5")
    assert "unique" in put("2/attrs/_labels", "Person", status=1)
    swap = "echo Person > 2/attrs/_labels; echo Eve > 0/attrs/name; echo 1 > 1/attrs/age"
    heliosfs("run", data, "--", "sh", "-ec", f"cd nodes/by-id; {swap}")
    heliosfs("check", data)


def test_a_stale_full_text_index_is_named(heliosfs, data):
    index = data / "indexes/fulltext/people"
    index.mkdir(parents=True)
    meta = {"entity": 0, "labels_or_types": ["Person"], "properties": ["name"]}
    (index / "_meta.json").write_text(json.dumps(meta))
    for path, text, stale in [
        ("0/attrs/age", "1", False),
        ("4/attrs/name", "R", False),
        ("0/attrs/name", "B", True),
        ("4/attrs/_labels", "Person", True),
    ]:
        said = heliosfs("put", data, f"nodes/by-id/{path}", input=text).stderr
        assert ('index "people" stale' in said) == stale
        assert ("do not drop it" in said) == stale
    assert json.loads(heliosfs("cat", data, "chunks/fulltext.people").stdout) == meta


def test_a_running_engine_keeps_us_read_only(heliosfs, mount, data, wanted):
    with nexus.open_catalog(data):
        tree = mount(data)
        assert "engine is running" in tree.log()
        assert tree.lines("nodes/count") == ["4"]
        with pytest.raises(OSError, match="Read-only"):
            tree.write("nodes/by-id/0/attrs/age", "1")
        assert "engine is running" in heliosfs("put", data, "nodes/ids", status=1).stderr
    tree = mount(data)
    with nexus.open_catalog(data), pytest.raises(OSError):
        tree.write("nodes/by-id/0/attrs/age", "1")
    assert "engine is running" in tree.errors()[-1]
    assert_stored(data, wanted)
    tree.write("nodes/by-id/0/attrs/age", "2")
    assert nexus.read(data).nodes[0].properties["age"] == 2


def test_reading_writes_nothing(mount, data):
    (data / "catalog.mdb/lock.mdb").unlink()
    before = nexus.files(data), data.stat().st_mtime_ns
    mount(data, "-r").sh("grep -r '' . > /dev/null")
    mount(data).sh('t=$(cat nodes/table.tsv); echo "$t" > nodes/table.tsv')
    assert (nexus.files(data), data.stat().st_mtime_ns) == before


def test_one_writer_and_changes_from_outside(heliosfs, mount, data):
    tree, reader = mount(data), mount(data, "-r")
    assert "another writer" in heliosfs("put", data, "nodes/ids", status=1).stderr
    assert "inside the source" in heliosfs("-r", data, data / "in", status=1).stderr
    assert reader.lines("nodes/attrs/age")[0] == "31"
    tree.write("nodes/by-id/0/attrs/age", "32")
    assert reader.lines("nodes/attrs/age")[0] == "32"
    poke(data / "nodes.store", 2 * 32, b"\4")
    assert tree.lines("nodes/attrs/_labels")[2] == "Robot"
    tree.write("nodes/by-id/0/attrs/age", "33")
    assert nexus.read(data).nodes[2].labels == {"Robot"}


def test_run_is_one_transaction(heliosfs, data, wanted):
    script = "echo 5 > nodes/by-id/0/attrs/age; rmdir edges/by-id/4; cat chunks/rels.store"
    heliosfs("run", data, "--", "sh", "-ec", f"{script}; false", status=1)
    assert_stored(data, wanted)
    heliosfs("run", data, "--", "sh", "-ec", script)
    wanted.nodes[0].properties["age"] = 5
    del wanted.rels[4]
    assert_stored(data, wanted)


@pytest.mark.parametrize("removed", [False, True])
def test_the_kept_copy_comes_back(heliosfs, data, wanted, removed):
    (data / "auth").mkdir()
    heliosfs("put", data, "nodes/ids", input="0\n")
    (data / "auth/keys").write_text("newer")
    if removed:
        shutil.rmtree(data)
    heliosfs("undo", data)
    assert_stored(data, wanted)
    assert removed or (data / "auth/keys").read_text() == "newer"
    assert os.listdir(data.parent) == ["data"]
    assert "nothing to undo" in heliosfs("undo", data, status=1).stderr


def test_a_full_disk_changes_nothing(mount, data, wanted, tmp_path):
    with small_disk(tmp_path / "disk") as disk:
        data = shutil.copytree(data, disk / "data")
        tree = mount(data)
        for size in (2_000_000, 500_000):  # too much for the store; then for the journal too
            with pytest.raises(OSError) as failure:
                tree.write("nodes/by-id/0/attrs/name", "x" * size)
            assert failure.value.errno == errno.ENOSPC
            assert_stored(data, wanted)
        tree.write("nodes/by-id/0/attrs/name", "fits")
        assert nexus.read(data).nodes[0].properties["name"] == "fits"
        tree.unmount()


def edit_at_random(chance, tree, database):
    nodes, rels = database.nodes, database.rels
    node, other = (chance.choice(sorted(nodes)) for _ in range(2))
    rel = chance.choice(sorted(rels)) if rels else None
    action = chance.randrange(9)
    if action == 0 and len(nodes) > 2:
        os.rmdir(tree / f"nodes/by-id/{node}")
        del nodes[node]
        database.rels = {n: r for n, r in rels.items() if node not in (r.source, r.target)}
    elif action == 1 and (slot := chance.randrange(14)) not in nodes:
        os.mkdir(tree / f"nodes/by-id/{slot}")
        nodes[slot] = Node()
    elif action in (2, 3):
        tree.append("edges/list", f"{node}\t{other}\n")
        slot = int(tree.lines("edges/ids")[-1])
        assert slot > max(rels, default=-1)
        rels[slot] = Rel(node, other, "RELATED_TO")
    elif action == 4 and rels:
        os.rmdir(tree / f"edges/by-id/{rel}")
        del rels[rel]
    elif action == 5 and rels:
        end = chance.choice(["source", "target"])
        tree.write(f"edges/by-id/{rel}/{end}", f"{node}\n")
        setattr(rels[rel], end, node)
    elif action == 6:
        nodes[node].labels = set(chance.sample("ABCDE", chance.randrange(1, 3)))
        tree.write(f"nodes/by-id/{node}/attrs/_labels", ";".join(nodes[node].labels))
    elif action == 7 and rels:
        rels[rel].properties["since"] = chance.randrange(10**9)
        tree.write(f"edges/by-id/{rel}/attrs/since", str(rels[rel].properties["since"]))
    else:
        nodes[node].properties["name"] = "é\t" * chance.randrange(40) + "x"
        tree.write(f"nodes/by-id/{node}/attrs/name", nodes[node].properties["name"])


@pytest.mark.parametrize("seed", range(count_from_environment("HELIOSFS_SEEDS", 4)))
def test_random_edits_survive_a_remount(heliosfs, mount, data, wanted, seed):
    chance = random.Random(seed)
    tree = mount(data)
    for _ in range(50):
        before = copy.deepcopy(wanted)
        edit_at_random(chance, tree, wanted)
        assert_stored(data, wanted)
        if wanted != before and chance.random() < 0.2:
            heliosfs("undo", tree)
            wanted = before
            assert_stored(data, wanted)
        assert not any(old for found in nexus.entries(data).values() for _, old in found[:-1])
    shown = read_tree(tree.path)
    tree.unmount()
    again = read_tree(mount(data).path)
    for path, text in shown.items():
        if "/attrs/" in path and set(text.split()) <= {"\\N"} and "/_" not in path:
            assert path not in again
        elif path.endswith("_labels") and "/attrs/" in path:
            assert [*map(sorted, again[path].split("\n"))] == [*map(sorted, text.split("\n"))]
        elif not path.endswith(("schema", "table.tsv")):
            assert again[path] == text
    assert heliosfs("check", data).stderr == ""


def flip(data, offset, bits=0x80):
    store = data / "properties.store"
    poke(store, offset, bytes([store.read_bytes()[offset] ^ bits]))


def place_of(data, text):
    return (data / "properties.store").read_bytes().index(text)


@pytest.mark.parametrize(
    ("text", "owner", "file"),
    [
        (b"Ada", "node 0", "nodes/by-id/0/attrs/score"),
        (b"since", "relationship 0", "edges/by-id/0/attrs/w"),
        (b"0.5", "relationship 2", "edges/by-id/2/attrs/since"),  # the last entry
    ],
)
def test_a_damaged_entry_is_reported_and_stays_where_it_is(heliosfs, data, text, owner, file):
    flip(data, place_of(data, text))
    damaged = bytes([text[0] ^ 0x80]) + text[1:]
    place = place_of(data, damaged)
    for _ in range(2):
        assert heliosfs("info", data).stderr.count(f"the entry of {owner} is lost") == 1
        assert "(1 in all)" in heliosfs("check", data, status=1).stderr
        heliosfs("put", data, "nodes/by-id/4/attrs/type", input="leg")
        assert place_of(data, damaged) == place
    heliosfs("put", data, file, input="7\n")
    assert heliosfs("check", data).stderr == ""
    flip(data, place)
    assert nexus.read(data).nodes[4].properties["type"] == "leg"


def test_an_older_entry_is_not_passed_off_as_current(heliosfs, data):
    end = len((data / "properties.store").read_bytes().rstrip(b"\0"))
    poke(data / "properties.store", end, nexus.entry(0, 0, b'{"name":"Grace"}'))
    poke(data / "nodes.store", 16, struct.pack("<Q", end))
    flip(data, place_of(data, b"Grace"))
    shown = heliosfs("cat", data, "nodes/by-id/0/attrs/name")
    assert shown.stdout == "Ada\n" and "node 0 is lost, so it shows older" in shown.stderr


BROKEN_FRAMES = {
    "node 4": (b'{"big"', lambda d, at: flip(d, at - 5)),  # the kind
    "relationship 0": (b'{"since"', lambda d, at: flip(d, at - 4, 2)),  # the size
    "relationship 2": (b'{"w"', lambda d, at: os.truncate(d / "properties.store", at + 6)),
    "some element": (b'{"since"', lambda d, at: poke(d / "properties.store", at - 13, b"x" * 9)),
}


@pytest.mark.parametrize("owner", BROKEN_FRAMES)
def test_remains_that_would_stop_the_engine_are_moved_to_a_file(heliosfs, data, owner):
    text, damage = BROKEN_FRAMES[owner]
    (data / "properties.store").chmod(0o600)
    start = place_of(data, text) - 13
    damage(data, start + 13)
    before = (data / "properties.store").read_bytes()
    message = heliosfs("check", data, status=1).stderr
    assert owner in message and "(1 in all)" in message
    message = heliosfs("put", data, "edges/attrs/k", input="\\N\n\\N\n2\n\\N\n").stderr
    [kept] = data.glob("lost-entries-*.tsv")
    assert kept.name in message and kept.stat().st_mode & 0o777 == 0o600
    offset, escaped = kept.read_bytes().removesuffix(b"\n").split(b"\t")
    remains = escaped.decode("unicode_escape").encode("latin-1")
    assert int(offset) == start and text in remains and before[start:].startswith(remains)
    if owner == "node 4":
        message = heliosfs("put", data, "nodes/by-id/4/attrs/age", input="1").stderr
        assert "prop_ptr of 1 nodes" in message
    assert nexus.read(data).rels[3].properties == {"k": 2}


def test_a_store_cut_between_entries_is_reported(heliosfs, data):
    poke(data / "properties.store", place_of(data, b'{"big"') - 13, bytes(999))
    message = heliosfs("check", data, status=1).stderr
    for owner in ("node 4", "relationship 0", "relationship 2"):
        assert f"the entry of {owner} is lost" in message
