"""heliosfs convert, from the edge lists of network archives and other graph programs."""

import csv
import gzip
import json

import networkx
import numpy
import pytest
import scipy.io
import scipy.sparse


@pytest.fixture
def convert(heliosfs, tmp_path):
    """Gives what the command said. A file's name is its keyword, with a dot for each _."""

    def run(*arguments, status=0, **files):
        for name, text in files.items():
            data = text if isinstance(text, bytes) else text.encode()
            (tmp_path / name.replace("_", ".")).write_bytes(data)
        return heliosfs("convert", *arguments, status=status, cwd=tmp_path).stderr

    return run


@pytest.fixture
def read(convert, tmp_path):
    """The graph as node-link JSON, with its edges' ends, and what the command said."""

    def run(*arguments, **files):
        said = convert(*arguments, "g.json", **files)
        graph = json.loads((tmp_path / "g.json").read_bytes())
        (tmp_path / "g.json").unlink()
        ends = [(edge["source"], edge["target"]) for edge in graph["edges"]]
        return graph | {"said": said, "ends": ends, "ids": [node["id"] for node in graph["nodes"]]}

    return run


def test_netzschleuder_joins_on_its_index(read):
    nodes = '# index, id, name, _pos\n0,2,Ann,"array([1., 2.])"\n1,0,Bob,\n2,1,Cy,\n'
    graph = read("--nodes", "nodes", "edges", nodes=nodes, edges="# source, target\n0,1\n")
    assert graph["ends"] == [(0, 1)]
    assert [(node["name"], node["attrs/id"]) for node in graph["nodes"]] == [
        ("Ann", 2),
        ("Bob", 0),
        ("Cy", 1),
    ]
    plain = read("--nodes", "nodes", "edges", nodes="index,id\n0,1\n1,0\n")
    assert plain["nodes"] == [{"id": 0, "index": 1}, {"id": 1, "index": 0}]


def test_konect_numbers_its_two_sides_apart(heliosfs, convert, read, tmp_path):
    graph = read("out", out="% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n")
    assert graph["ends"] == [("left:1", "right:1"), ("left:1", "right:2"), ("left:2", "right:1")]
    assert not graph["directed"]
    convert("out", "g.xnet")
    shown = heliosfs("cat", tmp_path / "g.xnet", "nodes/attrs/side", "edges/list").stdout
    assert shown == "left\nright\nright\nleft\n0\t1\n0\t2\n3\t1\n"


@pytest.mark.parametrize(
    ("text", "directed"),
    [
        ("# Directed graph (each unordered pair of nodes is saved once): a.txt\n1\t2\n", True),
        ("# Votes\n# Directed graph: a.txt\n# FromNodeId\tToNodeId\n1\t2\n", True),
        ("# Undirected graph: a.txt\n1\t2\n", False),
        ("# Directed by Ann\n1\t2\n", False),
        ("% asym unweighted\n1 2\n", True),
        ("% sym unweighted\n1 2\n", False),
        (":START_ID,:END_ID\n1,2\n", True),
        ("Source,Target,Type\n1,2,Directed\n1,2,Undirected\n", True),
        ("Source,Target,Type\n1,2,Directed\n1,2,friend\n", False),
    ],
)
def test_the_direction_is_as_stated_unless_an_option_says(read, text, directed):
    assert read("edges", edges=text)["directed"] == directed
    other = "--undirected" if directed else "--directed"
    assert read(other, "edges")["directed"] != directed


def test_mixed_directions(heliosfs, convert, read, tmp_path):
    text = "Source,Target,Type\na,b,Directed\nb,c,Undirected\n"
    assert "its 1 undirected edge" in read("edges", edges=text)["said"]
    for name in ("g.annnet", "g.gexf"):
        assert convert("edges", name) == ""
        shown = heliosfs("cat", tmp_path / name, "graph/directed", "edges/attrs/directed")
        assert shown.stdout == "true\ntrue\nfalse\n"
    assert (tmp_path / "g.gexf").read_text().count(' type="undirected"') == 1


@pytest.mark.parametrize("source", ["g.annnet", "g.gexf", "g.gml"])
def test_a_notice_tells_when_edges_lose_their_own_direction(heliosfs, convert, tmp_path, source):
    convert("edges", source, edges="Source,Target,Type\n0,1,Directed\n1,2,Undirected\n")
    for name in ("a.graphml", "a.json", "a.zxnet"):
        assert "only edges/attrs/directed tells its 1 undirected edge " in convert(source, name)
    for name in ("a.gexf", "a.gml", "a.annnet"):
        assert "direct" not in convert(source, name)
        assert heliosfs("cat", tmp_path / name, "nodes/derived/out_degree").stdout == "1\n1\n1\n"
    assert "direct" not in convert("--view", "where-edge/directed = true", source, "b.json")


def test_an_undirected_list_needs_no_lossy_for_nexus(convert):
    said = convert("--format", "nexus", "edges", "a", edges="% sym unweighted\n1 2\n")
    assert "its edges are undirected, but" in said
    assert "--lossy" in convert("--format", "nexus", "--undirected", "edges", "b", status=1)


@pytest.mark.parametrize("top", ["% sym unweighted\n% 3 3 3\n", "# Nodes: 3 Edges: 3\n"])
def test_a_list_that_is_shorter_than_it_says(read, top):
    assert "counts 3 edges, but it has 2" in read("edges", edges=top + "1 2\n2 3\n")["said"]


def test_sif(read, convert):
    graph = read("a.sif", a_sif="Ann Lee\tknows\tBo\tCy\nDi\nBo\tpp\tCy\n")
    assert graph["ends"] == [("Ann Lee", "Bo"), ("Ann Lee", "Cy"), ("Bo", "Cy")]
    assert [edge["interaction"] for edge in graph["edges"]] == ["knows", "knows", "pp"]
    assert sorted(graph["ids"]) == ["Ann Lee", "Bo", "Cy", "Di"]
    assert read("a.sif", a_sif="1 -1  2\n7\n")["ends"] == [(1, 2)]
    assert read("a.sif", a_sif="source\tinteraction\ttarget\nA\tpp\tB\n")["ends"] == [("A", "B")]
    for options in ((), ("--no-header",)):
        graph = read(*options, "edges", edges="A\tpp\tB\nB\tpd\tC\n")
        assert graph["ends"] == [("A", "B"), ("B", "C")] and "read as SIF" in graph["said"]
    assert "a.sif:2: in SIF" in convert("a.sif", "g.json", a_sif="A pp B\nA B\n", status=1)


@pytest.mark.parametrize("header", ["protein1 protein2", "citing cited", "Sender Recipient"])
def test_more_headings(read, header):
    graph = read("edges", edges=f"{header} combined_score\n9606.A 9606.B 490\n")
    assert graph["edges"] == [{"source": "9606.A", "target": "9606.B", "combined_score": 490}]


def test_options_name_any_other_headings(read, convert):
    files = {"edges": "Payments\nfrom;Paid to;payer\nx;2;1\n", "nodes": "id,Konto\n7,1\n8,2\n"}
    options = ("--source", "payer", "--target", "paid_to", "--nodes", "nodes")
    graph = read(*options, "--id", "Konto", "edges", **files)
    assert graph["edges"] == [{"source": 1, "target": 2, "from": "x"}]
    assert graph["nodes"] == [{"id": 1, "attrs/id": 7}, {"id": 2, "attrs/id": 8}]
    assert "--id" in convert(*options, "edges", "g.json", status=1)
    assert '"payee"' in convert("--source=payer", "--target=payee", "edges", "g.json", status=1)
    assert "--source" in convert("edges", "g.json", status=1)
    for wrong in (["--source=a"], ["--id=a"], ["--directed", "--undirected"]):
        convert(*wrong, "edges", "g.json", status=2)


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
def test_what_networkx_writes(read, tmp_path, delimiter):
    written = networkx.Graph()
    written.add_edge("a", "b")
    written.add_edge(
        "b", "c", weight=4, note='it\'s {"x": 1}, \\n\n\x7f\u200b\U000e0001é', code="7"
    )
    written.add_edge("c", "d", seen=numpy.True_, weight=numpy.float64(0.5), at=(1, [2]), note=None)
    networkx.write_edgelist(written, tmp_path / "edges", delimiter=delimiter)
    assert read("edges")["edges"] == [
        {"source": "a", "target": "b"},
        {"source": "b", "target": "c", **written["b"]["c"]},
        {"source": "c", "target": "d", "seen": True, "weight": 0.5, "at": "(1, [2])"},
    ]


def test_a_dict_needs_no_lossy(heliosfs, convert, tmp_path):
    text = "0 1 {'weight': 4, 'x': 0.123456789012}\n1 2 {'note': 'a'}\n"
    assert 'column "x" is kept as text' in convert("edges", "g.xnet", edges=text)
    assert heliosfs("cat", tmp_path / "g.xnet", "edges/attrs/weight").stdout == "4\nnan\n"


def test_neo4j(heliosfs, convert, read, tmp_path):
    nodes = "employeeId:ID(Person),name,zip:string,born:int,:LABEL,x:IGNORE\n"
    nodes += "1,Ann,10115,1990,Person;Boss,a\n2,Bo,80331,,Person,b\n"
    edges = ":START_ID(Person),since:long,:END_ID(Person),:TYPE\n2,2020,1,REPORTS_TO\n"
    graph = read("--nodes", "nodes", "edges", nodes=nodes, edges=edges)
    assert graph["edges"] == [{"source": 2, "target": 1, "since": 2020, "_type": "REPORTS_TO"}]
    ann = {"id": 1, "employeeId": 1, "name": "Ann", "zip": "10115", "born": 1990}
    assert graph["nodes"][0] == ann | {"_labels": ["Person", "Boss"]}
    assert 'column 6, "x", is left out' in graph["said"]
    convert("--format", "nexus", "--nodes", "nodes", "edges", "data")
    shown = heliosfs("cat", tmp_path / "data", "nodes/attrs/_labels", "edges/attrs/_type")
    assert shown.stdout == "Person;Boss\nPerson\nREPORTS_TO\n"

    convert("--format", "nexus", "edges", "typed", edges=":START_ID,:END_ID,:TYPE\n1,2,7\n2,1,\n")
    assert heliosfs("cat", tmp_path / "typed", "edges/attrs/_type").stdout == "7\nRELATED_TO\n"

    graph = read("--nodes", "nodes", "edges", edges='":START_ID(Person)",:END_ID(Movie)\n1,1\n')
    assert graph["ends"] == [("Person:1", "Movie:1")]
    assert [(node["side"], node.get("name")) for node in graph["nodes"]] == [
        ("Person", "Ann"),
        ("Person", "Bo"),
        ("Movie", None),
    ]


def test_what_scipy_writes_as_matrix_market(read, tmp_path):
    def through_scipy(rows, **options):
        scipy.io.mmwrite(tmp_path / "m.mtx", scipy.sparse.coo_array(numpy.array(rows)), **options)
        return read("m.mtx")

    graph = through_scipy([[0, 0.5, 0], [0, -2e-9, 0], [0, 0, 0]])
    assert (graph["directed"], graph["ids"], graph["said"]) == (True, [1, 2, 3], "")
    assert [tuple(edge.values()) for edge in graph["edges"]] == [(1, 2, 0.5), (2, 2, -2e-9)]
    graph = through_scipy([[0, 1], [1, 0]], field="pattern", symmetry="symmetric")
    assert (graph["directed"], graph["edges"]) == (False, [{"source": 2, "target": 1}])
    graph = through_scipy([[7, 0]], comment="a note")
    assert graph["ids"] == ["row:1", "column:1", "column:2"] and "comment" in graph["said"]
    assert graph["edges"] == [{"source": "row:1", "target": "column:1", "weight": 7}]
    graph = through_scipy([[0, 1 - 2j], [1 + 2j, 0]], symmetry="hermitian")
    assert graph["edges"] == [{"source": 2, "target": 1, "real": 1, "imaginary": 2}]
    assert "hermitian" in graph["said"]
    assert through_scipy([[0.0]])["ids"] == [1]


MATRIX = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (MATRIX + "2 2 2\n1 2 1\n", "edges:3: the matrix ends after 1 entries"),
        (MATRIX + "2 2 1\n1 3 1\n", 'edges:3: "1 3 1" is no entry'),
        (MATRIX + "2 2 1\n1 2\n", 'edges:3: "1 2" is no entry'),
        (MATRIX + "2 2 1\n1 2 x\n", 'edges:3: column "weight"'),
        (MATRIX + "4000000000 4000000000 0\n", "edges:2: the size"),
        (MATRIX, "is not the size"),
        ("%%MatrixMarket matrix array real general\n1 1\n5\n", "edges:1: this Matrix Market"),
        ("0 1 {}\n1 2\n", "edges:2: "),
        ("0 1 {'a': [1}\n", "edges:1: "),
        ("Ann Lee Bo {}\n", "more than two ends"),
        (gzip.compress(b"from,to\na,b\n", mtime=0)[:-5], "the gzip data is cut short"),
    ],
)
def test_refusals(convert, text, said):
    assert said in convert("edges", "g.json", edges=text, status=1)


def test_gzip(heliosfs, read, tmp_path):
    edges = gzip.compress(b"from,to\n") + gzip.compress(b"a,b\n")
    files = {"e_csv_gz": edges, "n_gz": gzip.compress(b"id,x\na,1\nb,2\n")}
    graph = read("--nodes", "n.gz", "e.csv.gz", **files)
    assert graph["ends"] == [("a", "b")] and graph["nodes"][1] == {"id": "b", "x": 2}
    assert read("a.sif.gz", a_sif_gz=gzip.compress(b"a likes b\n"))["ends"] == [("a", "b")]
    heliosfs("convert", "-", tmp_path / "piped.json", input=edges)


def test_gephi_finds_its_label_in_graphml(convert, tmp_path):
    files = {"nodes": "Id,Label\na,Ann\nb,Bo\n", "edges": "Source,Target,Label,label\na,b,x,y\n"}
    convert("--nodes", "nodes", "edges", "g.graphml", **files)
    graph = networkx.read_graphml(tmp_path / "g.graphml")
    assert graph.nodes["a"] == {"Label": "Ann", "label": "Ann"}
    assert graph["a"]["b"] == {"Label": "x", "label": "y"}


def test_the_public_edge_lists(read, convert, corpus):
    folder = corpus / "interchange"
    with (folder / "SOURCES.tsv").open() as file:
        sources = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    lists = [source for source in sources if source["file"].startswith("csv/")]
    assert lists
    for number, source in enumerate(lists):
        graph = read(path := folder / source["file"])
        counts = len(graph["nodes"]), len(graph["edges"])
        assert counts == (int(source["nodes"]), int(source["edges"])), path
        start = path.read_bytes()[:100]
        stated = any(word in start for word in (b"# Directed", b"% asym", b",Directed,"))
        assert graph["directed"] == stated, path
        convert(path, f"{number}.zxnet")
