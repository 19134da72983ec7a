"""Commands that are given a mount point use the mount's ids."""

import networkx
import pytest

from support.graphs import chain_graph, sample_graph, save_with_helios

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


def test_inside_run_the_saved_graph_has_the_ids_of_the_mount(heliosfs, mounted, tmp_path):
    (mounted / "nodes/by-id/1").rmdir()
    script = f"rmdir nodes/by-id/2 && heliosfs convert . {tmp_path}/o.zxnet"
    assert "left out until it ends" in heliosfs("run", mounted, "sh", "-c", script).stderr
    assert heliosfs("cat", tmp_path / "o.zxnet", "nodes/ids").stdout == "0\n2\n3\n4\n"
