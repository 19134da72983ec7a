"""What the tree holds, and what stat says of it."""

import errno
import os
import stat

import pytest

from support.checks import assert_holds, read_tree, untouched
from support.graphs import Graph, chain_graph, save_with_helios
from support.program import run
from support.text import column_text, tree_text

READ_ONLY = [
    "README",
    "info",
    "nodes/count",
    "edges/count",
    "edges/ids",
    "nodes/by-id/1/out",
    "nodes/by-id/1/in",
    "nodes/by-id/1/neighbors",
    "nodes/by-id/1/degree",
    ".heliosfs/status",
    ".heliosfs/errors",
    ".heliosfs/original/nodes/attrs/label",
]


def files_below(path):
    return [os.path.join(folder, name) for folder, _, names in os.walk(path) for name in names]


def test_listed_names(mounted):
    common = ["attrs", "categories", "count", "ids", "schema", "table.tsv"]
    assert mounted.names() == ["README", "chunks", "edges", "graph", "info", "nodes"]
    assert mounted.names("graph") == ["attrs", "categories", "directed", "schema"]
    assert mounted.names("nodes") == common
    assert mounted.names("edges") == sorted([*common, "list"])


def test_unlisted_directories_open_and_list(mounted):
    assert mounted.names("nodes/by-id") == mounted.names("edges/by-id") == list("01234")
    assert mounted.names("nodes/by-id/3") == ["attrs", "degree", "in", "neighbors", "out"]
    assert mounted.names("nodes/by-id/3/attrs") == mounted.names("nodes/attrs")
    assert mounted.names("edges/by-id/3") == ["attrs", "source", "target"]
    assert mounted.names(".heliosfs") == ["errors", "original", "refused", "status"]


def test_list_all_names_them(mount, source):
    mounted = mount(source, "-o", "list_all")
    assert ".heliosfs" in mounted.names()
    assert "by-id" in mounted.names("nodes") and "by-id" in mounted.names("edges")


def test_content(mounted, expected):
    assert read_tree(mounted.path) == tree_text(expected)
    assert mounted.read("nodes/attrs/team") == "red\nblue\nred\n\\N\nblue\n"
    assert mounted.lines("edges/table.tsv")[:2] == ["id\tsource\ttarget\tweight", "0\t0\t1\t0.5"]


def test_info_and_readme(mounted, suffix):
    facts = [line.split(": ", 1) for line in mounted.lines("info")]
    assert facts[0][0] == "format" and suffix in facts[0][1].lower()
    assert facts[1:4] == [["nodes", "5"], ["edges", "5"], ["directed", "true"]]
    assert "attrs" in mounted.read("README")


def test_one_value_files(mounted):
    assert mounted.read("nodes/by-id/1/attrs/position") == "1.5 -2\n"
    assert mounted.read("nodes/by-id/3/attrs/team") == ""
    assert mounted.read("edges/by-id/3/source") == "3\n"
    assert mounted.read("edges/by-id/3/target") == "1\n"


def test_directed_adjacency(mounted):
    assert mounted.read("nodes/by-id/1/out") == "1\t2\n"
    assert mounted.read("nodes/by-id/1/in") == "0\t0\n3\t3\n"
    assert sorted(mounted.lines("nodes/by-id/1/neighbors")) == ["0", "2", "3"]
    assert mounted.read("nodes/by-id/1/degree") == "3\n"


def test_undirected_adjacency(mounted):
    mounted.write("graph/directed", "false\n")
    for name in ("in", "out"):
        assert sorted(mounted.lines(f"nodes/by-id/1/{name}")) == ["0\t0", "1\t2", "3\t3"]


def test_adjacency_follows_edits(mounted):
    assert mounted.read("nodes/by-id/4/out") == ""
    mounted.append("edges/list", "4\t0\n")
    assert mounted.read("nodes/by-id/4/out") == "5\t0\n"


@pytest.mark.parametrize("name", ["5", "01", "-1", "+1", "1.0", "x", str(2**64), str(2**32)])
def test_only_present_ids_have_a_directory(mounted, name):
    assert not (mounted / "nodes/by-id" / name).exists()


def test_sizes_are_exact_before_the_first_read(mounted):
    for path in files_below(mounted) + files_below(mounted / "nodes/by-id"):
        status = os.stat(path)
        with open(path, "rb") as file:
            assert status.st_size == len(file.read()), path
        assert status.st_blocks * 512 >= status.st_size
        assert (status.st_uid, status.st_gid) == (os.getuid(), os.getgid())


def test_inode_numbers_are_distinct_and_match_the_listing(mounted):
    paths = files_below(mounted) + files_below(mounted / "nodes/by-id")
    assert len({os.stat(path).st_ino for path in paths}) == len(paths)
    for entry in os.scandir(mounted / "nodes/attrs"):
        assert entry.inode() == os.stat(entry.path).st_ino


@pytest.mark.parametrize("edit", ["sed -i s/Ada/Adeline/ label", r"printf '%s\n' a b c d e >label"])
def test_an_edit_keeps_inodes_and_moves_only_the_mtimes_of_what_changed(mounted, edit):
    names = [*read_tree(mounted.path), "nodes/by-id/0/attrs/label", "nodes/by-id/0/attrs/year"]
    before = {name: ((mounted / name).stat(), mounted.read(name)) for name in names}
    mounted.sh(edit, cwd="nodes/attrs")
    for name, (status, text) in before.items():
        now = (mounted / name).stat()
        assert now.st_ino == status.st_ino, name
        assert now.st_size == len(mounted.read(name)), name
        assert (now.st_mtime_ns > status.st_mtime_ns) == (mounted.read(name) != text), name


def test_writing_the_same_text_keeps_the_mtime(mounted):
    before = (mounted / "nodes/attrs/year").stat().st_mtime_ns
    mounted.write("nodes/attrs/year", mounted.read("nodes/attrs/year"))
    assert (mounted / "nodes/attrs/year").stat().st_mtime_ns == before


def test_read_only_files(mounted):
    with untouched(mounted.source):
        for name in READ_ONLY:
            assert not (mounted / name).stat().st_mode & 0o222, name
            with pytest.raises(OSError) as failure:
                mounted.write(name, "1\n")
            assert failure.value.errno in (errno.EACCES, errno.EPERM, errno.EROFS), name


def test_read_only_mount(mount, source, expected):
    mounted = mount(source, "-r")
    with untouched(source), pytest.raises(OSError) as failure:
        mounted.write("nodes/by-id/0/attrs/year", "1\n")
    assert failure.value.errno == errno.EROFS
    assert_holds(mounted, expected)


def test_original_keeps_the_tree_as_mounted(mounted, expected):
    mounted.sh("rm nodes/attrs/year; rmdir nodes/by-id/1; sed -i s/Ada/Eve/ nodes/attrs/label")
    assert read_tree(mounted / ".heliosfs/original") == tree_text(expected)


def test_what_editors_ask_of_any_filesystem(mounted):
    path = mounted / "nodes/attrs/label"
    with untouched(mounted.source):
        path.chmod(stat.S_IMODE(path.stat().st_mode))
        os.chown(path, os.getuid(), os.getgid())
        os.utime(path)
        run("sync", path, mounted)
    inside, outside = os.statvfs(mounted), os.statvfs(mounted.source)
    assert inside.f_blocks * inside.f_frsize == outside.f_blocks * outside.f_frsize
    assert inside.f_bavail > 0


def test_an_empty_graph(mount, tmp_path, suffix):
    assert_holds(mount(save_with_helios(Graph(), tmp_path / f"empty.{suffix}")), Graph())


def test_reads_at_any_offset_of_a_long_column(mount, tmp_path, suffix):
    graph = chain_graph(40_000)
    mounted = mount(save_with_helios(graph, tmp_path / f"chain.{suffix}"))
    text = column_text(graph, "nodes", "label").encode()
    with (mounted / "nodes/attrs/label").open("rb") as file:
        for offset in (len(text) - 5, 300_001, 0, 131_071, len(text), len(text) + 9):
            assert os.pread(file.fileno(), 70_000, offset) == text[offset : offset + 70_000]
    assert mounted.sh("tail -n 1 nodes/attrs/year").stdout == "39999\n"
    assert sorted(map(int, mounted.names("nodes/by-id"))) == graph.nodes


def test_a_listing_survives_deletions(mount, tmp_path):
    mounted = mount(save_with_helios(chain_graph(3000), tmp_path / "chain.bxnet"))
    seen = []
    with os.scandir(mounted / "nodes/by-id") as entries:
        for entry in entries:
            seen.append(int(entry.name))
            if len(seen) % 300 == 0:
                os.rmdir(entry.path)
    assert sorted(seen) == list(range(3000))


def test_diff_shows_the_changed_lines_only(mount, source, tmp_path, expected):
    old = mount(source)
    new = mount(save_with_helios(expected, tmp_path / f"new{source.suffix}"))
    assert "by-id" not in run("diff", "-rs", old, new).stdout

    new.write("nodes/by-id/1/attrs/year", "1986\n")
    output = run("diff", "-r", "--exclude=chunks", "--exclude=info", old, new, status=1).stdout
    assert [line for line in output.splitlines() if line[0] in "<>"] == [
        "< 1985",
        "> 1986",
        "< 1\tBo\t1.5 -2\tblue\t1985",
        "> 1\tBo\t1.5 -2\tblue\t1986",
    ]
