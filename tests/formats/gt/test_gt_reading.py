"""What the tree shows of a .gt file, and which files are refused."""

import csv
import pickle
import struct

import pytest

from support.checks import read_tree
from support.codecs import pack, unpacked
from support.graphs import load_with_helios, sample_graph, save_with_helios
from support.gt_files import Stored, every_plain_type, gt_bytes
from support.text import tree_text

SHOWN = {
    "few": ("json", "[-3]", "[]", "[1,2]"),
    "flag": ("bool", "true", "false", "true"),
    "flags": ("json", "[true,false]", "[]", "[true]"),
    "int": ("i32", "-70000", "0", "70000"),
    "long": ("i64", str(-(2**63)), "1", str(2**62)),
    "longs": ("json", f"[{2**62}]", "[]", "[1,2]"),
    "pairs": ("string[2]", "a\\;b;", "c;d", "e;f"),
    "pos": ("f64[2]", "0.5 1", "2 3", "4 -5"),
    "real": ("f64", "0.1", "-2", "1e+300"),
    "reals": ("json", "[1.0,Infinity]", "[]", "[0.25]"),
    "short": ("i32", "-32768", "7", "32767"),
    "shorts": ("i32[2]", "-1 2", "3 4", "5 6"),
    "single": ("json", "[-1]", "[2]", "[3]"),
    "text": ("string", "é\\tx", "", "東京"),
    "words": ("json", '["say \\"x\\"\\n"]', "[]", '["a","é"]'),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.gt"


@pytest.mark.parametrize("writer", ["graph-tool", "big-endian"])
def test_every_type(heliosfs, graph_tool, mount, path, writer):
    if writer == "graph-tool":
        graph_tool.save(every_plain_type(), path)
    else:
        path.write_bytes(gt_bytes(every_plain_type(), ">"))
        assert graph_tool.load(path) == every_plain_type()
    mounted = mount(path)
    assert mounted.lines("nodes/schema") == [f"{name}\t{it[0]}" for name, it in SHOWN.items()]
    for name, (_, *lines) in SHOWN.items():
        assert mounted.lines(f"nodes/attrs/{name}") == lines
    assert mounted.lines("edges/list") == ["0\t2", "0\t1", "2\t2"]
    assert mounted.read("graph/attrs/title") == "types\n"
    info = heliosfs("info", mounted).stdout
    assert "compression: none\n" in info and "stored: nodes/attrs/short as int16_t\n" in info
    assert ("byte-order: big-endian" in info) == (writer == "big-endian")


def test_a_file_of_helios(mount, path):
    save_with_helios(sample_graph(), path)
    assert read_tree(mount(path).path) == tree_text(load_with_helios(path))


def test_lists_across_blocks(heliosfs, path):
    """One list spans several blocks of edges, and many nodes have none."""
    edges = [(1, i % 300) for i in range(8192)] + [(200, 7)] * 5 + [(299, 0)]
    path.write_bytes(gt_bytes(Stored(True, 300, edges)))
    assert heliosfs("cat", path, "edges/list").stdout == "".join(f"{a}\t{b}\n" for a, b in edges)


def test_a_pickle_is_never_loaded(heliosfs, path, tmp_path):
    class Loud:
        def __reduce__(self):
            return open, (str(tmp_path / "loaded"), "w")

    properties = {("graph", "p"): ("python::object", [pickle.dumps(Loud(), 0)])}
    path.write_bytes(gt_bytes(Stored(properties=properties)))
    heliosfs("check", path)
    assert heliosfs("cat", path, "graph/attrs/p").stdout.encode() == pickle.dumps(Loud(), 0) + b"\n"
    assert not (tmp_path / "loaded").exists()


def test_a_filter_of_graph_tool_is_pointed_out(heliosfs, path):
    path.write_bytes(gt_bytes(Stored(properties={("graph", "_Graph__reversed"): ("bool", [1])})))
    assert "graph-tool reverses the edges" in heliosfs("check", path).stderr


def test_check_warns_of_what_graph_tool_cannot_load(heliosfs, path):
    path.write_bytes(gt_bytes(Stored(), ">", "a comment"))
    assert "misreads the comment" in heliosfs("check", path).stderr


def named(*names):
    return Stored(True, 2, [(0, 1)], {("nodes", name): ("string", ["x", "y"]) for name in names})


def patched(offset, data):
    whole = gt_bytes(named("a"))
    return whole[:offset] + data + whole[offset + len(data) :]


HUGE = struct.pack("<Q", 2**62)
DAMAGE = {
    "byte 6: this is version 2": patched(6, b"\2"),
    "byte 7: the byte order is 2": patched(7, b"\2"),
    "byte 8: a count of": patched(8, HUGE),
    "byte 16: the direction is 9": patched(16, b"\x09"),
    "byte 17: a count of": patched(17, HUGE),
    "byte 25: a count of": patched(25, HUGE),
    "byte 33: an edge ends at node 2, but there are 2": patched(33, b"\2"),
    "byte 42: a count of": patched(42, HUGE),
    "byte 50: a property has the scope 3": patched(50, b"\3"),
    'byte 60: "a" has the unknown type 15': patched(60, b"\x0f"),
    "byte 61: a count of": patched(61, HUGE),
    "byte 79: other data follows": patched(79, b"\0"),
    "is empty or has a NUL": gt_bytes(named("")),
    'two node properties are called "a"': gt_bytes(named("a", "Z")).replace(b"Z", b"a"),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_damage_is_refused(heliosfs, path, cause):
    path.write_bytes(DAMAGE[cause])
    assert cause in heliosfs("check", path, status=1).stderr


def test_a_file_cut_anywhere_is_refused(heliosfs, path):
    whole = gt_bytes(named("a"))
    for size in range(6, len(whole), 3):
        path.write_bytes(whole[:size])
        assert "cut short" in heliosfs("check", path, status=1).stderr
    path.write_bytes(pack("zstd", whole[:-1]))
    assert "cut short" in heliosfs("check", path, status=1).stderr


def test_the_corpus(heliosfs, graph_tool, corpus, tmp_path):
    with (corpus / "interchange/SOURCES.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["file"][:3] == "gt/"]
    assert rows
    for row in rows:
        path = tmp_path / row["file"][3:]
        path.write_bytes((corpus / "interchange" / row["file"]).read_bytes())
        first, expected = unpacked(path), graph_tool.load(path)
        assert f"nodes: {row['nodes']}\nedges: {row['edges']}\n" in heliosfs("info", path).stdout
        heliosfs("put", path, "graph/attrs/description", input="changed\n")
        (old,) = expected.properties["graph", "description"][1]
        expected.properties["graph", "description"] = ("string", ["changed"])
        assert graph_tool.load(path) == expected
        heliosfs("put", path, "graph/attrs/description", input=old + "\n")
        assert unpacked(path) == first
