"""Editing directories in the spec layout, as a second reader sees the result."""

import base64
import copy
import json
import math
import random
import struct
import zlib

import pytest

from support import nexus_spec as spec
from support.nexus_engine import Database, Node, Rel, files, poke
from support.program import count_from_environment
from support.small_disk import small_disk

paged, data = spec.paged, spec.data  # fixtures


@pytest.fixture
def wanted():
    return spec.sample()


@pytest.fixture
def assert_stored(heliosfs, paged):
    def typed(elements):  # since 1, 1.0 and True are equal
        return [{key: repr(value) for key, value in each.properties.items()} for each in elements]

    def check(data, wanted):
        stored = spec.read(data, paged)
        rels = [wanted.rels[id] for id in sorted(wanted.rels)]
        assert stored == Database(wanted.nodes, dict(enumerate(rels)))
        nodes = [wanted.nodes[id] for id in stored.nodes]
        assert typed([*stored.nodes.values(), *stored.rels.values()]) == typed(nodes + rels)
        assert heliosfs("check", data).stderr == ""

    return check


def test_properties_labels_and_types(mount, data, wanted, assert_stored):
    (data / "notes.txt").write_text("mine")
    rels = (data / "rels.store").stat().st_ino
    tree = mount(data)
    tree.sh(r"""
        echo 32 > nodes/by-id/0/attrs/age
        printf '%s\n' '"text"' 1.0 '{"_bytes":"AQID"}' '\N' > nodes/attrs/misc
        mv nodes/attrs/name nodes/attrs/title
        rm nodes/attrs/on
        echo 'New;Robot' > nodes/by-id/2/attrs/_labels
        sed -i s/Person/Human/ nodes/categories/_labels
    """)
    assert (data / "rels.store").stat().st_ino == rels
    tree.write("edges/by-id/1/attrs/_type", "LIKES")
    wanted.nodes = {
        0: Node({"Human"}, {"title": "Ada", "age": 32, "misc": "text"}),
        1: Node({"Admin", "Human"}, {"title": 'Zoë "Z"\n', "misc": 1.0}),
        2: Node({"New", "Robot"}, {"misc": b"\1\2\3"}),
        4: Node({"Robot"}, {"score": 1.0, "title": ""}),
    }
    wanted.rels[1].type = "LIKES"
    assert_stored(data, wanted)
    assert (data / "notes.txt").read_text() == "mine"


def test_structure_run_and_undo(heliosfs, mount, data, wanted, assert_stored):
    tree = mount(data)
    tree.sh("mkdir nodes/by-id/7")
    assert "renumbered" not in tree.log()
    heliosfs("run", tree, "--", "sh", "-ec", "rmdir nodes/by-id/1; echo 7 2 >> edges/list")
    assert "edges are renumbered" in tree.log()
    tree.write("edges/by-id/3/attrs/w", "2.5")
    edited = copy.deepcopy(wanted)
    del edited.nodes[1], edited.rels[0], edited.rels[1]
    edited.nodes[7] = Node()
    edited.rels[3].properties["w"] = 2.5
    edited.rels[4] = Rel(7, 2, "RELATED_TO")
    assert_stored(data, edited)
    for _ in range(3):
        heliosfs("undo", tree)
    assert_stored(data, wanted)


def test_undo_after_unmounting(heliosfs, mount, data, wanted, assert_stored):
    tree = mount(data)
    tree.sh("rmdir nodes/by-id/0")
    tree.unmount()
    heliosfs("undo", data)
    assert_stored(data, wanted)


def test_create(heliosfs, tmp_path):
    data = tmp_path / "new"
    heliosfs("create", "--format", "nexus-spec", data)
    assert spec.read(data, False) == Database({}, {})
    assert spec.read_rows(data, "metadata")[b"version"] == b"0.1.0"
    heliosfs("put", data, "nodes/ids", input="0\n")
    # The second loop would be a record of zeros, were nothing done about it.
    table = "id\tsource\ttarget\tw\n0\t0\t0\t\\N\n1\t0\t0\t5\n"
    heliosfs("put", data, "edges/table.tsv", input=table)
    rels = {0: Rel(0, 0, "RELATED_TO"), 1: Rel(0, 0, "RELATED_TO", {"w": 5})}
    assert spec.read(data, False) == Database({0: Node()}, rels)


def test_nothing_is_added_over_records_that_end_in_zeros(heliosfs, tmp_path, paged, assert_stored):
    wanted = Database({0: Node(set(), {"n": 0, "s": ""}), 1: Node()}, {})
    data = spec.write(wanted, tmp_path / "data", paged)
    heliosfs("put", data, "nodes/by-id/1/attrs/s", input="new")
    wanted.nodes[1].properties["s"] = "new"
    assert_stored(data, wanted)


def test_fields_that_we_do_not_use_stay(heliosfs, tmp_path):
    data = spec.write(spec.sample(), tmp_path / "data", True)
    spec.change_store(data, "nodes", 24, b"\x82\7\0\0mine", True)
    poke(data / "nodes.store", 12, b"\1\0\2\0")
    heliosfs("put", data, "nodes/by-id/0/attrs/age", input="1")
    page = (data / "nodes.store").read_bytes()
    assert (page[12:16], page[40:48]) == (b"\1\0\2\0", b"\x82\7\0\0mine")


def test_floats_that_json_lacks(heliosfs, data, paged):
    heliosfs("put", data, "nodes/by-id/0/attrs/score", input="nan")
    heliosfs("put", data, "nodes/by-id/0/attrs/misc", input='{"_float":"-inf"}')
    stored = spec.read(data, paged).nodes[0].properties
    assert math.isnan(stored["score"]) and stored["misc"] == -math.inf
    assert heliosfs("cat", data, "nodes/by-id/0/attrs/misc").stdout == '{"_float":"-inf"}\n'


def test_bytes_that_are_not_utf8_stay_in_a_mixed_column(heliosfs, mount, tmp_path, wanted):
    wanted.nodes[0].properties["misc"] = "a@b"
    before, data = tmp_path / "before", tmp_path / "data"
    for path in before, data:
        spec.write(wanted, path, False, checksum=lambda s: zlib.crc32(s.replace(b"@", b"\xab")))
        poke(path / "strings.store", (path / "strings.store").read_bytes().index(b"a@b"), b"a\xabb")
    tree = mount(data)
    assert (tree / "nodes/attrs/misc").read_text().startswith('"a\\xabb"\n')
    tree.sh("sed -i '2s/.*/7/' nodes/attrs/misc")
    assert heliosfs("diff", before, data, status=1).stdout == "~ node 1 misc: null => 7\n"
    tree.write("nodes/by-id/0/attrs/misc", "1")
    changes = json.loads(heliosfs("diff", "--json", before, data, status=1).stdout)
    assert changes[0]["old"] == '"a\\xabb"'


def test_the_planners_figures_follow(heliosfs, data):
    name = {name: id for id, name in spec.read_names(data, "key").items()}["name"]
    rows = dict.fromkeys(
        [b"avg_degree:1:0", f"ndv:1:{name}".encode(), b"other"], struct.pack("<Q", 9)
    )
    spec.put_rows(data, {"statistics": rows})
    heliosfs("run", data, "--", "sh", "-ec", r"""
        echo Ada > nodes/by-id/1/attrs/name
        printf '\t0\t4\tKNOWS\t\\N\t\\N\n\t1\t4\tKNOWS\t\\N\t\\N\n' >> edges/table.tsv
    """)  # fmt: skip
    assert [spec.read_statistics(data)[key.decode()] for key in rows] == [2, 1, 9]


def test_props_store_does_not_grow_for_ever(mount, tmp_path, paged, assert_stored):
    nodes = {id: Node(set(), {"a": 0, "b": "same"}) for id in range(9000)}
    wanted = Database(nodes, {0: Rel(0, 1, "T", {"w": 1})})
    data = spec.write(wanted, tmp_path / "data", paged)
    tree = mount(data)
    for turn in range(1, 9):
        tree.write("nodes/attrs/a", f"{turn}\n" * len(nodes))
    for node in nodes.values():
        node.properties["a"] = 8
    assert_stored(data, wanted)
    assert len(spec.read_store(data, "props", paged).rstrip(b"\0")) < 6 * 48 * len(nodes)
    assert tree.lines(".heliosfs/original/nodes/attrs/a") == ["0"] * len(nodes)


@pytest.mark.parametrize(
    ("path", "text", "words"),
    [
        ("nodes/by-id/0/attrs/misc", "[1]", "cannot store"),
        ("nodes/by-id/0/attrs/misc", str(2**63), "cannot store"),
        ("nodes/by-id/0/attrs/misc", '{"_bytes":"A"}', "cannot store"),
        ("nodes/by-id/0/attrs/_labels", ";".join(f"L{i}" for i in range(62)), "64 labels"),
        ("graph/attrs/title", "x", "no graph attributes"),
        ("graph/directed", "false", "always directed"),
        ("nodes/attrs/_embedding_0", "9 9\n\\N\n\\N\n\\N\n", "read-only"),
        ("nodes/by-id/2/attrs/_embedding_0", "9 9", "read-only"),
    ],
    ids=lambda value: value[-12:],
)
def test_refused_edits(heliosfs, tmp_path, path, text, words):
    data = spec.write(spec.sample(), tmp_path / "data", False)
    spec.write_vectors(data / "indexes/hnsw_0.bin", {0: (1, 2)})
    (data / "catalog.mdb-lock").write_bytes(b"")
    before = files(data)
    assert words in heliosfs("put", data, path, input=text, status=1).stderr
    assert files(data) == before and list(tmp_path.iterdir()) == [data]


def test_edits_beside_indexes(heliosfs, mount, data, wanted, assert_stored):
    index = data / "indexes/hnsw_0.bin"
    spec.write_vectors(index, {0: (1, 2), 2: (3, 4)})
    (data / "indexes/fulltext_0.idx").touch()
    before = index.read_bytes()
    tree = mount(data)
    tree.sh("sed -i s/Ada/Eve/ nodes/table.tsv; mkdir nodes/by-id/5; rmdir nodes/by-id/2")
    for command in (
        "rm nodes/attrs/_embedding_0",
        "mkdir nodes/by-id/2",
    ):
        tree.sh(command, status=1)
        assert "read-only" in tree.errors()[-1]
    heliosfs("undo", tree)
    wanted.nodes[0].properties["name"] = "Eve"
    wanted.nodes[5] = Node()
    assert_stored(data, wanted)
    assert index.read_bytes() == before
    assert "fulltext_0.idx" in tree.log()


def test_a_conversion_names_the_indexes_that_stay_behind(heliosfs, data, tmp_path):
    spec.write_vectors(data / "indexes/hnsw_0.bin", {0: (1, 2)})
    (data / "indexes/fulltext_1.idx").touch()
    said = heliosfs("convert", "--lossy", data, tmp_path / "g.zxnet").stderr
    assert "hnsw_0.bin is not converted" in said and "fulltext_1.idx is not converted" in said


def test_a_running_engine_or_a_log_keeps_us_read_only(heliosfs, mount, data):
    with spec.open_catalog(data):
        assert "engine is running" in mount(data).log()
    (data / "wal.log").write_bytes(b"x")
    tree = mount(data)
    assert "log is not empty" in tree.log()
    with pytest.raises(OSError, match="Read-only"):
        tree.write("nodes/by-id/0/attrs/age", "1")


def test_a_full_disk_changes_nothing(mount, tmp_path, paged, wanted, assert_stored):
    with small_disk(tmp_path / "disk") as disk:
        data = spec.write(wanted, disk / "data", paged)
        tree = mount(data)
        with pytest.raises(OSError, match="No space"):
            tree.write("nodes/by-id/0/attrs/name", "x" * (2 << 20))
        assert_stored(data, wanted)
        tree.write("nodes/by-id/0/attrs/name", "Eve")
        wanted.nodes[0].properties["name"] = "Eve"
        assert_stored(data, wanted)
        tree.unmount()


def random_value(chance):
    text = "é\t" * chance.choice([0, 1, 50, 3000])
    return chance.choice([None, True, False, -(2**63), 7, 1.0, 0.1, text, chance.randbytes(5)])


def edit_at_random(chance, tree, wanted):
    node, other = chance.choices(list(wanted.nodes), k=2)
    rel = chance.choice(list(wanted.rels))
    scope, id, element = chance.choice(
        [("nodes", node, wanted.nodes[node]), ("edges", rel, wanted.rels[rel])]
    )
    action = chance.randrange(9)
    if action == 0:
        fresh = chance.choice([id for id in range(max(wanted.nodes) + 4) if id not in wanted.nodes])
        (tree / f"nodes/by-id/{fresh}").mkdir()
        wanted.nodes[fresh] = Node()
    elif action == 1:
        (tree / f"nodes/by-id/{node}").rmdir()
        del wanted.nodes[node]
        wanted.rels = {id: r for id, r in wanted.rels.items() if node not in (r.source, r.target)}
    elif action == 2:
        fresh = chance.choice([id for id in range(max(wanted.rels) + 3) if id not in wanted.rels])
        tree.append("edges/table.tsv", f"{fresh}\t{node}\t{other}\tNEW\t\\N\n")
        wanted.rels[fresh] = Rel(node, other, "NEW")
    elif action == 3:
        (tree / f"edges/by-id/{rel}").rmdir()
        del wanted.rels[rel]
    elif action == 4:
        end = chance.choice(["source", "target"])
        tree.write(f"edges/by-id/{rel}/{end}", str(node))
        setattr(wanted.rels[rel], end, node)
    elif action == 5:
        wanted.nodes[node].labels = set(chance.sample("ABCDE", chance.randrange(3)))
        tree.write(
            f"nodes/by-id/{node}/attrs/_labels", ";".join(sorted(wanted.nodes[node].labels)) + "\n"
        )
    elif action == 6:
        tree.write(f"{scope}/by-id/{id}/attrs/v", "\\N")
        element.properties.pop("v", None)
    else:
        value = element.properties["v"] = random_value(chance)
        text = json.dumps(value, default=lambda blob: {"_bytes": base64.b64encode(blob).decode()})
        tree.write(f"{scope}/by-id/{id}/attrs/v", text)


@pytest.mark.parametrize("seed", range(count_from_environment("HELIOSFS_SEEDS", 1)))
def test_random_edits_survive_a_remount(heliosfs, mount, tmp_path, paged, assert_stored, seed):
    chance = random.Random(2 * seed + paged)
    nodes = {id: Node({"ABCDE"[id % 5]}, {"v": random_value(chance), "n": id}) for id in range(300)}
    ends = (chance.choices(range(300), k=2) for _ in range(400))
    rels = {id: Rel(a, b, "T", {"v": random_value(chance)}) for id, (a, b) in enumerate(ends)}
    wanted = Database(nodes, rels)
    data = spec.write(wanted, tmp_path / "data", paged)
    for _ in range(2):
        tree = mount(data)
        for _ in range(20):
            edit_at_random(chance, tree, wanted)
        shown = tree.read("nodes/table.tsv") + tree.read("edges/list") + tree.read("edges/attrs/v")
        tree.unmount()
        assert_stored(data, wanted)
        assert (
            heliosfs("cat", data, "nodes/table.tsv", "edges/list", "edges/attrs/v").stdout == shown
        )
        wanted.rels = dict(enumerate(wanted.rels[id] for id in sorted(wanted.rels)))
