"""Exactly which lines an edit changes, and that Helios and xnetwork read the result."""

import gzip

import helios_network
import igraph
import pytest
import xnetwork

from support.checks import refused
from support.graphs import load_with_helios, saved_column

MODERN = """\
## by hand
#XNET 1.0.0
#vertices  3

#edges directed
0\t1

+1 2
2 0
#v "size" f
0.100000001
1.50
1e+3
## about kinds
#v "kind" c
#vdict "kind" 2
7 "seven"
0 zero
7
-1
0
#e "note" s
"a"
b c
"d"
"""

LEGACY = """\
#vertices 3 nonweighted
"a"
"b"
"c"
#edges weighted undirected
00 1 1.0
1\t2\t0.38426099390762913
#v "paper" n
2900000003.0
2.0
3.0
#v "team__category" s
"red"
""
"blue"
"""
NAMES = '"a"\n"b"\n"c"\n'
UNWEIGHTED = {" weighted": " nonweighted", " 1.0\n": "\n", "\t0.38426099390762913": ""}

# The text, a command, and each replacement that it makes in the text.
EDITS = [
    (
        '#vertices 2\n\n"b"\n#edges\n',
        "rmdir nodes/by-id/1",
        {'2\n\n"b"\n#edges\n': '1\n#edges\n#v "Label" s\n""\n'},
    ),
    (MODERN, "sed -i 2s/.*/2.25/ nodes/attrs/size", {"1.50": "2.25"}),
    (MODERN, "echo 'x y' > edges/by-id/2/attrs/note", {'"d"': '"x y"'}),
    (MODERN, "echo 1 > edges/by-id/1/target", {"+1 2": "+1 1"}),
    (MODERN, "echo false > graph/directed", {" directed": " undirected"}),
    (
        MODERN,
        "echo new > nodes/by-id/1/attrs/kind",
        {'"kind" 2': '"kind" 3', "zero\n7\n-1": "zero\n8 new\n7\n8"},
    ),
    (MODERN, "sed -i s/zero/nil/ nodes/categories/kind", {"zero": "nil"}),
    (MODERN, "mv nodes/attrs/kind nodes/attrs/a", {'"kind"': '"a"'}),
    (
        MODERN,
        "sed -i 's/size.*/size\tstring/' nodes/schema",
        {'"size" f\n0.100000001\n1.50\n1e+3': '"size" s\n0.1\n1.5\n1000'},
    ),
    (
        MODERN,
        "rm nodes/attrs/size",
        {
            '#v "size" f\n0.100000001\n1.50\n1e+3\n## about kinds\n': "",
            "#edges": "## about kinds\n#edges",
        },
    ),
    (MODERN, "seq 3 > nodes/attrs/a", {"#e ": '#v "a" i\n1\n2\n3\n#e '}),
    (MODERN, "echo hi > graph/attrs/t", {"#vertices  3\n": '#vertices  3\n#g "t" s\nhi\n'}),
    (
        MODERN,
        "rmdir nodes/by-id/0",
        {
            "  3": "  2",
            "0\t1\n\n+1 2\n2 0": "\n0 1",
            "0.100000001\n": "",
            "7\n-1": "-1",
            '"a"\nb c\n"d"': "b c",
        },
    ),
    (MODERN, "sed -i s/1.50/7/ chunks/03-v-size", {"1.50": "7"}),
    (LEGACY, "echo 0.5 > edges/by-id/0/attrs/weight", {"00 1 1.0": "00 1 0.5"}),
    (LEGACY, "echo 2 > edges/by-id/0/target", {"00 1 1.0": "00 2 1.0"}),
    (LEGACY, "echo 'say \"b\"' > nodes/by-id/1/attrs/Label", {'"b"': '"say "b""'}),
    (LEGACY, "echo green > nodes/by-id/2/attrs/team", {"blue": "green"}),
    (LEGACY, "sed -i s/red/pink/ nodes/categories/team", {"red": "pink"}),
    (LEGACY, "mv nodes/attrs/team nodes/attrs/side", {"team": "side"}),
    (LEGACY, "rm nodes/attrs/Label", {NAMES: ""}),
    (LEGACY, "rm edges/attrs/weight", UNWEIGHTED),
    (
        LEGACY,
        "mv nodes/attrs/Label nodes/attrs/who",
        {NAMES: "", '"blue"\n': '"blue"\n#v "who" s\n' + NAMES},
    ),
    (
        LEGACY,
        "mv edges/attrs/weight edges/attrs/w",
        {**UNWEIGHTED, '"blue"\n': '"blue"\n#e "w" n\n1\n0.38426099390762913\n'},
    ),
    (LEGACY, "echo '2 0' >> edges/list", {'#v "paper"': '2 0 1\n#v "paper"'}),
    (
        "#vertices 2\n#edges nonweighted\n0 1\n1 0\n",
        "printf '1\n2.5\n' > edges/attrs/weight",
        {"nonweighted\n0 1\n1 0": "weighted\n0 1 1\n1 0 2.5"},
    ),
    (
        '#vertices 2\n"a"\n"b"\n',
        "echo '0 1' >> edges/list",
        {'"b"\n': '"b"\n#edges nonweighted undirected\n0 1\n'},
    ),
    (
        '#vertices 1\n"a"\n#edges\n#v "Label" s\n"b"\n',
        "rm nodes/attrs/Label",
        {'"a"\n': "", '"Label" s\n"b"': '"name" s\n"a"'},
    ),
    (
        '#vertices 1\n"a"\n#edges\n',
        "rmdir nodes/by-id/0",
        {'1\n"a"\n#edges\n': '0\n#edges\n#v "Label" s\n'},
    ),
]

LINE_ENDINGS = {
    "LF": lambda text: text,
    "CRLF without a final one": lambda text: text[:-1].replace("\n", "\r\n"),
}


@pytest.fixture
def mount_text(mount, tmp_path):
    def mount_it(text):
        (tmp_path / "graph.xnet").write_bytes(text.encode())
        return mount(tmp_path / "graph.xnet")

    return mount_it


@pytest.mark.parametrize("ending", LINE_ENDINGS)
@pytest.mark.parametrize(("text", "command", "changes"), EDITS, ids=[edit[1] for edit in EDITS])
def test_an_edit_changes_only_its_own_lines(mount_text, text, command, changes, ending):
    mounted = mount_text(LINE_ENDINGS[ending](text))
    mounted.sh(command)
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    assert mounted.source.read_bytes().decode() == LINE_ENDINGS[ending](text)
    assert mounted.sh("cat chunks/*").stdout == LINE_ENDINGS[ending](text)
    assert len(load_with_helios(mounted.source).nodes) == int(mounted.read("nodes/count"))


@pytest.mark.parametrize(
    ("text", "name", "content", "cause"),
    [
        (MODERN, "nodes/attrs/size", "1\n\\N\n2\n", "missing"),
        (MODERN, "edges/attrs/note", "a\n\\xff\nc\n", "UTF-8"),
        (MODERN, "edges/attrs/note", "a\n\\x00\nc\n", "NUL"),
        (MODERN, "edges/schema", "note\tstring\nx\tf64\n", "ZXNet"),
        (MODERN, "edges/schema", 'note\tstring\na"b\ti32\n', "quote"),
        (MODERN, "chunks/03-v-size", '#v "size" f\n1\n2\nx\n', "f32"),
        (LEGACY, "nodes/attrs/paper", "1\n\\N\n2\n", "missing"),
        (LEGACY, "nodes/attrs/paper", "1\n1e-310\n2\n", "close to zero"),
        (LEGACY, "nodes/attrs/team", "a\n__NA__\nb\n", "no label"),
        (LEGACY, "nodes/categories/team", "0\tblue\n1\tred\n2\tspare\n", "no row has it"),
        (LEGACY, "graph/schema", "title\tstring\n", "graph attributes"),
        (LEGACY, "edges/schema", "weight\tf64\nx__category\tstring\n", "another type"),
        ("#XNET 1.0.0\n#vertices 0\n#edges directed\n", "nodes/schema", "a\ti32\n", "no nodes"),
    ],
)
def test_what_would_not_read_back_is_refused(mount_text, text, name, content, cause):
    mounted = mount_text(text)
    with refused(mounted, cause):
        mounted.write(name, content)


def test_the_last_node_goes_only_after_its_attributes(mount_text):
    mounted = mount_text('#XNET 1.0.0\n#vertices 1\n#edges directed\n#v "a" i\n1\n')
    with refused(mounted, "no nodes"):
        (mounted / "nodes/by-id/0").rmdir()
    mounted.sh("rm nodes/attrs/a; rmdir nodes/by-id/0")
    assert load_with_helios(mounted.source).nodes == []


def test_a_column_keeps_the_values_that_could_not_be_added(mount_text):
    text = '#vertices 3\n#edges\n#v "a" n\nnone\n1.0e-310\n2.0\n'
    mounted = mount_text(text)
    mounted.sh("sed -i 3s/2/5/ nodes/attrs/a; sed -i '4s/5/6/' nodes/table.tsv")
    assert mounted.source.read_text() == text.replace("2.0", "6")
    assert xnetwork.load(mounted.source).vs["a"] == [0, 1e-310, 6]


@pytest.mark.parametrize("compressed", [False, True])
def test_xnetwork_reads_an_edit_of_its_file_with_all_digits(mount, tmp_path, compressed):
    count = 50_000  # over a megabyte, so that a gzipped save has several members
    graph = igraph.Graph.Ring(count, directed=True)
    graph.vs["name"] = [f"n{i}" for i in range(count)]
    graph.vs["paper"] = [2900000003.0 + i for i in range(count)]
    graph.es["weight"] = [1 / (i + 3) for i in range(count)]
    path = tmp_path / "graph.xnet"
    xnetwork.save(graph, path, compressed=compressed)
    unpack = gzip.decompress if compressed else bytes
    before = unpack(path.read_bytes()).splitlines()

    mounted = mount(path)
    graph.es[5000]["weight"] = 0.1 + 0.2
    mounted.write("edges/by-id/5000/attrs/weight", repr(0.1 + 0.2))
    graph.vs[count - 1]["paper"] = 2.0**53 - 1
    mounted.write(f"nodes/by-id/{count - 1}/attrs/paper", str(2**53 - 1))

    after = unpack(path.read_bytes()).splitlines()
    assert sum(old != new for old, new in zip(before, after, strict=True)) == 2
    saved = xnetwork.load(path, compressed=compressed)
    assert saved.get_edgelist() == graph.get_edgelist()
    assert (saved.vs["name"], saved.vs["paper"]) == (graph.vs["name"], graph.vs["paper"])
    assert saved.es["weight"] == graph.es["weight"]


@pytest.mark.parametrize(
    "name", ['"', 'a "b" c', "C:\\data\\new", "end\\", "a\tb", " # ", "", "<<<<<<< x", "東京"]
)
def test_both_libraries_read_a_legacy_string_alike(mount_text, name):
    mounted = mount_text(LEGACY)
    mounted.write("nodes/by-id/1/attrs/Label", name + "\n")
    assert saved_column(mounted.source, "Label") == ["a", name, "c"]
    assert xnetwork.load(mounted.source).vs["name"] == ["a", name, "c"]


@pytest.mark.parametrize("text", [MODERN, LEGACY])
def test_helios_reads_the_multi_categories_that_we_write(mount_text, heliosfs, tmp_path, text):
    mounted = mount_text(text)
    mounted.append("nodes/schema", "tags\tweighted-multicategory\n")
    column = 'a:b:0.5;5% "x\\;y":2\n\n#c:1\n'
    mounted.write("nodes/attrs/tags", column)
    helios_network.read_xnet(str(mounted.source)).save_bxnet(str(tmp_path / "copy.bxnet"))
    assert heliosfs("cat", tmp_path / "copy.bxnet", "nodes/attrs/tags").stdout == column


def test_helios_reads_the_f32_that_rounding_twice_would_change(mount_text, heliosfs, tmp_path):
    mounted = mount_text(MODERN)
    column = "7.038531e-26\n1e-45\n3.4028235e+38\n"
    mounted.write("nodes/attrs/size", column)
    helios_network.read_xnet(str(mounted.source)).save_bxnet(str(tmp_path / "copy.bxnet"))
    assert heliosfs("cat", tmp_path / "copy.bxnet", "nodes/attrs/size").stdout == column


def test_chunks_sort_in_the_order_of_the_file(mount_text):
    text = "#vertices 1\n" + "".join(f'#v "{"é/" * 99}{i}" n\n{i}\n' for i in range(120))
    mounted = mount_text(text)
    assert mounted.names("chunks")[0] == "000-vertices"
    assert mounted.sh("cat chunks/*").stdout == text


@pytest.mark.parametrize(
    ("command", "name", "sets"),
    [("printf 'a\\nc\\nb\\n' > t", "t", "a\nc\nb\n"), ("mv t u", "u", "a\nb\na\n")],
)
def test_labels_that_an_empty_dictionary_lacks(mount, heliosfs, tmp_path, command, name, sets):
    text = '#XNET 1.0.0\n#vertices 3\n#edges undirected\n0 1\n#v "t" m\n#vdict "t" 0\na\nb\na\n'
    (source := tmp_path / "g.xnet").write_text(text)
    mount(source).sh(command, cwd="nodes/attrs")
    assert heliosfs("cat", source, f"nodes/attrs/{name}").stdout == sets
    assert helios_network.read_xnet(str(source)).node_count() == 3


def test_a_chunk_keeps_its_stray_bytes(heliosfs, tmp_path):
    (source := tmp_path / "g.xnet").write_bytes(b'#vertices 2\n\xc3\xa9\nb\n#v "s" s\ncaf\xe9\ny\n')
    heliosfs("put", source, "chunks/01-v-s", input=b'#v "s" s\ncaf\xe9\nz\n')
    assert heliosfs("cat", source, "nodes/attrs/s").stdout == "caf\\xe9\nz\n"


def test_gzip_in_several_members_and_with_padding(heliosfs, tmp_path):
    packed = gzip.compress(b"## first\n") + gzip.compress(MODERN.encode()) + bytes(512)
    (source := tmp_path / "g.xnet").write_bytes(packed)
    assert heliosfs("cat", source, "nodes/attrs/size").stdout == "0.1\n1.5\n1000\n"


def test_lines_after_a_dictionary_are_counted_right(heliosfs, tmp_path):
    (source := tmp_path / "g.xnet").write_text(MODERN.replace("7\n-1\n", "7\n-1\n## here\n"))
    assert "g.xnet:21: a comment inside" in heliosfs("check", source, status=1).stderr
