"""Edits of a .gt file, as graph-tool and helios-network then read them."""

import copy
import struct
from random import Random

import pytest

from support.checks import read_tree, refused
from support.codecs import EXTENSIONS, unpacked
from support.graphs import sample_graph, save_with_helios
from support.gt_files import Stored, every_plain_type, gt_bytes
from support.program import count_from_environment
from support.random_edits import Editor
from support.random_graphs import random_graph
from support.text import tree_text

STORED_AS = {
    "bool": "bool",
    "i32": "int32_t",
    "i64": "int64_t",
    "f64": "double",
    "string": "string",
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.gt"


def stored_form(graph):
    """What a file has of a support.graphs.Graph: no gaps, and the edges by source."""
    graph = graph.renumbered()
    rows = {scope: graph.ids(scope) for scope in graph.attrs}
    rows["edges"].sort(key=lambda id: graph.edges[id][0])
    stored = Stored(graph.directed, len(graph.nodes), [graph.edges[id] for id in rows["edges"]])
    for scope, attributes in graph.attrs.items():
        for name, attribute in attributes.items():
            type = STORED_AS[attribute.kind]
            values = attribute.map({"bool": int, "f64": float}.get(attribute.kind, lambda x: x))
            column = [values[id] for id in rows[scope]]
            if attribute.dimension > 1:
                type, column = f"vector<{type}>", [list(value) for value in column]
            stored.properties[scope, name] = (type, column)
    return stored


def spelled(stored):
    """For comparing, so that a NaN equals itself."""
    return repr((stored.directed, stored.nodes, stored.edges, sorted(stored.properties.items())))


@pytest.mark.parametrize("seed", range(count_from_environment("HELIOSFS_SEEDS", 3)))
def test_random_edits(graph_tool, mount, path, seed):
    random = Random(seed)
    graph = random_graph(random, "gt", 8, 4).renumbered()
    graph.edges = dict(enumerate(sorted(graph.edges.values())))
    if seed % 2:
        path.write_bytes(gt_bytes(stored_form(graph), ">"))
    else:
        graph_tool.save(stored_form(graph), path)
    mounted = mount(path)
    editor = Editor(random, mounted, graph)
    for _ in range(40):
        editor.step_or_travel()
        assert spelled(graph_tool.load(path)) == spelled(stored_form(graph))
    assert read_tree(mounted.path) == tree_text(graph)


@pytest.mark.parametrize("order", "<>")
def test_each_type_is_edited_and_edited_back(graph_tool, mount, path, order):
    first = gt_bytes(graph := every_plain_type(), order)
    path.write_bytes(first)
    mounted = mount(path)
    for (scope, name), (type, values) in graph.properties.items():
        if scope == "graph":
            continue
        lines = mounted.lines(f"{scope}/attrs/{name}")
        mounted.write(f"{scope}/attrs/{name}", "\n".join([*lines[1:], lines[0], ""]))
        expected = copy.deepcopy(graph)
        expected.properties[scope, name] = (type, [*values[1:], values[0]])
        assert path.read_bytes() == gt_bytes(expected, order)
        mounted.write(f"{scope}/attrs/{name}", "\n".join([*lines, ""]))
        assert path.read_bytes() == first


def test_lists_that_no_edit_touches_keep_their_bits(heliosfs, path):
    def file(last):
        odd_nan = struct.pack("<Q", 0xFFF8000000000001)
        return gt_bytes(
            Stored(True, 2, [], {("nodes", "a"): ("vector<double>", [[odd_nan], last])})
        )

    path.write_bytes(file([]))
    heliosfs("put", path, "nodes/by-id/1/attrs/a", input="[1, 2.5]\n")
    assert path.read_bytes() == file([1.0, 2.5])


def test_a_new_edge_lands_in_its_sources_list(graph_tool, mount, path):
    mounted = mount(graph_tool.save(every_plain_type(), path))
    first = path.read_bytes()
    mounted.append("edges/list", "1\t0\n")
    mounted.write("edges/by-id/3/attrs/note", "new\n")
    assert mounted.lines("edges/list") == ["0\t2", "0\t1", "2\t2", "1\t0"]
    saved = graph_tool.load(path)
    assert saved.edges == [(0, 2), (0, 1), (1, 0), (2, 2)]
    assert saved.properties["edges", "note"][1] == ["a", "bb", "new", "ccc"]
    assert b"stats: 3 vertices, 4 edges, directed, 1 graph props" in path.read_bytes()
    with refused(mounted, "mount it again"):
        mounted.write("chunks/00-header", mounted.read("chunks/00-header")[:-1] + "\0")
    mounted.write("edges/remove", "3\n")
    assert path.read_bytes() == first


def test_edits_among_many_blocks(mount, path):
    def file(edges):
        rows = sorted(edges, key=lambda edge: edge[0])
        properties = {
            ("edges", "n"): ("int16_t", [n for _, _, n in rows]),
            ("edges", "s"): ("string", ["x" * (n % 5) for _, _, n in rows]),
        }
        return gt_bytes(Stored(True, 100, [(a, b) for a, b, _ in rows], properties))

    edges = [(i // 130, i % 100, i) for i in range(13000)]
    path.write_bytes(file(edges))
    mounted = mount(path)
    mounted.append("edges/list", "40\t1\n")
    mounted.write("edges/by-id/9000/source", "0\n")
    mounted.write("edges/remove", "4096\n")
    mounted.write("edges/by-id/9000/attrs/s", "x\n")
    mounted.write("edges/by-id/9000/attrs/s", "\n")
    edges[9000] = (0, *edges[9000][1:])
    assert path.read_bytes() == file([*edges[:4096], *edges[4097:], (40, 1, 0)])


@pytest.mark.parametrize("nodes", [255, 65535])
def test_targets_widen_with_the_nodes(heliosfs, mount, path, nodes):
    path.write_bytes(first := gt_bytes(Stored(False, nodes, [(0, nodes - 1), (9, 3)])))
    mounted = mount(path)
    mounted.append("nodes/ids", f"{nodes}\n")
    assert path.read_bytes() == gt_bytes(Stored(False, nodes + 1, [(0, nodes - 1), (9, 3)]))
    mounted.write("nodes/remove", f"{nodes}\n")
    assert path.read_bytes() == first


def test_graph_tool_agrees_on_the_widths(heliosfs, graph_tool, path):
    graph_tool.save(Stored(False, 255, [(0, 254)]), path)
    heliosfs("put", path, "nodes/ids", input="".join(f"{i}\n" for i in range(256)))
    assert graph_tool.load(path) == Stored(False, 256, [(0, 254)])


def test_what_the_stored_type_cannot_hold_is_refused(graph_tool, mount, path):
    mounted = mount(graph_tool.save(every_plain_type(), path))
    (mounted / "nodes/attrs/short").rename(mounted / "nodes/attrs/small")
    for name, text, cause in [
        ("small", "32768", "at id 1, 32768 is beyond the int16_t"),
        ("shorts", "1 -32769", "beyond the int16_t"),
        ("few", "[40000]", "vector<int16_t>"),
        ("longs", "[0.5]", "vector<int64_t>"),
        ("reals", f"[{2**53 + 1}]", "vector<double>"),
        ("words", '{"a":1}', "vector<string>"),
        ("int", "\\N", "missing"),
    ]:
        with refused(mounted, cause):
            mounted.write(f"nodes/by-id/1/attrs/{name}", text + "\n")
    with refused(mounted, "use f64"):
        mounted.append("nodes/schema", "narrow\tf32\n")
    mounted.write("nodes/schema", mounted.read("nodes/schema").replace("small\ti32", "small\ti64"))
    mounted.write("nodes/by-id/1/attrs/small", "32768\n")
    assert graph_tool.load(path).properties["nodes", "small"] == ("int64_t", [-32768, 32768, 32767])


def test_new_json_is_a_vector(graph_tool, mount, path):
    mounted = mount(graph_tool.save(Stored(True, 2), path))
    mounted.append("nodes/schema", "a\tjson\n")
    assert mounted.lines("nodes/attrs/a") == ["[]", "[]"]
    for text, type, values in [
        ("[1]\n[]\n", "int32_t", [[1], []]),
        (f"[1]\n[{2**40}]\n", "int64_t", [[1], [2**40]]),
        ("[1]\n[0.5]\n", "double", [[1], [0.5]]),
        ("[true]\n[]\n", "bool", [[1], []]),
        ('["\\u00e9"]\n[]\n', "string", [["é"], []]),
    ]:
        mounted.write("nodes/attrs/a", text)
        assert graph_tool.load(path).properties["nodes", "a"] == (f"vector<{type}>", values)
    with refused(mounted, "only as lists"):
        mounted.write("nodes/attrs/a", '[1]\n["x"]\n')


def test_long_doubles_and_pickles_stay_what_they_are(graph_tool, mount, path):
    columns = {
        "one": ("long double", [1.5, 2.5], 0),
        "many": ("vector<long double>", [[1.5], [2.5, 3.5]], []),
        "thing": ("python::object", [{"a": 1}, (2,)], None),
    }
    graph = Stored(True, 2, [], {("nodes", name): it[:2] for name, it in columns.items()})
    mounted = mount(graph_tool.save(graph, path))
    mounted.append("nodes/ids", "2\n")
    mounted.write("nodes/remove", "0\n")
    assert graph_tool.load(path).properties == {
        ("nodes", name): (type, [values[1], new]) for name, (type, values, new) in columns.items()
    }
    for name in columns:
        with refused(mounted, "make a new attribute"):
            mounted.write(f"nodes/by-id/1/attrs/{name}", "1.5\n")


def test_the_comment(heliosfs, path):
    save_with_helios(sample_graph(), path)
    heliosfs("put", path, "graph/attrs/more", input="1\n")
    assert b"file stats: 5 vertices, 5 edges, directed, 7 props\x01" in path.read_bytes()
    path.write_bytes(gt_bytes(Stored(True, 2), comment="stats: my own"))
    heliosfs("put", path, "graph/directed", input="false\n")
    assert path.read_bytes() == gt_bytes(Stored(False, 2), comment="stats: my own")


def test_chunks(graph_tool, mount, path):
    graph = Stored(True, 2, [(0, 1)], {("nodes", "a"): ("string", ["x", "y"])})
    mounted = mount(graph_tool.save(graph, path))
    names = mounted.names("chunks")
    assert names == ["00-header", "01-edges", "02-property-count", "03-v-a"]
    assert b"".join((mounted / "chunks" / name).read_bytes() for name in names) == path.read_bytes()
    mounted.write("chunks/03-v-a", mounted.read("chunks/03-v-a").replace("y", "z"))
    assert mounted.lines("nodes/attrs/a") == graph_tool.load(path).properties["nodes", "a"][1]
    assert mounted.lines("nodes/attrs/a") == ["x", "z"]
    with refused(mounted, "cut short"):
        mounted.write("chunks/03-v-a", mounted.read("chunks/03-v-a")[:-1])


@pytest.mark.parametrize("extension", EXTENSIONS.values())
def test_compressed(heliosfs, graph_tool, tmp_path, extension):
    graph = Stored(True, 2, [(0, 1)], {("nodes", "a"): ("string", ["x" * 1_200_000, "y"])})
    path = graph_tool.save(graph, tmp_path / f"graph.gt{extension}")
    heliosfs("put", path, "nodes/by-id/1/attrs/a", input="z\n")
    graph.properties["nodes", "a"][1][1] = "z"
    assert graph_tool.load(path) == graph and unpacked(path).endswith(b"z")
