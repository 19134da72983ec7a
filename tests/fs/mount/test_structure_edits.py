"""Adding, removing and rewiring nodes and edges."""

import pytest

from support.checks import assert_holds, refused, saves, untouched
from support.graphs import Graph
from support.reference import add_edge, add_node
from support.text import rows, table_rows


@pytest.mark.parametrize(
    "script",
    [
        "echo 5 >> ids",
        "mkdir by-id/5",
        "(echo id; seq 0 5) > table.tsv",
        r"cut -f1,5 table.tsv > tmp; printf '\t0\n' >> tmp; mv tmp table.tsv",
    ],
)
def test_add_a_node(mounted, expected, suffix, script):
    mounted.sh(script, cwd="nodes")
    add_node(expected, 5, suffix)
    assert_holds(mounted, expected)


def test_add_a_node_with_its_values(mounted, expected, suffix):
    mounted.append("nodes/table.tsv", "20\tFay\t1 2\tblue\t1999\n")
    add_node(expected, 20, suffix, label="Fay", position=(1, 2), team="blue", year=1999)
    assert_holds(mounted, expected)


@pytest.mark.parametrize(
    ("name", "line", "weight"),
    [("list", "4\t0\n", 1), ("list", "4  0\n", 1), ("table.tsv", "\t4\t0\t2.5\n", 2.5)],
)
def test_add_an_edge(mounted, expected, suffix, name, line, weight):
    mounted.append(f"edges/{name}", line)
    add_edge(expected, 5, (4, 0), suffix, weight=weight)
    assert_holds(mounted, expected)


def test_add_a_loop_and_a_parallel_edge(mounted, expected, suffix):
    mounted.append("edges/list", "2\t2\n0\t1\n")
    add_edge(expected, 5, (2, 2), suffix)
    add_edge(expected, 6, (0, 1), suffix)
    assert_holds(mounted, expected)


def test_an_edge_needs_its_nodes(mounted):
    with refused(mounted, "edges/list:6:", "9"):
        mounted.append("edges/list", "0\t9\n")


@pytest.mark.parametrize(
    "script",
    [
        "sed -i /^1$/d ids",
        "sed -i /Bo/d table.tsv",
        r"printf '%s\n' 0 2 3 4 > ids",
        "rmdir by-id/1",
        "rm -rf by-id/1",
    ],
)
def test_a_removed_node_takes_its_edges(mounted, expected, script):
    with saves(mounted.source, 1):
        mounted.sh(script, cwd="nodes")
    expected.remove_node(1)
    assert_holds(mounted, expected)
    assert mounted.names("nodes/by-id") == ["0", "2", "3", "4"]
    assert not (mounted / "nodes/by-id/1").exists()
    assert not (mounted / "edges/by-id/0").exists()


@pytest.mark.parametrize(
    "script", ["sed -i 2d list", "sed -i 3d table.tsv", "rmdir by-id/1", "rm -r by-id/1"]
)
def test_remove_an_edge(mounted, expected, script):
    with saves(mounted.source, 1):
        mounted.sh(script, cwd="edges")
    expected.remove_edge(1)
    assert_holds(mounted, expected)


def test_unlink_inside_an_element_changes_nothing(mounted, expected):
    with untouched(mounted.source):
        mounted.sh("rm nodes/by-id/1/attrs/year edges/by-id/1/source")
    assert_holds(mounted, expected)
    assert mounted.read("nodes/by-id/1/attrs/year") == "1985\n"


@pytest.mark.parametrize(
    "script",
    [
        "echo 4 > by-id/1/target",
        r"sed -i '2s/.*/1\t4/' list",
        r"sed -i 's/^1\t1\t2/1\t1\t4/' table.tsv",
    ],
)
def test_a_rewired_edge_keeps_its_values(mounted, expected, script):
    mounted.sh(script, cwd="edges")
    expected.edges[1] = (1, 4)
    assert_holds(mounted, expected)


def test_a_renamed_node_keeps_its_values_and_edges(mounted, expected):
    mounted.sh("sed -i s/^1$/7/ nodes/ids")
    expected.nodes = [0, 2, 3, 4, 7]
    expected.edges.update({0: (0, 7), 1: (7, 2), 3: (3, 7)})
    for attribute in expected.attrs["nodes"].values():
        attribute.values[7] = attribute.values.pop(1)
    assert_holds(mounted, expected)


@pytest.mark.parametrize("name", ["edges/list", "nodes/ids"])
def test_sorting_moves_no_value(mounted, expected, name):
    with untouched(mounted.source):
        mounted.sh(f"sort -r -o {name} {name}")
    assert_holds(mounted, expected)


@pytest.mark.parametrize(
    ("name", "text"),
    [("edges/list", "1\t2\n2\t0\n3\t1\n3\t4\n4\t4\n4\t0\n"), ("nodes/ids", "1\n2\n3\n4\n8\n9\n")],
)
def test_adding_and_removing_at_once_points_to_the_table(mounted, name, text):
    with refused(mounted, name, "table.tsv"):
        mounted.write(name, text)


def test_removing_one_of_two_parallel_edges_points_to_the_table(mounted):
    before = mounted.read("edges/list")
    mounted.append("edges/list", "3\t4\n")
    with refused(mounted, "edges/list", "table.tsv"):
        mounted.write("edges/list", before)


def test_a_table_adds_removes_and_changes_at_once(mounted, expected, suffix):
    expected.remove_edge(0)
    add_edge(expected, 9, (4, 4), suffix, weight=3)
    expected.attrs["edges"]["weight"].values[2] = -1
    with saves(mounted.source, 1):
        mounted.write("edges/table.tsv", rows(table_rows(expected, "edges")))
    assert_holds(mounted, expected)


def test_a_reused_id_keeps_nothing_of_its_last_owner(mounted, expected, suffix):
    mounted.sh("rmdir nodes/by-id/4; mkdir nodes/by-id/4; echo 4 0 >> edges/list")
    expected.remove_node(4)
    add_node(expected, 4, suffix)
    add_edge(expected, 4, (4, 0), suffix)
    assert_holds(mounted, expected)


def test_ids_hold_still_until_the_next_mount(mount, mounted, suffix):
    mounted.sh("rmdir nodes/by-id/0; echo Dinah > nodes/by-id/3/attrs/label")
    assert mounted.lines("nodes/ids") == ["1", "2", "3", "4"]
    assert ("renumber" in mounted.log()) == (suffix == "xnet")
    mounted.unmount()
    again = mount(mounted.source)
    assert again.lines("nodes/ids") == list("0123" if suffix == "xnet" else "1234")
    assert again.lines("nodes/attrs/label") == ["Bo", "Cy", "Dinah", "Ed"]


def test_two_tables_build_a_graph(mount, heliosfs, tmp_path, suffix):
    (tmp_path / "nodes.tsv").write_text("id\tname\n0\tAda\n1\tBo\n")
    (tmp_path / "edges.tsv").write_text("id\tsource\ttarget\tyears\n0\t1\t0\t12\n")
    heliosfs("create", "--directed", tmp_path / f"new.{suffix}")
    mounted = mount(tmp_path / f"new.{suffix}")
    mounted.sh("cp ../nodes.tsv nodes/table.tsv; cp ../edges.tsv edges/table.tsv")
    graph = Graph(True, [0, 1], {0: (1, 0)})
    graph.add("nodes", "name", "string", ["Ada", "Bo"])
    graph.add("edges", "years", "i32", [12])
    assert_holds(mounted, graph)
