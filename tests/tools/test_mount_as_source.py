"""Commands that are given a mount, or a tree in one, use the graph and the ids that it shows."""

import json
import subprocess

import networkx
import pytest

from support.graphs import chain_graph, sample_graph, save_with_helios, saved_column
from support.program import BINARY
from support.saved_views import assert_view_fits, viewed_graph

LABELS = ["Ada", "Bo", "Cy", "Di", "Ed"]
TABLES = ("nodes/table.tsv", "edges/table.tsv")


@pytest.fixture
def source(tmp_path):
    return save_with_helios(sample_graph(), tmp_path / "g.xnet")


def test_an_export_has_the_ids_of_the_mount(heliosfs, mounted, tmp_path):
    (mounted / "nodes/by-id/1").rmdir()
    heliosfs("convert", mounted, dest := tmp_path / "o.graphml")
    exported = networkx.read_graphml(dest)
    labels = dict(zip(mounted.lines("nodes/ids"), mounted.lines("nodes/attrs/label"), strict=True))
    assert dict(exported.nodes(data="label")) == labels and "1" not in labels
    assert sorted(map("\t".join, exported.edges())) == sorted(mounted.lines("edges/list"))


@pytest.mark.parametrize("format", ["xnet", "xnet-legacy", "nexus-spec"])
def test_gaps_in_several_blocks(heliosfs, mount, tmp_path, format):
    chain = save_with_helios(chain_graph(9000), tmp_path / "chain.bxnet")
    heliosfs("convert", "--lossy", "--format", format, chain, source := tmp_path / "g")
    mounted = mount(source)
    mounted.sh("sed -i '1d;4090,4100d;8193d;$d' nodes/ids; rmdir edges/by-id/77")
    heliosfs("convert", mounted, dest := tmp_path / "o.zxnet")
    for table in TABLES:
        assert heliosfs("cat", dest, table).stdout == mounted.read(table)
    heliosfs("diff", mounted, dest)


def test_diff_sees_one_removal(heliosfs, mounted, tmp_path):
    old = save_with_helios(sample_graph(), tmp_path / "old.xnet")
    (mounted / "nodes/by-id/0").rmdir()
    done = heliosfs("diff", old, mounted, status=1)
    assert "- node 0\n" in done.stdout and "~" not in done.stdout and done.stderr == ""


def test_inside_run_they_see_the_transaction(heliosfs, mounted, tmp_path):
    (mounted / "nodes/by-id/1").rmdir()
    script = f"""rmdir nodes/by-id/2; heliosfs convert . {tmp_path}/o.zxnet
        heliosfs info . | grep nodes:; heliosfs diff --stat . | grep nodes; exit 1"""
    done = heliosfs("run", mounted, "sh", "-c", script, status=1)
    assert done.stdout == "nodes: 3\nnodes, removed: 2\n"
    assert heliosfs("cat", tmp_path / "o.zxnet", "nodes/ids").stdout == "0\n3\n4\n"
    assert mounted.lines("nodes/ids") == ["0", "2", "3", "4"]


@pytest.fixture(params=["zxnet", "xnet", "nexus", "nexus-spec", "annnet"])
def edited(request, heliosfs, mount, source, tmp_path):
    """Ada is removed in edit 1, and Cy's year is changed in edit 2."""
    heliosfs("convert", "--lossy", "--format", request.param, source, path := tmp_path / "any")
    mounted = mount(path)
    mounted.sh("rmdir nodes/by-id/0; echo 2002 > nodes/by-id/2/attrs/year")
    return mounted


def test_every_tree_is_a_source(heliosfs, edited, tmp_path):
    trees = {
        "": "Bo 1985 Cy 2002 Di 1977 Ed 2010",
        "key/label/around/1/Bo": "Bo 1985 Cy 2002 Di 1977",
        "where-edge/weight > 5": "Di 1977 Ed 2010",
        "where/year > 3000": "",
        ".heliosfs/original/where/year > 1985": "Ada 1990 Cy 2001 Ed 2010",
        ".heliosfs/history/1": "Bo 1985 Cy 2001 Di 1977 Ed 2010",
    }
    for number, (tree, wanted) in enumerate(trees.items()):
        folder = edited / tree
        assert heliosfs("info", ".", cwd=folder).stdout == (folder / "info").read_text()
        heliosfs("convert", "--lossy", folder, dest := tmp_path / f"{number}.graphml")
        exported = networkx.read_graphml(dest)
        nodes = exported.nodes(data=True)
        assert " ".join(f"{node['label']} {node['year']}" for _, node in nodes) == wanted
        assert all(LABELS[int(id)] == node["label"] for id, node in nodes)
        weights = sorted(weight for *_, weight in exported.edges(data="weight"))
        assert weights == sorted(map(float, (folder / "edges/attrs/weight").read_text().split()))
    assert "node Cy year: 2002\n" in heliosfs("textconv", edited / "key/label").stdout
    past = heliosfs("diff", edited / ".heliosfs/history/1", edited, status=1)
    assert (past.stdout, past.stderr) == ("~ node 2 year: 2001 => 2002\n", "")


def test_diff_says_what_changed_since_mounting(heliosfs, edited):
    done = heliosfs("diff", ".", cwd=edited, status=1)
    changes = "- node 0\n~ node 2 year: 2001 => 2002\n- edge 0 -> 1\n- edge 2 -> 0\n"
    assert (done.stdout, done.stderr) == (changes, "")
    assert heliosfs("diff", edited.source, status=1).stdout == changes
    assert heliosfs("diff", "--tolerance", "1", edited / "where/year > 2000").stdout == ""
    assert json.loads(heliosfs("diff", "--json", edited, status=1).stdout)[0]["node"] == "0"
    heliosfs("undo", "-n", "2", edited)
    assert heliosfs("diff", edited).stdout == ""


def test_a_renamed_node_is_the_same_node_since_mounting(heliosfs, mounted):
    mounted.sh("echo Bob > nodes/by-id/1/attrs/label")
    for operands in ([mounted / "key/label"], ["--view", "key/label", mounted]):
        assert heliosfs("diff", *operands, status=1).stdout == "~ node Bo label: Bo => Bob\n"
    both = (mounted / ".heliosfs/original", mounted)
    by_name = heliosfs("diff", "--view", "key/label", *both, status=1).stdout
    assert by_name.startswith("- node Bo\n+ node Bob\n")
    said = heliosfs("diff", mounted / "key/label/around/1/Bob", status=2).stderr
    assert "as it was mounted" in said and "Bob" in said


def test_parallel_edges_are_told_apart_by_the_mounts_ids(heliosfs, mount, source):
    heliosfs("run", source, "sh", "-c", "echo 0 1 >> edges/list")
    mounted = mount(source)
    mounted.sh("echo 0 > edges/by-id/0/attrs/weight; echo 0.5 > edges/by-id/5/attrs/weight")
    assert heliosfs("diff", "--stat", mounted, status=1).stdout == "edges, values changed: 2\n"


@pytest.mark.parametrize("format", ["bxnet", "annnet"])
def test_blocks_that_versions_share_hide_no_change(heliosfs, mount, tmp_path, format):
    chain = save_with_helios(chain_graph(13000), tmp_path / "chain.bxnet")
    for name in ("g", "old"):
        heliosfs("convert", "--format", format, chain, tmp_path / name)
    mounted = mount(tmp_path / "g", "-o", "cache=1K")
    mounted.sh("""rmdir nodes/by-id/10; echo 7 > edges/by-id/9000/target; echo 5 6 >> edges/list
        echo x > nodes/by-id/5000/attrs/label; echo 1 > edges/by-id/5000/attrs/weight""")
    changes = heliosfs("diff", mounted, status=1).stdout
    assert changes == heliosfs("diff", tmp_path / "old", tmp_path / "g", status=1).stdout
    assert len(changes.splitlines()) == 8
    assert heliosfs("textconv", mounted).stdout == heliosfs("textconv", tmp_path / "g").stdout


def test_two_mounts_share_nothing(heliosfs, mount, tmp_path):
    mounts = []
    for year in (1, 2):
        mounts.append(mount(save_with_helios(sample_graph(), tmp_path / f"{year}.bxnet")))
        mounts[-1].write("nodes/by-id/0/attrs/year", f"{year}\n")
    assert heliosfs("diff", *mounts, status=1).stdout == "~ node 0 year: 1 => 2\n"


def test_a_view_of_a_plain_source_and_a_mounted_view(heliosfs, mount, source, tmp_path):
    view = "key/label/around/1/Di"
    mounted = mount(source, "--view", view)
    for name, operands in (("a.xnet", ["--view", view, source]), ("b.xnet", [mounted])):
        assert heliosfs("info", *operands).stdout == mounted.read("info")
        assert "edge Di -> Ed weight: 8\n" in heliosfs("textconv", *operands).stdout
        heliosfs("convert", *operands, tmp_path / name)
        assert saved_column(tmp_path / name, "label") == ["Bo", "Di", "Ed"]
        assert heliosfs("cat", tmp_path / name, "nodes/attrs/_original_ids_").stdout == "1\n3\n4\n"
    heliosfs("convert", "--view", "where/year > 1980", mounted, tmp_path / "c.xnet")
    assert saved_column(tmp_path / "c.xnet", "label") == ["Bo", "Ed"]
    mounted.sh("echo 1 > nodes/by-id/Ed/attrs/year")
    assert heliosfs("diff", mounted, status=1).stdout == "~ node Ed year: 2010 => 1\n"


@pytest.mark.parametrize("name", ["o.bxnet", "o.xnet"])
def test_an_extracted_view_has_no_trace_of_the_rest(heliosfs, mount, tmp_path, name):
    mounted = mount(save_with_helios(viewed_graph(), tmp_path / "viewed.zxnet"))
    heliosfs("convert", mounted / "where/year != 1990", dest := tmp_path / name)
    assert b"Ada" not in dest.read_bytes() and b"Bo" in dest.read_bytes()
    assert_view_fits(dest)


def test_the_picture_of_a_view_is_the_one_in_the_mount(heliosfs, mounted, tmp_path):
    view = mounted / "key/year/around/1/1977"
    heliosfs("convert", view, dest := tmp_path / "o.svg")
    assert dest.read_text() == (view / "picture.svg").read_text() and ">2010<" in dest.read_text()


def test_a_graph_outlives_its_source(heliosfs, mounted, source, tmp_path):
    save_with_helios(chain_graph(3), tmp_path / "other.xnet").rename(source)
    assert heliosfs("diff", "--stat", mounted, status=1).stdout.count("nodes, removed: 2") == 1
    source.unlink()
    for tree, count in ((".heliosfs/original", 5), ("", 3)):
        said = heliosfs("convert", mounted / tree, dest := tmp_path / f"{count}.zxnet").stderr
        assert "only the graph is read" in said and len(saved_column(dest, "label")) == count


def test_a_command_keeps_the_graph_that_it_started_with(heliosfs, mount, tmp_path):
    mounted = mount(save_with_helios(chain_graph(30000), tmp_path / "chain.bxnet"))
    before = heliosfs("textconv", mounted.source).stdout.encode()
    with subprocess.Popen([BINARY, "textconv", mounted], stdout=subprocess.PIPE) as command:
        start = command.stdout.read(1)
        mounted.sh("rmdir nodes/by-id/29000; echo 1 > edges/by-id/28000/attrs/weight")
        assert start + command.stdout.read() == before
    assert command.returncode == 0


def test_operands_that_are_no_graph(heliosfs, mounted, source, tmp_path):
    for folder in ("nodes", "where", ".heliosfs"):
        assert "name the mount point, a view" in heliosfs("info", mounted / folder, status=1).stderr
    assert "name two graphs" in heliosfs("diff", tmp_path, status=2).stderr
    for operand in (source, mounted):
        said = heliosfs("info", "--view", "where/yeer > 1", operand, status=1).stderr
        assert "--view" in said and "year" in said
    table = ("convert", "--view", "key/label", "-", tmp_path / "o.zxnet")
    assert "no attribute" in heliosfs(*table, input="0,1\n", status=1).stderr


def test_a_mount_whose_daemon_died(heliosfs, mounted):
    mounted.process.kill()
    mounted.process.wait()
    for command, status in (("info", 1), ("textconv", 1), ("diff", 2)):
        assert "has died; clear it" in heliosfs(command, mounted, status=status).stderr


def test_a_column_without_values_does_not_stop_a_conversion(heliosfs, mount, tmp_path):
    """annnet gives every edge a `directed`, which is missing unless it was set."""
    heliosfs("convert", "-", store := tmp_path / "g.annnet", input="from,to\na,b\nb,c\nc,d\n")
    said = heliosfs("convert", mount(store) / "around/1/b", ego := tmp_path / "ego.zxnet").stderr
    assert "edges/attrs/directed is left out" in said
    assert heliosfs("cat", ego, "edges/count").stdout == "2\n"
    heliosfs("convert", "--lossy", store, whole := tmp_path / "whole.zxnet")
    assert heliosfs("cat", whole, "edges/attrs/directed").stdout == "false\n" * 3
