"""create, convert, diff and merge with .gt files."""

import copy

import helios_network as helios
import pytest

from support.graphs import load_with_helios, sample_graph, save_with_helios
from support.gt_files import Stored, every_plain_type, gt_bytes


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.gt"


def test_create(heliosfs, graph_tool, path):
    heliosfs("create", "--directed", path)
    assert graph_tool.load(path) == Stored(True)
    heliosfs("put", path, "nodes/table.tsv", input="id\ta\n0\t0.5\n1\t2\n")
    heliosfs("put", path, "edges/list", input="1 0\n0 0\n")
    expected = Stored(True, 2, [(0, 0), (1, 0)], {("nodes", "a"): ("double", [0.5, 2])})
    assert graph_tool.load(path) == expected
    assert load_with_helios(path).column("nodes", "a") == [0.5, 2]


def test_from_zxnet(heliosfs, graph_tool, tmp_path):
    graph = sample_graph()
    graph.edges[0] = (4, 1)
    source, dest = save_with_helios(graph, tmp_path / "g.zxnet"), tmp_path / "g.gt.zst"
    assert "nodes/attrs/team" in heliosfs("convert", source, dest, status=1).stderr
    heliosfs("convert", "--lossy", source, dest)
    saved = graph_tool.load(dest)
    assert saved.edges == [(1, 2), (2, 0), (3, 1), (3, 4), (4, 1)]
    assert saved.properties["edges", "weight"] == ("double", [1.5, 2, 4, 8, 0.5])
    assert saved.properties["nodes", "team"] == ("string", ["red", "blue", "red", "", "blue"])
    network = helios.read_gt(str(dest))._core
    assert [tuple(ends) for _, ends in network.edges_with_indices()] == saved.edges


def test_to_annnet_and_back(heliosfs, graph_tool, path, tmp_path):
    graph = every_plain_type()
    graph.properties = {
        key: graph.properties[key] for key in [("nodes", "words"), ("nodes", "real")]
    }
    graph_tool.save(graph, path)
    heliosfs("convert", path, other := tmp_path / "g.annnet")
    heliosfs("convert", "--lossy", other, back := tmp_path / "back.gt")
    saved = graph_tool.load(back)
    assert saved.edges == graph.edges and graph.properties.items() <= saved.properties.items()


def test_to_zxnet_tells_what_stays_behind(heliosfs, path, tmp_path):
    properties = {("nodes", "p"): ("python::object", [b"N."]), ("nodes", "n"): ("int16_t", [-5])}
    path.write_bytes(gt_bytes(Stored(True, 1, [], properties), comment="mine"))
    said = heliosfs("convert", path, dest := tmp_path / "g.zxnet").stderr
    assert "its comment is left behind" in said and "python::object" in said
    assert load_with_helios(dest).column("nodes", "n") == [-5]


def test_to_gt_keeps_the_stored_types(heliosfs, graph_tool, path, tmp_path):
    path.write_bytes(gt_bytes(every_plain_type(), "<", "mine"))
    heliosfs("convert", path, whole := tmp_path / "whole.gt")
    assert whole.read_bytes() == path.read_bytes()
    heliosfs("convert", "--view", "where/short > 0", path, part := tmp_path / "part.gt")
    saved = graph_tool.load(part).properties
    assert saved["nodes", "short"] == ("int16_t", [7, 32767])
    assert saved["nodes", "few"] == ("vector<int16_t>", [[], [1, 2]])


@pytest.fixture
def versions(heliosfs, graph_tool, tmp_path):
    base, ours, theirs = (graph_tool.save(every_plain_type(), tmp_path / f"{n}.gt") for n in "bot")
    heliosfs("put", ours, "edges/by-id/2/attrs/note", input="ours\n")
    heliosfs("put", theirs, "edges/list", input="0 2\n0 1\n2 2\n1 0\n")
    heliosfs("put", theirs, "nodes/by-id/1/attrs/few", input="[9]\n")
    return base, ours, theirs


def test_diff_is_not_misled_by_renumbered_edges(heliosfs, versions):
    base, _, theirs = versions
    lines = heliosfs("diff", base, theirs, status=1).stdout
    assert "[9]" in lines and "ccc" not in lines


def test_merge(heliosfs, graph_tool, versions):
    expected = copy.deepcopy(graph_tool.load(versions[2]))
    expected.properties["edges", "note"][1][3] = "ours"
    heliosfs("merge", *versions)
    assert graph_tool.load(versions[1]) == expected
