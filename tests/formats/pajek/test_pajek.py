"""Reading Pajek's networks and projects."""

import json
import random

import igraph
import networkx
import pytest

from support.trees import info, refusals, rows_of, table

PLAIN = '*Network Trade\n*Vertices 3\n1 "Zoë, Tea & Co"\n2 plain\n*Arcs\n1 2 2.5\n2 3\n'
SAVED_AS = {
    "crlf": PLAIN.replace("\n", "\r\n").encode(),
    "cr": PLAIN.replace("\n", "\r").encode(),
    "bom": PLAIN.encode("utf-8-sig"),
    "utf16": PLAIN.encode("utf-16"),
    "cp1252": PLAIN.encode("cp1252"),
    "reference": PLAIN.replace("ë", "&#235;").encode(),
    "dos-end": PLAIN.encode() + b"\x1a",
    "upper": PLAIN.replace("Vertices", "VERTICES").replace("*Arcs", "*arcs 2").encode(),
    "text": f"From a book\n* page 3\n\n{PLAIN}".encode(),
    "comments": ("% a\n" + PLAIN.replace("\n", "\n\n% b\n").replace("2.5", "2.5 % c")).encode(),
    "spaces": PLAIN.replace("\n", " \n\t").replace("1 2 ", "1\t 2\t").encode(),
}
SECTIONS = [
    ("*Arcs\n1 2\n1 2\n3 3\n", "true", "1>2 1>2 3>3"),
    ("*Edges\n2 1\n", "false", "2>1"),
    ("*Arcs\n*Edges\n2 1\n", "false", "2>1"),
    ("*Arcs\n2 1\n*Edges\n", "true", "2>1"),
    ("*Arcs\n", "true", ""),
    ("*Arcs\n*Edges\n", "false", ""),
    ("*Arcslist\n1 2 3\n2\n3 1\n", "true", "1>2 1>3 3>1"),
    ("*Edgeslist\n1 2 3\n*EDGES\n2 3\n", "false", "1>2 1>3 2>3"),
    ("*Matrix\n0 1 0\n0 0\n-2\n0.0 0 1e0\n*Arcs\n2 1\n", "true", "1>2 2>3 3>3 2>1"),
]
DRAWN = """*Vertices 5
3 "the "Times" of London" 0.1 0.2 0.3 box IC Red x_fact 2 [1-4, 7]
1 "odd"" ic 1 0 0.5 x_fact 1.5 zip 007 x -1
2 "late" ic RGBF1F5D5 0.6 0.5 circle
4 "" size 3000000000 year "1999"
*Arcs
1 2 c Blue l "a b" weight heavy [2]
"""
RELATIONS = """*Vertices 3
*Arcs :1 "likes"
1 2
2: 2 1
*Edges :2 works with
1 3
*Arcslist :7
3 1
*Edges
2 3
"""
TWO_MODES = "*Vertices 5 2\n*Matrix\n1 0 2\n0 3 0\n"
PROJECT = """*Partition kind.clu
*Vertices 2
1
2
*Network first
*Vertices 2
*Edges
1 2
*Network second
*Vertices 3
*Edges
1 3
*Vector label
*Vertices 2
0.5
1e3
*Vector longer
*Vertices 3
1
2
3
*Cluster some
1
"""
TWO = "*Vertices 2\n"
MALFORMED = [
    ("*Vertices many\n", 1, "does not count the vertices"),
    ("*Vertices 2 3\n*Edges\n", 1, "does not count the vertices"),
    ("*Vertices 4000000000\n*Edges\n", 1, "over the limit, which is 1048576"),
    ("*Vertices 99999999999999999999\n", 1, "does not count the vertices"),
    (TWO + "3 c\n", 2, '"3" is no vertex'),
    (TWO + "1 a\n1 b\n", 3, "has a line already"),
    (TWO + '1 "a\n2 "b"\n', 2, "is not closed"),
    (TWO + "1 Room 101\n", 2, "only one coordinate"),
    (TWO + "1 a\n", 2, "ends after 1 of its 2 vertices"),
    (TWO + "1\n1\n", 3, "a partition or a vector"),
    (TWO + "*Arcs\n0 1\n", 3, '"0" is no vertex'),
    (TWO + "*Arcs\n1 2\n1\n", 4, "ends before its second vertex"),
    (TWO + "*Arcs\n1 2 0,5\n", 3, '"0,5" is out of place'),
    (TWO + "*Arcs\n1 2 2 1\n", 3, "out of place"),
    (TWO + "*Arcs\n1 2 1e999\n", 3, "out of place"),
    (TWO + "*Arcs\n1 2 1 c\n", 3, "has no value"),
    (TWO + "*Arcs\n1 2 1 [1-\n", 3, "are not closed"),
    (TWO + "*Arcs\n1 2 1\n2 1", 4, "cut off"),
    (TWO + "*Arcslist\n1 2\r2 1\n", 3, "carriage return"),
    (TWO + "*Arcslist\n1 2 b\n", 3, '"b" is no vertex'),
    (TWO + "*Arcs 2\n1 2\n", 3, "its heading counts 2"),
    (TWO + "*Arcs :x\n", 2, "no heading of edges"),
    (TWO + "*Arks\n1 2\n", 2, "no section that heliosfs reads"),
    (TWO + "*Matrix\n0 1\n", 3, "ends early"),
    (TWO + "*Matrix\n0\n1 0\n", 4, "the one above too short"),
    (TWO + "*Matrix\n0 1\n1 0\n1 1\n", 5, "too many rows"),
    (TWO + "*Matrix\n0 x\n", 3, "is no number"),
    (TWO + "*Arcs\n" + TWO, 3, "a second *Vertices"),
    (TWO + "*Arcs\n*Vector v\n" + TWO + "1\n", 5, "a number for each of its 2 vertices"),
    (TWO + "*Arcs\n*Vector v\n", 3, "has no *Vertices below it"),
    (TWO + "*Arcs\n1 \0 2\n", 3, "NUL"),
    ("*Partition p\n" + TWO + "1\n2\n", 1, "has no network"),
    ("1 2\n*Network next\n" + TWO + "*Arcs\n", 1, "is in no section"),
    ("*Arcs\n1 2\n" + TWO, 1, "has no *Vertices above it"),
]


@pytest.fixture
def net(tmp_path):
    def write(text):
        (tmp_path / "g.net").write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / "g.net"

    return write


def ends(edges):
    return " ".join(f"{edge['source']}>{edge['target']}" for edge in edges)


def test_a_mount_shows_the_network(mount, net):
    mounted = mount(net(PLAIN))
    assert mounted.lines("nodes/table.tsv") == [
        "id\tlabel",
        "1\tZoë, Tea & Co",
        "2\tplain",
        "3\t\\N",
    ]
    assert mounted.lines("edges/attrs/weight") == ["2.5", "\\N"]
    assert mounted.read("graph/attrs/name") == "Trade\n"
    assert "opened read-only" in mounted.log() and "heliosfs convert" in mounted.log()


def test_every_way_of_saving_gives_the_same_graph(heliosfs, net):
    wanted = heliosfs("textconv", net(PLAIN)).stdout
    for name, content in SAVED_AS.items():
        assert heliosfs("textconv", net(content)).stdout == wanted, name


def test_a_code_page_is_told_of_and_can_be_named(heliosfs, net, tmp_path):
    source = net('*Vertices 1\n1 "Žnidaršič"\n*Edges\n'.encode("cp1250"))
    assert "give --encoding (with `heliosfs convert`)" in heliosfs("check", source).stderr
    heliosfs("convert", "--encoding", "cp1250", source, tmp_path / "g.xnet")
    assert heliosfs("cat", tmp_path / "g.xnet", "nodes/attrs/label").stdout == "Žnidaršič\n"


def test_each_kind_of_section(net):
    for text, directed, wanted in SECTIONS:
        source = net(f"*Vertices 3\n{text}")
        edges = table(source, "edges")
        assert (info(source)["directed"], ends(edges)) == (directed, wanted), text
        assert not any("directed" in edge for edge in edges)


def test_relations_and_mixed_directions(heliosfs, mount, net, tmp_path):
    mounted = mount(net(RELATIONS))
    relations = [edge.get("relation") for edge in rows_of(mounted.read("edges/table.tsv"))]
    assert relations == ["likes", "works with", "works with", "7", None]
    assert mounted.lines("edges/attrs/directed") == ["true", "true", "false", "true", "false"]
    assert mounted.lines("nodes/derived/out_degree") == ["2", "2", "3"]
    heliosfs("convert", "--undirected", mounted.source, tmp_path / "g.xnet")
    assert info(tmp_path / "g.xnet")["directed"] == "false"
    assert "directed" not in table(tmp_path / "g.xnet", "edges")[0]


def test_two_modes(heliosfs, net):
    source = net(TWO_MODES)
    assert ends(table(source, "edges")) == "1>3 1>5 2>4" and info(source)["directed"] == "false"
    assert [node["mode"] for node in table(source, "nodes")] == list("11222")
    assert "of the same mode" in heliosfs("check", net("*Vertices 3 2\n*Edges\n1 2\n")).stderr


def test_parameters(heliosfs, net):
    source = net(DRAWN)
    assert table(source, "nodes") == [
        {"id": "1", "label": 'odd"', "ic": "1 0 0.5", "x_fact": "1.5", "zip": "007", "x_": "-1"},
        {"id": "2", "label": "late", "ic": "RGBF1F5D5", "x": "0.6", "y": "0.5", "shape": "circle"},
        {"id": "3", "label": 'the "Times" of London', "x": "0.1", "y": "0.2", "z": "0.3"}
        | {"shape": "box", "ic": "Red", "x_fact": "2", "time": "[1-4, 7]"},
        {"id": "4", "label": "", "size": "3000000000", "year": "1999"},
        {"id": "5"},
    ]
    assert table(source, "edges") == [
        {"id": "0", "source": "1", "target": "2"}
        | {"c": "Blue", "l": "a b", "weight_": "heavy", "time": "[2]"}
    ]
    schema = heliosfs("cat", source, "nodes/schema").stdout.splitlines()
    types = dict(line.split() for line in schema)
    assert [types[name] for name in ("x_", "size", "x_fact", "year")] == [
        "i32",
        "i64",
        "f64",
        "string",
    ]


def test_doubtful_lines_are_told_of(heliosfs, net):
    said = heliosfs("check", net(TWO + "1 Ada King\n2 b box r 1 r 2 stray\n*Arcs\n1 2")).stderr
    assert 'g.net:2: "King" is read as a shape' in said
    assert 'g.net:3: "r" is on this line twice' in said and '"stray" is left out' in said
    assert "g.net:5: the last line has no line end" in said


def test_a_project_gives_its_first_network_with_what_fits_it(heliosfs, net):
    source = net(PROJECT)
    assert table(source, "nodes") == [
        {"id": "1", "kind.clu": "1", "label_13": "0.5"},
        {"id": "2", "kind.clu": "2", "label_13": "1000"},
    ]
    said = heliosfs("check", source).stderr
    for left_out in ('9: "*Network second"', '17: "*Vector longer"', '22: "*Cluster some"'):
        assert f"g.net:{left_out} is left out" in said


def test_malformed_files_are_refused_with_line_and_cause(tmp_path):
    said = refusals(tmp_path, {f"f{i}": case[0].encode() for i, case in enumerate(MALFORMED)})
    for i, (text, line, cause) in enumerate(MALFORMED):
        message = said.get(f"f{i}", "")
        assert message.startswith(f"f{i}:{line}: ") and cause in message, text


def test_convert_fills_gaps_only_where_it_must(heliosfs, net, tmp_path):
    text = TWO + "1 a 0.5 0.25\n*Arcs\n1 2 2.5\n2 1\n"
    said = heliosfs("convert", "-", tmp_path / "g.zxnet", input=text).stderr
    assert '"x" is nan where the file gives none' in said and "weight" not in said
    assert [edge["weight"] for edge in table(tmp_path / "g.zxnet", "edges")] == ["2.5", "1"]
    assert heliosfs("convert", net(text), tmp_path / "g.json").stderr == ""
    assert json.loads((tmp_path / "g.json").read_text())["edges"][1] == {"source": 2, "target": 1}
    said = heliosfs("convert", "--no-header", net(text), tmp_path / "h.json", status=1).stderr
    assert "this is a Pajek file, and --no-header is for edge lists" in said


def test_rare_parameters_of_many_vertices_take_little_memory(heliosfs, net):
    lines = "".join(f"{i * 499} v box p{i} {i}\n" for i in range(2000, 0, -1))
    source = net(f"*Vertices 1000000\n{lines}*Edges\n")
    values = heliosfs("cat", source, "nodes/attrs/p1234").stdout.split("\n")
    assert values[1234 * 499 - 1] == "1234" and values.count("\\N") == 999_999


@pytest.mark.parametrize("directed", [False, True])
def test_what_igraph_and_networkx_write(net, tmp_path, directed):
    dice = random.Random(1)
    pairs = [(dice.randrange(5000), dice.randrange(5000)) for _ in range(6000)]
    theirs = igraph.Graph(5000, pairs, directed=directed)
    theirs.vs["name"] = [f'Zoë "{i}" & co' for i in range(5000)]
    theirs.es["weight"] = [dice.randrange(1, 99) / 8 for _ in pairs]
    theirs.write_pajek(str(tmp_path / "g.net"))
    assert [node["label"] for node in table(tmp_path / "g.net", "nodes")] == theirs.vs["name"]
    assert [
        (int(edge["source"]) - 1, int(edge["target"]) - 1, float(edge["weight"]))
        for edge in table(tmp_path / "g.net", "edges")
    ] == [(*edge.tuple, edge["weight"]) for edge in theirs.es]
    assert info(tmp_path / "g.net")["directed"] == str(directed).lower()

    other = networkx.MultiDiGraph() if directed else networkx.MultiGraph()
    other.add_node("Ada King", x=0.5, y=2.0, town="St Ives")
    other.add_edges_from([("Ada King", 7, {"weight": 0.25, "kind": "kin"}), ("Ada King", 7)])
    source = net("".join(f"{line}\n" for line in networkx.generate_pajek(other)))
    drawn = {"x": "0.5", "y": "2", "shape": "ellipse"}
    assert table(source, "nodes")[0] == {"id": "1", "label": "Ada King", "town": "St Ives"} | drawn
    edges = table(source, "edges")
    assert [(edge["weight"], edge.get("kind")) for edge in edges] == [("0.25", "kin"), ("1", None)]


def test_the_corpus_reads_as_in_igraph(corpus):
    for source in sorted((corpus / "interchange/pajek").iterdir()):
        theirs = igraph.Graph.Read_Pajek(str(source))
        assert [node["label"] for node in table(source, "nodes")] == theirs.vs["name"]
        assert [
            sorted([int(edge["source"]) - 1, int(edge["target"]) - 1])
            for edge in table(source, "edges")
        ] == [sorted(pair) for pair in theirs.get_edgelist()]
