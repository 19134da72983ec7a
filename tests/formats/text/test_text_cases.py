"""What users of other programs reported: each test is a line of the corpus's CASES.tsv."""

import re
import shutil

import networkx
import pytest


@pytest.fixture
def case(mount, corpus, tmp_path):
    def mount_copy(name):
        mounted = mount(shutil.copyfile(corpus / "interchange/cases" / name, tmp_path / name))
        return mounted, mounted.source.read_text()

    return mount_copy


def assert_replaced(mounted, first, old, new):
    assert first.count(old) == 1 and mounted.source.read_text() == first.replace(old, new)


def test_booleans(case):
    mounted, first = case("booleans.graphml")
    assert mounted.lines("nodes/attrs/open") == ["true", "false", "true", "false", "true"]
    mounted.write("nodes/by-id/d/attrs/open", "true\n")
    assert_replaced(mounted, first, ">0<", ">1<")


def test_default(case):
    mounted, first = case("default.graphml")
    assert mounted.lines("nodes/attrs/kind") == ["city", "town", "town"]
    mounted.write("nodes/attrs/kind", "port\ntown\ntown\n")
    assert_replaced(mounted, first, "city", "port")


def test_one_name_two_keys(case):
    mounted, first = case("one-name-two-keys.graphml")
    assert mounted.lines("nodes/attrs/score") == ["2", "0.25"]
    mounted.write("graph/directed", "false\n")
    assert_replaced(mounted, first, '"directed"', '"undirected"')


def test_repeated_edge_ids(heliosfs, case, tmp_path):
    mounted, first = case("repeated-edge-ids.graphml")
    assert mounted.lines("edges/ids") == ["0", "1", "2"]
    assert mounted.lines("edges/attrs/id") == ["0", "1", "0"]
    mounted.append("nodes/ids", "d\n")
    assert_replaced(mounted, first, '"c"/>\n    <edge', '"c"/>\n    <node id="d"/>\n    <edge')
    heliosfs("convert", mounted.source, export := tmp_path / "export.gexf")
    assert len(set(re.findall(r'<edge id="([^"]*)"', export.read_text()))) == 3
    assert networkx.read_gexf(export).number_of_edges() == 3


def test_yed_graphics(case):
    mounted, first = case("yed-graphics.graphml")
    assert mounted.lines("nodes/attrs/owner") == ["R&D"]
    mounted.write("nodes/attrs/owner", "Q&A\n")
    assert_replaced(mounted, first, "R&D", "Q&A")


def test_mixed_direction(case):
    mounted, first = case("mixed-direction.graphml")
    assert mounted.lines("edges/attrs/directed") == ["false", "true"]
    mounted.append("edges/list", "c\ta\n")
    assert mounted.lines("edges/attrs/directed") == ["false", "true", "false"]
    assert_replaced(mounted, first, "  </graph>", '    <edge source="c" target="a"/>\n  </graph>')


def test_graph_tool_vector(case):
    mounted, _ = case("graphtool-vector.graphml")
    assert mounted.lines("nodes/schema") == ["pos\tf64[2]", "w\tf64"]
    assert mounted.lines("nodes/table.tsv")[1] == "n0\t3 -0.5\t2.5"


def test_key_id_d3(case):
    mounted, _ = case("key-id-d3.graphml")
    assert mounted.lines("nodes/table.tsv") == ["id\tage\tlabel", "a\t41\tAnn", "b\t7\tBo"]
    mounted.write("nodes/by-id/a/attrs/age", "42\n")
    mounted.append("nodes/schema", "".join(f"new{n}\tf64\n" for n in range(9)))
    keys = re.findall(r'<key id="([^"]*)"', mounted.source.read_text())
    assert len(set(keys)) == len(keys) == 12


def test_escapes(case):
    mounted, first = case("escapes.gml")
    labels = [mounted.read(f"nodes/by-id/{id}/attrs/label") for id in range(3)]
    assert labels == ['say "hi" & go\n', "Zoë Émile\n", "C:\\dir R&D\n"]
    mounted.write("nodes/by-id/2/attrs/label", '5" disk\n')
    assert_replaced(mounted, first, "C:\\dir R&D", "5&quot; disk")


def test_parallel_edges(case):
    mounted, _ = case("parallel-edges.gml")
    assert mounted.lines("nodes/attrs/label") == ["x", "x"]
    assert mounted.lines("edges/attrs/value") == ["1", "5"]


def test_version_1_3(case):
    mounted, first = case("version-1.3.gexf")
    assert mounted.lines("nodes/attrs/tags") == ['["x","y"]', "\\N"]
    assert mounted.lines("edges/attrs/weight") == ["2"]
    mounted.write("edges/attrs/weight", "3\n")
    assert_replaced(mounted, first, 'weight="2"', 'weight="3"')


def test_links_key(case):
    mounted, first = case("links-key.json")
    assert mounted.lines("nodes/ids") == ["1", '"1"'] and mounted.lines("edges/count") == ["1"]
    mounted.write("graph/directed", "false\n")
    assert_replaced(mounted, first, '"directed": true', '"directed": false')
