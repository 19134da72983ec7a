"""Keys, and editing through views, in every format."""

import contextlib
import errno

import pytest

from support import nexus_engine
from support.checks import assert_holds
from support.graphs import chain_graph, save_with_helios
from support.view_edits import FORMATS, mount_new, read_table

KEY = "key/label/"
HIGH = "where/x >= 2/"  # hides the nodes 0, 1 and 5
LABELS = ["Ada", "Bo", "Cy", "Bo", "Valjean", ""]
ENDS = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 2), (4, 5)]


def build(mount, tmp_path, format):
    nodes = [{"id": str(i), "label": label, "x": str(i % 5)} for i, label in enumerate(LABELS)]
    edges = [
        {"id": str(i), "source": str(source), "target": str(target), "w": str(i)}
        for i, (source, target) in enumerate(ENDS)
    ]
    if format == "annnet":  # where an edge that has a node's id is another thing
        edges = [edge | {"id": "e" + edge["id"]} for edge in edges]
    return mount_new(mount, tmp_path / f"g.{format}", format, nodes, edges)


@pytest.fixture(params=FORMATS)
def graph(request, mount, tmp_path):
    return build(mount, tmp_path, request.param)


@pytest.fixture
def zxnet(mount, tmp_path):
    return build(mount, tmp_path, "zxnet")


def state(graph):
    return [graph.read(f"{scope}/table.tsv") for scope in ("nodes", "edges")]


@contextlib.contextmanager
def refused(graph, *words, code=errno.EINVAL):
    before, count = state(graph), len(graph.errors())
    with pytest.raises(OSError) as failure:
        yield
    assert failure.value.errno == code
    said = graph.errors()[count:]
    assert any(all(word in line for word in words) for line in said), said
    assert state(graph) == before


def test_a_key_names_nodes_wherever_an_id_would_stand(graph):
    assert graph.lines(KEY + "nodes/ids") == ["Ada", "Bo#1", "Cy", "Bo#3", "Valjean", "#5"]
    assert graph.names(KEY + "nodes/by-id") == sorted(graph.lines(KEY + "nodes/ids"))
    assert graph.lines(KEY + "edges/list")[-2:] == ["Valjean\tCy", "Valjean\t#5"]
    assert sorted(graph.lines(KEY + "nodes/by-id/Valjean/neighbors")) == ["#5", "Bo#3", "Cy"]
    assert graph.lines(KEY + "edges/ids") == graph.lines("edges/ids")
    assert graph.lines(KEY + "around/1/Ada/nodes/ids") == ["Ada", "Bo#1"]
    assert graph.lines(HIGH + KEY + "nodes/ids") == ["Cy", "Bo", "Valjean"]
    assert graph.lines("key/x/nodes/ids") == ["0#0", "1", "2", "3", "4", "0#5"]

    logged = graph.read(".heliosfs/log")
    for path in ("nodes/ids", "nodes/table.tsv", "edges/list", "edges/table.tsv"):
        for view in (KEY, HIGH, HIGH + KEY):
            graph.write(view + path, graph.read(view + path))
    assert graph.read(".heliosfs/log") == logged


def test_a_new_or_changed_name_sets_the_value(graph):
    graph.append(KEY + "nodes/ids", "Fay\n")
    (graph / KEY / "nodes/by-id/a%2Fb").mkdir()
    rows = "".join(f"{name}\t1\n" for name in [*graph.lines(KEY + "nodes/ids"), "Gus\\tG"])
    graph.write(KEY + "nodes/table.tsv", "id\tx\n" + rows)
    graph.sh("sed -i s/Ada/Adele/ nodes/ids; sed -i 's/Bo#3/Di#3/' nodes/ids", cwd=KEY)
    none = "" if graph.source.suffix == ".xnet" else "\\N"
    labels = ["Adele", "Bo", "Cy", "Di", "Valjean", none, "Fay", "a/b", "Gus\\tG"]
    assert graph.lines("nodes/attrs/label") == labels
    assert graph.lines("nodes/ids")[:6] == [*"012345"]
    graph.append(KEY + "edges/list", "Fay\tBo\n")
    assert graph.lines("edges/list")[-1] == graph.lines("nodes/ids")[6] + "\t1"


def test_a_doubtful_name_is_refused(graph):
    candidates = ("several nodes", '"Bo#1", "Bo#3"')
    with refused(graph, *candidates):
        graph.append(KEY + "edges/list", "Ada\tBo\n")
    with refused(graph, *candidates):
        graph.append(KEY + "nodes/ids", "Bo\n")
    with refused(graph, *candidates):
        graph.write(KEY + "nodes/remove", "Bo\n")
    with refused(graph, *candidates, code=errno.ENOENT):
        (graph / KEY / "nodes/by-id/Bo").mkdir()
    with refused(graph, 'no node "Valjaen"', 'did you mean "Valjean"'):
        graph.append(KEY + "edges/list", "Ada\tValjaen\n")
    with refused(graph, '"Cy#2"', 'is called "Cy"'):
        graph.append(KEY + "nodes/ids", "Cy#2\n")
    table = graph.read(KEY + "nodes/table.tsv")
    with refused(graph, '"Di#3"', 'is called "Bo#3"'):
        graph.write(KEY + "nodes/table.tsv", table.replace("Bo#3", "Di#3"))
    with refused(graph, 'new node "Eve" has "Ada"'):
        graph.append(KEY + "nodes/table.tsv", table.split("\n")[1].replace("Ada", "Eve", 1) + "\n")
    with refused(graph, 'a value of "x"', '"many"'):
        graph.append("key/x/nodes/ids", "many\n")
    with refused(graph, '"007" would be stored as "7"'):
        (graph / "key/x/nodes/by-id/007").mkdir()


def test_a_value_that_looks_like_another_name_gets_its_own_id(zxnet):
    zxnet.write("nodes/attrs/label", "Bo#1\nBo\nBo#1#0\nBo\nIssue#3\nBo#99\n")
    names = ["Bo#1#0", "Bo#1", "Bo#1#0#2", "Bo#3", "Issue#3", "Bo#99"]
    assert zxnet.lines(KEY + "nodes/ids") == names


def test_a_node_made_by_name_gets_the_next_id(mounted):
    mounted.append(KEY + "nodes/ids", "Issue#5\nFay\n")
    (mounted / KEY / "nodes/by-id/Fay").rmdir()
    (mounted / KEY / "nodes/by-id/Gus").mkdir()
    assert mounted.lines("nodes/ids") == [*"0123456"]
    assert mounted.lines("nodes/attrs/label")[5:] == ["Issue#5", "Gus"]


def test_a_category_is_a_key_and_takes_new_labels(mounted, expected):
    assert mounted.lines("key/team/nodes/ids") == ["red#0", "blue#1", "red#2", "#3", "blue#4"]
    mounted.sh("sed -i 's/^#3/green/' key/team/nodes/ids")
    team = expected.attrs["nodes"]["team"]
    team.values[3] = team.labels[2] = "green"
    assert_holds(mounted, expected)


@pytest.mark.parametrize("cache", ["96M", "1M"])
def test_many_edges_are_printed_and_appended_to_by_name(mount, tmp_path, cache):
    count = 9000
    chain = chain_graph(count)
    chain.attrs["nodes"]["label"].values |= {1: "a;b", 4096: '"q', 5000: "twin", 8999: "twin"}
    chain.remove_node(7000)
    graph = mount(save_with_helios(chain, tmp_path / "g.bxnet"), "-o", f"cache={cache}")
    names = {id: f"node {id}" for id in range(count)}
    names |= {1: "a\\;b", 4096: '"q', 5000: "twin#5000", 8999: "twin#8999"}
    lines = [f"{names[source]}\t{names[target]}" for source, target in chain.edges.values()]
    assert graph.lines(KEY + "edges/list") == lines
    assert graph.lines(KEY + "edges/table.tsv")[4097] == '4096\t\\"q\tnode 4097\t4096'
    with refused(graph, f"edges/list:{len(lines) + 2}:", "nobody"):
        graph.append(KEY + "edges/list", "node 2\tnode 3\nnode 2\tnobody\n")
    graph.append(KEY + "edges/list", "a;b\ttwin#8999\n")
    assert graph.lines("edges/list")[len(lines) :] == ["1\t8999"]


def test_a_key_view_takes_every_edit(zxnet):
    zxnet.write(KEY + "graph/directed", "false\n")
    zxnet.sh("mv nodes/attrs/x nodes/attrs/y; rm edges/attrs/w", cwd=KEY)
    zxnet.sh("sed -i s/i64/f32/ nodes/schema", cwd=KEY)
    assert zxnet.read("graph/directed") + zxnet.read("edges/schema") == "false\n"
    assert zxnet.read("nodes/schema") == "label\tstring\ny\tf32\n"


def test_a_new_attribute_has_no_value_in_hidden_elements(graph):
    graph.write(HIGH + "nodes/attrs/rank", "7\n8\n9\n")
    none = "0" if graph.source.suffix.endswith("xnet") else "\\N"
    assert graph.lines("nodes/attrs/rank") == [none, none, "7", "8", "9", none]
    assert ("it is 0 in the 3 nodes that the view hides" in graph.log()) == (none == "0")


def test_a_removed_node_takes_its_hidden_edges_along(graph):
    graph.write(HIGH + "nodes/table.tsv", "id\n3\n")
    assert graph.lines("nodes/ids") == [*"0135"]
    assert graph.lines("edges/list") == ["0\t1"]
    assert "also removes 2 edges that the view hides" in graph.log()


def test_a_renamed_node_keeps_its_hidden_edges(graph):
    graph.write(HIGH + "nodes/ids", "2\n3\n9\n")
    assert graph.lines("edges/list")[3:] == ["3\t9", "9\t2", "9\t5"]


def test_a_merged_node_hands_over_its_hidden_edges(graph):
    graph.write(HIGH + KEY + "nodes/merge", "Bo\tValjean\n")
    assert graph.lines("edges/list")[3:] == ["3\t3", "3\t2", "3\t5"]
    with refused(graph, "this view hides node", "0"):
        graph.write(HIGH + "nodes/merge", "2\t0\n")


def test_a_new_element_takes_no_hidden_id(graph):
    before = [read_table(graph, scope) for scope in ("nodes", "edges")]
    graph.append(HIGH + "edges/list", "2\t4\n")
    graph.write(HIGH + "nodes/table.tsv", "id\tx\n2\t2\n3\t3\n4\t4\n\t0\n")
    for old, scope in zip(before, ("nodes", "edges"), strict=True):
        assert [*read_table(graph, scope).values()][:-1] == [*old.values()]
    assert graph.lines(HIGH + "nodes/ids") == [*"234"]


def test_a_hidden_id_is_refused(graph):
    edge = graph.lines("edges/ids")[0]
    for path, line in (("nodes/ids", "5\n"), ("edges/list", "2\t5\n")):
        with refused(graph, "this view hides node", "5"):
            graph.append(HIGH + path, line)
    with refused(graph, "this view hides node", "5"):
        (graph / HIGH / "nodes/by-id/5").mkdir()
    with refused(graph, "this view hides edge", edge):
        graph.write(HIGH + "edges/table.tsv", f"id\tsource\ttarget\n{edge}\t2\t3\n")
    with refused(graph, 'this view hides node "Ada"'):
        graph.append(KEY + HIGH + "edges/list", "Cy\tAda\n")
    with refused(graph, "this view hides node", "5"):
        graph.write(HIGH + "nodes/remove", "5\n")


def test_a_hiding_view_refuses_what_belongs_to_the_whole_graph(graph):
    others = "".join(f"{line}\n" for line in graph.lines("nodes/schema") if line[0] != "x")
    with refused(graph, 'retyping "x"', "outside the view"):
        graph.write(HIGH + "nodes/schema", others + "x\tstring\n")
    with refused(graph, 'dropping "x"'):
        graph.write(HIGH + KEY + "nodes/schema", others)
    with refused(graph, "whole graph"):
        (graph / HIGH / "nodes/attrs/x").rename(graph / HIGH / "nodes/attrs/y")
    with refused(graph, "direction"):
        graph.write(HIGH + "graph/directed", "false\n")
    graph.append(HIGH + "nodes/schema", "y\tstring\n")
    assert len(graph.lines("nodes/attrs/y")) == len(LABELS)


def test_a_hiding_view_adds_labels_but_changes_none(mounted, expected):
    view = "where/year > 2000/"
    with refused(mounted, "codes or labels"):
        mounted.write(view + "nodes/categories/team", "0\tpink\n1\tblue\n")
    mounted.write(view + "nodes/attrs/team", "green\nblue\n")
    team = expected.attrs["nodes"]["team"]
    team.values[2] = team.labels[2] = "green"
    assert_holds(mounted, expected)


def test_nexus_reads_what_was_edited_by_name(mount, tmp_path):
    database = nexus_engine.sample()
    graph = mount(nexus_engine.write(database, tmp_path / "data"))
    graph.append("key/name/nodes/ids", "Eve\n")
    graph.append("key/name/edges/list", "Eve\tAda\n")
    graph.unmount()
    saved = nexus_engine.read(graph.source)
    assert saved.nodes == database.nodes | {5: nexus_engine.Node(set(), {"name": "Eve"})}
    assert (saved.rels[5].source, saved.rels[5].target) == (5, 0)


@pytest.mark.parametrize("to", ["bxnet", "xnet"])
def test_an_extracted_view_holds_only_its_own_elements(graph, heliosfs, tmp_path, to):
    result = tmp_path / f"part.{to}"
    heliosfs("convert", "--lossy", graph / KEY / "around/1/Valjean", result)

    def lines(path):
        return heliosfs("cat", result, path).stdout.splitlines()

    assert lines("nodes/attrs/x") == [*"2340"]
    assert lines("edges/attrs/w") == [*"2345"]
    renumbered = to == "xnet" or graph.source.suffix == ".annnet"
    assert lines("nodes/attrs/_original_ids_" if renumbered else "nodes/ids") == [*"2345"]
    assert b"Valjean" in result.read_bytes() and b"Ada" not in result.read_bytes()
