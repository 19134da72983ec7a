"""heliosfs convert, from CSV and TSV."""

import csv
import io
import json
import math
import random

import pandas
import pytest

from support.graphs import load_with_helios

PLAIN = 'source,target,weight,note\nZoë,José,1.5,"met, once"\nJosé,Ann Lee,1234.25,C:\\new\n'
EDGES = [
    {"source": "Zoë", "target": "José", "weight": 1.5, "note": "met, once"},
    {"source": "José", "target": "Ann Lee", "weight": 1234.25, "note": "C:\\new"},
]
TABS = "source\ttarget\tweight\tnote\nZoë\tJosé\t1.5\tmet, once\nJosé\tAnn Lee\t1234.25\tC:\\new\n"
GERMAN = "source;target;weight;note\nZoë;José;1,5;met, once\nJosé;Ann Lee;1.234,25;C:\\new\n"


@pytest.fixture
def convert(heliosfs, tmp_path):
    """Converts the texts to `dest`, and gives the finished command."""

    def run(edges, *options, nodes=None, dest="g.json", status=0):
        for name, text in (("edges.csv", edges), ("nodes.csv", nodes or "")):
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        options += ("--nodes", "nodes.csv") if nodes is not None else ()
        done = heliosfs("convert", *options, "edges.csv", dest, status=status, cwd=tmp_path)
        assert (tmp_path / dest).exists() == (status == 0)
        return done

    return run


@pytest.fixture
def read(convert, tmp_path):
    """The graph as node-link JSON, with what the command said under "said"."""

    def run(*arguments, **more):
        said = convert(*arguments, **more).stderr
        graph = json.loads((tmp_path / "g.json").read_bytes())
        (tmp_path / "g.json").unlink()
        return graph | {"said": said}

    return run


def column(graph, name, scope="edges"):
    return [element.get(name) for element in graph[scope]]


def ends(graph):
    return [(edge["source"], edge["target"]) for edge in graph["edges"]]


SAVED_AS = {
    "plain": PLAIN,
    "tabs": TABS,
    "German Excel": GERMAN.replace("\n", "\r\n"),
    "Excel's CSV UTF-8": "\ufeff" + PLAIN.replace("\n", "\r\n"),
    "Excel's Unicode text": TABS.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "old Mac": PLAIN.replace("\n", "\r"),
    "named separator": "sep=|\n" + TABS.replace("\t", "|"),
    "pipes": TABS.replace("\t", "|"),
    "no final newline": PLAIN.rstrip(),
    "DOS end": PLAIN + "\x1a",
    "empty rows and columns": ",,,,,\n" + PLAIN.replace("\n", ",,\n,,,,,\n"),
    "spaces after commas": TABS.replace("\tmet, once", '\t"met, once"').replace("\t", ", "),
    "header in a comment": "# " + PLAIN,
    "thousands": PLAIN.replace("1234.25", '"1,234.25"'),
    "French thousands": GERMAN.replace("1.234", "1\u202f234"),
    "Swiss thousands": PLAIN.replace("1234", "1'234"),
    "pandas": pandas.DataFrame(EDGES).to_csv(),
    "all quoted": pandas.DataFrame(EDGES).to_csv(index=False, quoting=csv.QUOTE_ALL),
    "keys last": pandas.DataFrame(EDGES)[["note", "target", "weight", "source"]].to_csv(),
}


@pytest.mark.parametrize("text", SAVED_AS.values(), ids=SAVED_AS)
def test_as_programs_save_it(read, text):
    graph = read(text)
    assert (graph["edges"], graph["said"]) == (EDGES, "")
    assert column(graph, "id", "nodes") == ["Zoë", "José", "Ann Lee"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            PLAIN.encode("cp1252"),
            'read as Windows-1252; if "Zoë',
        ),
        ('# from, to\n# a "list\n' + PLAIN, "edges.csv:1: skipped what is above line 3"),
        ("# made today\n# " + PLAIN, "edges.csv:1: skipped what is above line 2"),
        ("Friends from here to there,,,\n\n" + PLAIN, "edges.csv:1: skipped what is above"),
        (PLAIN.replace("\nJosé", '\n# say, "hi\nJosé') + '# bye"\n', "(2 in all)"),
        (PLAIN + "# the end, at last\n", "edges.csv:4: skipped this comment"),
        (PLAIN + "\ufeffsource,target,weight,note\n", "edges.csv:4: skipped"),
    ],
)
def test_a_guess_is_told(read, text, said):
    graph = read(text)
    assert graph["edges"] == EDGES and said in graph["said"]


@pytest.mark.parametrize(
    "header",
    [
        "Source,Target",
        "FROM,TO",
        "src,dst",
        "source_id,target_id",
        "Vertex 1,Vertex 2",
        ":START_ID,:END_ID",
        '"From\nNode","To\nNode"',
    ],
)
def test_the_usual_headers(read, header):
    assert read(f"{header}\na,b\n")["edges"] == [{"source": "a", "target": "b"}]


def test_the_best_pair_of_headers_wins(read):
    assert read("from,to,source,target\n1,2,a,b\n")["edges"] == [
        {"source": "a", "target": "b", "from": 1, "to": 2}
    ]


def test_numbers_need_no_header(read):
    snap = read("# FromNodeId\tToNodeId\n3\t1\n1\t7\n")
    assert (ends(snap), snap["said"]) == ([(3, 1), (1, 7)], "")
    konect = read("% sym\n1  2 0.5 9\n 2 3   4 8 \n")
    assert konect["edges"][1] == {"source": 2, "target": 3, "weight": 4.0, "column4": 8}
    assert "edges.csv:2: there is no header" in konect["said"]
    assert column(read("1;2;0,5\n"), "weight") == [0.5]


def test_comments_and_words_among_numbers(read):
    graph = read("#a b\n1 2\n#comment here\n%and here\n5 6\n")
    assert ends(graph) == [(1, 2), (5, 6)]
    assert ":1: skipped what is above" in graph["said"] and ":3: skipped this" in graph["said"]
    said = read("from,to\n1,2\n3,4\nTotal,6\n")["said"]
    assert 'edges.csv:4: all ids are read as names, because of "Total"' in said
    assert ends(read('from,to\na,b\n"# 1",b\n'))[1] == ("# 1", "b")


@pytest.mark.parametrize(
    ("text", "values", "said"),
    [
        ('from,to,x\na,b,"1,234"\na,b,0.5\n', [1234, 0.5], "is taken to mark thousands"),
        ("from;to;x\na;b;1,234\n", [1.234], "is taken to mark a fraction"),
        ('from,to,x\na,b,true\na,b,"1,234.5"\na,b,-\n', ["true", "1,234.5", "-"], "kept as text"),
        (",from,to,x\n1001,a,b,1\n", [1], "left out as row numbers"),
    ],
)
def test_a_guess_at_values_is_told(read, text, values, said):
    graph = read(text)
    assert column(graph, "x") == values and said in graph["said"]


def test_names_need_a_header_or_an_option(read, convert):
    text = "#python,#rust\n#c,#python\n"
    assert "--no-header" in convert("Ann,Bo\nBo,Cy\n", status=1).stderr
    assert ends(read(text, "--no-header")) == [("#python", "#rust"), ("#c", "#python")]
    assert ends(read("from,to\n" + text)) == [("#python", "#rust"), ("#c", "#python")]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1", "2.0", ""], [1, 2, None]),
        (["1.5", "NA", "#N/A", "\\N", "-1E-3"], [1.5, None, None, None, -0.001]),
        (["\u22122", "1\u00a0000"], [-2, 1000]),
        (["TRUE", "false"], [True, False]),
        (["007", "12"], ["007", "12"]),
        (["NA", "DE", "", "\\N"], ["NA", "DE", "", None]),
        (["555 1234", "555 9876"], ["555 1234", "555 9876"]),
        (["1,2", "1,2,3"], ["1,2", "1,2,3"]),
        (["1.2.3", "192.168.100.200"], ["1.2.3", "192.168.100.200"]),
        (["123456789012345678901234", "1"], ["123456789012345678901234", "1"]),
        (["9007199254740993", "1"], [9007199254740993, 1]),
    ],
)
def test_types(read, cells, values):
    graph = read("from,to,x\n" + "".join(f'a,b,"{cell}"\n' for cell in cells))
    assert repr(column(graph, "x")) == repr(values)


def test_a_column_that_is_nearly_numbers_says_why_it_is_not(read):
    graph = read("from,to,x\na,b,1\na,b,about 2\na,b,3\n")
    assert column(graph, "x") == ["1", "about 2", "3"]
    assert 'edges.csv:3: column "x" is kept as text, because of "about 2"' in graph["said"]


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        ('from,to,x\na,b,"1,234"\n', 1234, 1.234),
        ("from\tto\tx\na\tb\t1,5\n", "1,5", 1.5),
        ("from;to;x\na;b;1.234\n", 1.234, 1234),
    ],
)
def test_a_number_with_two_readings_is_refused(read, convert, text, with_point, with_comma):
    assert 'edges.csv:2: column "x"' in convert(text, status=1).stderr
    assert column(read(text, "--decimal", "."), "x") == [with_point]
    assert column(read(text, "--decimal", ","), "x") == [with_comma]


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Москва"), ("gbk", "北京市")])
def test_other_code_pages_must_be_named(read, convert, encoding, name):
    text = f"from,to\na,b\n{name},b\n".encode(encoding)
    message = convert(text, status=1).stderr
    assert "edges.csv:3: " in message and "--encoding" in message
    assert ends(read(text, "--encoding", encoding))[1] == (name, "b")


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_any_text_that_a_csv_writer_writes(read, separator):
    chance = random.Random(7)
    pieces = ['"', ",", ";", "\t", "\n", "\\", "\\n", " ", "é", "x", "\x01", "#", "'"]

    def text():
        return "".join(chance.choices(pieces, k=chance.randrange(5)))

    rows = [(f"a{text()}b", f"c{text()}d", text()) for _ in range(5000)]
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows([("from", "to", "note"), *rows])
    assert [tuple(edge.values()) for edge in read(out.getvalue())["edges"]] == rows


def test_a_bare_quote_in_tsv_is_text(read):
    assert ends(read('from\tto\n"Weird Al" Y\t5" disk\n')) == [('"Weird Al" Y', '5" disk')]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('from,to\n"a\nb",c\nd,e,f\n', 'edges.csv:4: cell 3, "f", has no heading'),
        ("from,,to\na,x,b\n", 'edges.csv:2: cell 2, "x", has no heading'),
        ("from,to,x\na,b,1\nTotal,,1\n", "edges.csv:3: this row has no target"),
        ('from,to\na,b\n"c,d\n', "edges.csv:3: a cell opens with a quote that never closes"),
        ('from,to\n"a"b,c\n', "edges.csv:2: a cell opens with a quote and goes on"),
        ("from,to,x,x\na,b,1,2\n", 'edges.csv:1: two columns are headed "x"'),
        ("from,to\na,b\0\n", "edges.csv:2: this has a NUL byte"),
        ("from,to\né,b\n".encode() + b"\xe9,b\n", "edges.csv:3: this is not UTF-8"),
        ("\n\n", "the table is empty"),
        pytest.param("from,to" + ",x" * 100_000, "edges.csv:1: the table has more than", id="wide"),
        ("a,b\nfrom,to\n", "has no source and target"),
        (b"PK\x03\x04" + bytes(26) + b"[Content_Types].xml", "save the sheet as CSV"),
    ],
)
def test_refusals(convert, text, said):
    assert said in convert(text, status=1).stderr


def test_node_table(read):
    nodes = "Label;Id;year\nBo B.;b;1985\nNobody's;z;\nAda A.;a;1990\n"
    graph = read("from,to\na,b\nb,c\n", nodes=nodes)
    assert graph["nodes"] == [
        {"id": "b", "Label": "Bo B.", "year": 1985},
        {"id": "z", "Label": "Nobody's"},
        {"id": "a", "Label": "Ada A.", "year": 1990},
        {"id": "c"},
    ]
    assert 'edges.csv:3: "c" is not in nodes.csv' in graph["said"]
    indexed = pandas.DataFrame({"x": [5, 6]}, index=["a", "b"]).to_csv()
    assert read("from,to\na,b\n", nodes=indexed)["nodes"][1] == {"id": "b", "x": 6}


@pytest.mark.parametrize(
    ("nodes", "said"),
    [
        ("id\na\nb\na\n", 'nodes.csv:4: line 2 has the id "a" too'),
        ("id,name\n1,a\n2,b\n", 'edges.csv:2: neither "a" nor any other end is an id in nodes.csv'),
        ("who,x\na,1\n", "nodes.csv:1: no column"),
        ("id,x\n,1\n", "nodes.csv:2: this row has no id"),
        ("", "nodes.csv:1: the table is empty"),
    ],
)
def test_refused_node_tables(convert, nodes, said):
    assert said in convert("from,to\na,b\n", nodes=nodes, status=1).stderr


def test_numeric_ids_stay_ids(convert, tmp_path):
    convert(
        "from,to\n7.0,1\n1,300\n", "--directed", nodes="id,x\n300,5\n7,6\n1,7\n", dest="g.zxnet"
    )
    graph = load_with_helios(tmp_path / "g.zxnet")
    assert (graph.directed, graph.nodes) == (True, [1, 7, 300])
    assert graph.edges == {0: (7, 1), 1: (1, 300)}
    assert list(graph.attrs["nodes"]) == ["x"] and graph.column("nodes", "x") == [7, 6, 5]


@pytest.mark.parametrize("ids", [["Ann", "Bo"], ["007", "7"], ["-1", "1"], ["1", str(10**15)]])
def test_other_ids_become_labels(convert, tmp_path, ids):
    convert(f"from,to\n{ids[0]},{ids[1]}\n", dest="g.bxnet")
    graph = load_with_helios(tmp_path / "g.bxnet")
    assert (graph.directed, graph.edges) == (False, {0: (0, 1)})
    assert graph.column("nodes", "label") == graph.column("nodes", "_original_ids_") == ids


@pytest.mark.parametrize(
    "format", ["zxnet", "xnet", "xnet-legacy", "nexus", "nexus-spec", "annnet"]
)
def test_into_each_format(heliosfs, convert, tmp_path, format):
    convert(PLAIN, "--format", format, dest="g")
    heliosfs("check", dest := tmp_path / "g")
    names = "nodes/ids" if format == "annnet" else "nodes/attrs/label"
    shown = heliosfs("cat", dest, names, "edges/attrs/weight", "edges/attrs/note").stdout
    assert shown == "Zoë\nJosé\nAnn Lee\n1.5\n1234.25\nmet, once\nC:\\\\new\n"


def test_an_empty_cell_where_nothing_can_be_missing(convert, tmp_path):
    text = "from,to,weight,x\n0,1,,nan\n1,2,2.5,1\n"
    assert 'edges.csv:2: column "weight"' in convert(text, dest="nan.zxnet").stderr
    assert repr(load_with_helios(tmp_path / "nan.zxnet").column("edges", "weight")) == "[nan, 2.5]"
    message = convert(text, "--lossy", dest="g.zxnet").stderr
    assert "edges/attrs/weight: 1 of its values" in message and 'would become "1"' in message
    graph = load_with_helios(tmp_path / "g.zxnet")
    assert graph.column("edges", "weight") == [1, 2.5] and math.isnan(graph.column("edges", "x")[0])


def test_gephis_weight_is_the_weight(read):
    assert read("Source,Target,Weight\na,b,5\n")["edges"][0]["weight"] == 5
    assert column(read("from,to,Weight,weight\na,b,5,6\n"), "Weight") == [5]


def test_gephi_says_which_way_edges_point(read):
    assert read("source,target,type\na,b,Directed\n")["directed"]
    assert not read("Source,Target,Type\na,b,Undirected\n")["directed"]


def test_from_a_pipe(heliosfs, tmp_path):
    for source, dest in (("-", tmp_path / "a.json"), ("/dev/stdin", tmp_path / "b.json")):
        heliosfs("convert", source, dest, input=PLAIN)
        assert json.loads(dest.read_bytes())["edges"] == EDGES


def test_options_that_do_not_apply(heliosfs, convert, tmp_path):
    convert(PLAIN, "--decimal", ";", status=2)
    convert(PLAIN, "--encoding", "Klingon", status=2)
    heliosfs("create", source := tmp_path / "g.zxnet")
    done = heliosfs("convert", "--directed", source, tmp_path / "g.xnet", status=1)
    assert "--directed is for edge lists" in done.stderr
