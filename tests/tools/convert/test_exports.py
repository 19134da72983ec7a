"""The exports, as networkx, igraph, Graphviz and DuckDB read them."""

import json
import math

import duckdb
import igraph
import networkx
import pytest

from support.graphs import Graph, chain_graph, sample_graph, save_with_helios
from support.program import run

MARKUP = [
    "say \"hi\" 'there'",
    "<b>x</b> & <![CDATA[y]]> &amp; &#60;",
    "two\nlines",
    "back\\slash \\N \\n \\l\\",
    " padded\t",
    "é→😀",
    "007",
    "%s {a|b}",
    "",
]
LINE_ENDS = ["a\r\nb\r"]
CONTROLS = ["\x01\x1b[31m\x7f", "\x08\x0c"]


def labelled(labels, path):
    graph = Graph(True, list(range(len(labels))), {0: (0, 1)})
    graph.add("nodes", "label", "string", labels)
    graph.add("nodes", "kind", "category", labels, labels=dict(enumerate(labels)))
    return save_with_helios(graph, path)


@pytest.fixture
def export(heliosfs, tmp_path):
    def convert(source, suffix, *options):
        heliosfs("convert", *options, source, dest := tmp_path / f"out.{suffix}")
        return dest

    return convert


@pytest.fixture
def typed(tmp_path):
    """Every scalar type at its limits, with a gap in the ids of both nodes and edges."""
    graph = sample_graph()
    graph.add("nodes", "seen", "bool", [True, False, True, True, False])
    graph.add("nodes", "wide", "i64", [-(2**63), 2**63 - 1, 0, 1, 2**53 + 1])
    graph.add("nodes", "count", "u32", [2**32 - 1, 1, 2, 3, 4])
    graph.add("nodes", "hash", "u64", [2**64 - 1, 1, 2, 3, 4])
    graph.add("nodes", "real", "f64", [1 / 3, 1e308, 0, -0.0, 5])
    graph.remove_node(2)
    return save_with_helios(graph, tmp_path / "typed.zxnet")


NODES = {
    "label": ["Ada", "Bo", "Di", "Ed"],
    "year": [1990, 1985, 1977, 2010],
    "team": ["red", "blue", None, "blue"],
    "seen": [True, False, True, False],
    "wide": [-(2**63), 2**63 - 1, 1, 2**53 + 1],
    "count": [2**32 - 1, 1, 3, 4],
    "hash": [2**64 - 1, 1, 3, 4],
    "real": [1 / 3, 1e308, -0.0, 5.0],
    "position": [[0.5, -1.0], [1.5, -2.0], [3.5, -4.0], [4.5, -5.0]],
}
EDGES = [(0, 1, 0.5), (3, 1, 4.0), (3, 4, 8.0)]
POSITION_LINES = ["0.5 -1", "1.5 -2", "3.5 -4", "4.5 -5"]


def columns(graph):
    names = {name for _, values in graph.nodes(data=True) for name in values}
    return {name: [value for _, value in graph.nodes(data=name)] for name in names}


def same(left, right):
    """Tells 5 from 5.0, True from 1 and 0.0 from -0.0."""
    return repr(sorted(left.items())) == repr(sorted(right.items()))


def read_json(path):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    return networkx.node_link_graph(json.loads(path.read_bytes(), parse_constant=refuse))


def read_dot(path):
    return json.loads(run("dot", "-Tjson0", path).stdout, strict=False)


def drawn(path):
    """The text that Graphviz draws in each node."""
    nodes = json.loads(run("dot", "-Tjson", path).stdout, strict=False)["objects"]
    steps = [node.get("_ldraw_", []) for node in nodes]
    return ["\n".join(step["text"] for step in each if step["op"] == "T") for each in steps]


def query(folder, table, what="*"):
    result = duckdb.connect().execute(
        f"select {what} from read_parquet(?)", [str(folder / f"{table}.parquet")]
    )
    rows = result.fetchall()
    return {name: [row[i] for row in rows] for i, (name, *_) in enumerate(result.description)}


def test_graphml_in_networkx(export, typed):
    graph = networkx.read_graphml(export(typed, "graphml"), node_type=int)
    assert list(graph) == [0, 1, 3, 4] and graph.is_directed()
    as_text = {"position": POSITION_LINES, "hash": list(map(str, NODES["hash"]))}
    assert same(columns(graph), NODES | as_text)
    assert list(graph.edges(data="weight")) == EDGES
    assert graph.graph["title"] == "five friends"


def test_graphml_in_igraph(export, typed):
    graph = igraph.Graph.Read_GraphML(str(export(typed, "graphml")))
    ids = list(map(int, graph.vs["id"]))
    assert [(ids[e.source], ids[e.target], e["weight"]) for e in graph.es] == EDGES
    for name in ("label", "year", "seen", "count", "real"):
        assert graph.vs[name] == NODES[name]
    assert graph["title"] == "five friends" and graph.is_directed()


def test_json_in_networkx(export, typed):
    graph = read_json(export(typed, "json"))
    assert list(graph) == [0, 1, 3, 4] and type(graph) is networkx.DiGraph
    assert same(columns(graph), NODES)
    assert list(graph.edges(data="weight")) == EDGES
    assert graph.graph == {"title": "five friends"}


def test_dot_in_graphviz(export, typed):
    graph = read_dot(export(typed, "gv"))
    nodes = graph["objects"]
    assert graph["directed"] and graph["title"] == "five friends"
    assert [node["name"] for node in nodes] == ["0", "1", "3", "4"]
    assert [node["wide"] for node in nodes] == list(map(str, NODES["wide"]))
    assert [node["position"] for node in nodes] == POSITION_LINES
    assert [node.get("team") for node in nodes] == NODES["team"]
    ends = [(nodes[e["tail"]], nodes[e["head"]], e["weight"]) for e in graph["edges"]]
    assert [(int(a["name"]), int(b["name"]), float(weight)) for a, b, weight in ends] == EDGES


def test_parquet_in_duckdb(export, typed):
    folder = export(typed, "parquet")
    assert same(query(folder, "vertices"), {"id": [0, 1, 3, 4]} | NODES)
    edges = query(folder, "edges")
    assert list(edges) == ["src", "dst", "weight"]
    assert list(zip(*edges.values(), strict=True)) == EDGES
    notes = duckdb.sql(f"select key, value from parquet_kv_metadata('{folder}/edges.parquet')")
    assert dict(notes.fetchall()) == {b"directed": b"true", b"graph/attrs/title": b"five friends"}


def test_text_stays_text_in_graphml(export, tmp_path):
    labels = MARKUP + LINE_ENDS
    dest = export(labelled(labels, tmp_path / "g.bxnet"), "graphml")
    assert columns(networkx.read_graphml(dest)) == {"label": labels, "kind": labels}
    assert igraph.Graph.Read_GraphML(str(dest)).vs["label"] == labels


def test_text_stays_text_in_json_and_parquet(export, tmp_path):
    labels = MARKUP + LINE_ENDS + CONTROLS
    source = labelled(labels, tmp_path / "g.bxnet")
    assert columns(read_json(export(source, "json"))) == {"label": labels, "kind": labels}
    table = query(export(source, "parquet"), "vertices", "label, kind")
    assert table == {"label": labels, "kind": labels}


def test_graphviz_draws_text_as_it_is(export, tmp_path):
    labels = MARKUP + CONTROLS
    assert drawn(export(labelled(labels, tmp_path / "g.bxnet"), "dot")) == labels


def test_a_long_text_in_dot(export, tmp_path):
    text = "é-" * 20000
    dest = export(labelled([text, "b"], tmp_path / "g.bxnet"), "dot")
    assert run("gvpr", "N{print($.kind)}", dest).stdout == f"{text}\nb\n"


def test_dot_has_no_files_or_links_to_follow(export, tmp_path):
    graph = Graph(True, [0, 1], {0: (0, 1), 1: (0, 1)})
    for name in ("URL", "image", "Label", "color"):
        graph.add("nodes", name, "string", ["red", "blue"])
    graph.add("edges", "key", "string", ["same", "same"])
    dest = export(save_with_helios(graph, tmp_path / "g.bxnet"), "dot")
    picture = run("dot", "-Tsvg", dest)
    assert picture.stderr == "" and "href" not in picture.stdout
    assert 'stroke="blue"' in picture.stdout and drawn(dest) == ["red", "blue"]
    assert [edge["attrs/key"] for edge in read_dot(dest)["edges"]] == ["same", "same"]


def test_control_bytes_are_a_loss_in_graphml(heliosfs, export, tmp_path):
    source = labelled(["a\x01b", "fine", "\uffff"], tmp_path / "g.bxnet")
    message = heliosfs("convert", source, tmp_path / "out.graphml", status=1).stderr
    assert "attrs/label: 2 of its values" in message and "attrs/kind: 2 of its values" in message
    kept = [r"a\x01b", "fine", None]
    graph = networkx.read_graphml(export(source, "graphml", "--lossy"))
    assert columns(graph) == {"label": kept, "kind": kept}


@pytest.mark.parametrize("suffix", ["graphml", "dot", "json", "parquet"])
def test_bytes_that_are_not_utf8_are_a_loss(heliosfs, export, tmp_path, suffix):
    source = labelled(["a", "b"], tmp_path / "g.bxnet")
    heliosfs("put", source, "nodes/attrs/label", input="caf\\xe9\nb\n")
    dest = tmp_path / f"out.{suffix}"
    assert "not UTF-8" in heliosfs("convert", source, dest, status=1).stderr
    assert not dest.exists()
    assert read_labels(export(source, suffix, "--lossy")) == [r"caf\xe9", "b"]


def read_labels(path):
    if path.suffix == ".dot":
        return drawn(path)
    if path.suffix == ".parquet":
        return query(path, "vertices")["label"]
    return columns((read_json if path.suffix == ".json" else networkx.read_graphml)(path))["label"]


def test_nan_and_inf(heliosfs, export, tmp_path):
    graph = Graph(False, [0, 1, 2, 3])
    graph.add("nodes", "x", "f32", [math.nan, math.inf, -math.inf, 1])
    source = save_with_helios(graph, tmp_path / "g.bxnet")
    wanted = repr(graph.column("nodes", "x")[:3] + [1.0])
    dest = export(source, "graphml")
    assert repr(columns(networkx.read_graphml(dest))["x"]) == wanted
    assert repr(igraph.Graph.Read_GraphML(str(dest)).vs["x"]) == wanted
    assert repr(query(export(source, "parquet"), "vertices")["x"]) == wanted
    assert "3 of its values" in heliosfs("convert", source, tmp_path / "out.json", status=1).stderr
    assert columns(read_json(export(source, "json", "--lossy"))) == {"x": [None, None, None, 1.0]}


@pytest.mark.parametrize(("directed", "parallel"), [(True, False), (False, True)])
def test_json_tells_of_parallel_edges(export, tmp_path, directed, parallel):
    graph = Graph(directed, [0, 1], {0: (0, 1), 1: (1, 0), 2: (0, 0)})
    read = read_json(export(save_with_helios(graph, tmp_path / "g.bxnet"), "json"))
    assert (read.is_multigraph(), read.number_of_edges()) == (parallel, 3)


def test_names_that_a_format_reserves(export, tmp_path):
    graph = Graph(True, [0, 1], {0: (0, 1)})
    for name in ("id", "attrs/id", 'a "<b>"', "bell\x07"):
        graph.add("nodes", name, "string", [name[:2], "z"])
    for name in ("source", "SRC", "Source"):
        graph.add("edges", name, "string", [name])
    source = save_with_helios(graph, tmp_path / "g.bxnet")
    first = {"attrs/attrs/id": "id", "attrs/id": "at", 'a "<b>"': "a "}
    read = read_json(export(source, "json"))
    assert read.nodes[0] == first | {"bell\x07": "be"}
    assert read.edges[0, 1] == {"attrs/source": "source", "SRC": "SRC", "Source": "Source"}
    assert networkx.read_graphml(export(source, "graphml")).nodes["0"] == first | {"bell%07": "be"}
    names = ["src", "dst", "attrs/SRC", "Source", "attrs/source"]
    assert list(query(export(source, "parquet"), "edges")) == names


@pytest.fixture
def named(heliosfs, tmp_path):
    heliosfs("create", "--directed", source := tmp_path / "g.annnet")
    heliosfs("put", source, "nodes/ids", input='a "<&>"\n%b\\nc\nd\n')
    rows = 'id\tsource\ttarget\nfirst\ta "<&>"\t%b\\nc\nsecond\td\t%b\\nc\n'
    heliosfs("put", source, "edges/table.tsv", input=rows)
    return source


def test_string_ids(export, named):
    ids = ['a "<&>"', "%b\nc", "d"]
    edges = [(ids[0], ids[1], "first"), (ids[2], ids[1], "second")]
    for graph in (
        networkx.read_graphml(export(named, "graphml")),
        read_json(export(named, "json")),
    ):
        assert list(graph) == ids and list(graph.edges(data="id")) == edges
    assert drawn(export(named, "dot")) == ids
    folder = export(named, "parquet")
    assert query(folder, "vertices")["id"] == ids
    assert list(zip(*query(folder, "edges", "src, dst, id").values(), strict=True)) == edges


def test_ids_that_xml_cannot_hold_become_numbers(heliosfs, export, named, tmp_path):
    heliosfs("put", named, "nodes/ids", input='a "<&>"\n%b\\nc\n\\x01\n')
    assert "_original_ids_" in heliosfs("convert", named, tmp_path / "out.graphml", status=1).stderr
    graph = networkx.read_graphml(export(named, "graphml", "--lossy"))
    assert list(graph.edges) == [("0", "1"), ("2", "1")]
    assert graph.nodes["2"]["_original_ids_"] == r"\x01"


def test_hyperedges_are_a_loss(heliosfs, export, named, tmp_path):
    heliosfs("put", named, "edges/by-id/first/source", input='a "<&>";d\n')
    assert "hyperedges" in heliosfs("convert", named, tmp_path / "out.json", status=1).stderr
    assert list(read_json(export(named, "json", "--lossy")).edges) == [("d", "%b\nc")]


def test_sets_and_json_values(heliosfs, export, named, tmp_path):
    schema = heliosfs("cat", named, "nodes/schema").stdout
    heliosfs("put", named, "nodes/schema", input=schema + "extra\tjson\n")
    heliosfs("put", named, "nodes/attrs/extra", input='{"N":[1,"I\\""]}\n"x"\n\\N\n')
    graph = read_json(export(named, "json"))
    assert columns(graph)["extra"] == [{"N": [1, 'I"']}, "x", None]
    assert graph.nodes["d"]["_slices"] == ["default"]
    assert graph.edges["d", "%b\nc"]["_slices"] == [{"label": "default", "weight": None}]


def test_many_blocks_with_an_empty_one_first(export, tmp_path):
    graph = chain_graph(75000)
    graph.nodes = graph.nodes[5000:]
    graph.edges = {id: ends for id, ends in graph.edges.items() if id >= 5000}
    for scope in ("nodes", "edges"):
        for attribute in graph.attrs[scope].values():
            attribute.values = {id: value for id, value in attribute.values.items() if id >= 5000}
    source = save_with_helios(graph, tmp_path / "g.bxnet")
    read = json.loads(export(source, "json").read_bytes())
    assert [(node["id"], node["year"]) for node in read["nodes"]] == [(i, i) for i in graph.nodes]
    assert [(edge["source"], edge["target"]) for edge in read["edges"]] == [*graph.edges.values()]
    assert query(export(source, "parquet"), "edges")["dst"] == graph.nodes[1:]


def test_an_empty_graph(heliosfs, export, tmp_path):
    heliosfs("create", source := tmp_path / "g.zxnet")
    assert len(networkx.read_graphml(export(source, "graphml"))) == 0
    assert len(read_json(export(source, "json"))) == 0
    assert "objects" not in read_dot(export(source, "dot"))
    assert query(export(source, "parquet"), "edges") == {"src": [], "dst": []}
