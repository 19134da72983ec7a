"""log, undo -n, redo and restore, and what a removal says."""

import re

import pytest

from support.checks import assert_holds, saves, untouched
from support.graphs import saved_column

one_format = pytest.mark.parametrize("suffix", ["zxnet"])


def log_of(heliosfs, path):
    return [line.split("\t") for line in heliosfs("log", path).stdout.splitlines()]


def set_year(mounted, year, node=0):
    mounted.write(f"nodes/by-id/{node}/attrs/year", f"{year}\n")


@one_format
@pytest.mark.parametrize(
    ("script", "program", "path", "what"),
    [
        ("sed -i s/19/18/ attrs/year", "sed", "attrs/year", "changed 3 values"),
        ("rmdir by-id/4", "rmdir", "by-id/4", "removed 1 node and 1 edge"),
        ("mkdir by-id/7", "mkdir", "by-id/7", "added 1 node"),
        ("sed -i s/^1$/8/ ids", "sed", "ids", "renamed 1 node"),
        ("seq 5 > attrs/n", "seq", "attrs/n", "added 1 attribute"),
        ("mv attrs/year attrs/born", "mv", "attrs/born", "renamed 1 attribute"),
        ("rm attrs/year", "rm", "attrs/year", "removed 1 attribute"),
        ("sed -i s/i32/i64/ schema", "sed", "schema", "retyped 1 attribute"),
        ("sed -i s/red/pink/ categories/team", "sed", "categories/team", "renamed 1 label"),
        (
            "printf 'id\\tyear\\n0\\t1\\n9\\t2\\n' > table.tsv",
            "bash",
            "table.tsv",
            "removed 4 nodes and 5 edges; added 1 node; changed 1 value",
        ),
    ],
)
def test_the_log_tells_who_changed_what(heliosfs, mounted, script, program, path, what):
    mounted.sh(script, cwd="nodes")
    [[number, time, *rest]] = log_of(heliosfs, mounted)
    assert number == "1" and re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", time)
    assert rest == [program, f"nodes/{path}", what]
    assert heliosfs("log", mounted.source).stdout == mounted.read(".heliosfs/log")
    notice = f"nodes/{path}: {what.split(';')[0]}; `heliosfs undo` takes it back"
    assert (notice in mounted.log()) == what.startswith("removed")
    assert ("removed" in mounted.log()) == what.startswith("removed")


def test_several_edits_are_undone_and_redone_in_one_save(heliosfs, mounted):
    for year in (1, 2, 3):
        set_year(mounted, year)
    with saves(mounted.source, 1):
        assert heliosfs("undo", "-n", "2", mounted).stdout == "took back 2 edits\n"
    assert saved_column(mounted.source, "year")[0] == 1
    assert [line[5:] for line in log_of(heliosfs, mounted)] == [[], ["undone"], ["undone"]]
    assert "undo: 1\nredo: 2\n" in mounted.read(".heliosfs/status")
    with untouched(mounted.source):
        assert "only 2 edits to redo" in heliosfs("redo", "-n3", mounted, status=1).stderr
        assert "only 1 edit to undo" in heliosfs("undo", "-n2", mounted, status=1).stderr
    heliosfs("redo", "-n", "2", mounted.source)
    assert saved_column(mounted.source, "year")[0] == 3
    assert "no edit to redo" in heliosfs("redo", mounted, status=1).stderr


@one_format
@pytest.mark.parametrize("count", ["0", "-1", "two", "1x", "9" * 20, ""])
def test_a_count_that_is_none(heliosfs, source, count):
    for words in (["undo", "-n", count, source], ["restore", source, "--", count]):
        assert "whole number" in heliosfs(*words, status=2).stderr


@one_format
def test_an_undo_after_a_refusal_is_not_for_good(heliosfs, mounted, expected):
    set_year(mounted, 7)
    with pytest.raises(OSError):
        set_year(mounted, "soon")
    heliosfs("undo", mounted)
    assert "nodes/by-id/0/attrs/year" in heliosfs("redo", mounted).stdout
    expected.attrs["nodes"]["year"].values[0] = 7
    assert_holds(mounted, expected)


def test_a_chunk_edit_is_redone(heliosfs, mount, tmp_path):
    heliosfs("convert", "-", source := tmp_path / "g.xnet", input="from,to\n0,1\n1,2\n")
    mounted = mount(source)
    [chunk] = [name for name in mounted.names("chunks") if "edges" in name]
    mounted.sh(f"sed -i '$d' chunks/{chunk}")
    edited = source.read_bytes()
    assert log_of(heliosfs, mounted)[0][4] == "removed 1 edge"
    heliosfs("undo", mounted)
    assert mounted.read("edges/count") == "2\n"
    heliosfs("redo", mounted)
    assert source.read_bytes() == edited


@one_format
def test_a_new_edit_ends_the_redo_and_keeps_what_it_gives_up(heliosfs, mounted):
    set_year(mounted, 1)
    set_year(mounted, 2, node=1)
    heliosfs("undo", mounted)
    heliosfs("undo", mounted)
    set_year(mounted, 3, node=2)
    heliosfs("redo", mounted, status=1)
    kept = re.search(r"2 undone edits can no longer be redone.* (/\S+)", mounted.log())[1]
    assert heliosfs("cat", kept, "nodes/attrs/year").stdout.split()[:3] == ["1", "2", "2001"]
    assert [line[0] for line in log_of(heliosfs, mounted)] == ["1"]


@one_format
def test_the_log_outlasts_the_reach_of_undo(heliosfs, mount, source):
    mounted = mount(source, "-o", "undo=1")
    for year in (1, 2, 3):
        set_year(mounted, year)
    assert [line[0] for line in log_of(heliosfs, mounted)] == ["1", "2", "3"]
    heliosfs("undo", mounted)
    heliosfs("undo", mounted, status=1)
    heliosfs("redo", mounted)
    assert saved_column(source, "year")[0] == 3


def test_a_version_is_kept_before_every_removal(heliosfs, mounted):
    original = mounted.source.read_bytes()
    (mounted / "nodes/by-id/4").rmdir()
    set_year(mounted, 7, node=3)
    edited = mounted.source.read_bytes()
    (mounted / "nodes/by-id/3").rmdir()
    assert "is mounted" in heliosfs("restore", mounted.source, 1, status=1).stderr
    mounted.unmount()
    last = mounted.source.read_bytes()

    first, later = log_of(heliosfs, mounted.source)
    assert first[2:4] == ["before a first removal", "5 nodes, 5 edges"]
    assert later[0] == "2" and later[2:4] == ["before a later removal", "4 nodes, 4 edges"]
    heliosfs("restore", mounted.source, 2)
    assert mounted.source.read_bytes() == edited
    assert log_of(heliosfs, mounted.source)[:2] == [first, later]
    heliosfs("restore", mounted.source, 3)
    assert mounted.source.read_bytes() == last
    with untouched(mounted.source):
        assert "no kept version 9" in heliosfs("restore", mounted.source, 9, status=1).stderr
    heliosfs("undo", mounted.source)
    assert mounted.source.read_bytes() == original


@one_format
def test_a_damaged_version_is_listed_and_not_restored(heliosfs, source):
    assert "no version is kept" in heliosfs("log", source).stderr
    heliosfs("put", source, "nodes/ids", input="0\n1\n")
    with open(log_of(heliosfs, source)[0][4], "r+b") as kept:
        kept.write(b"rubble")
    assert log_of(heliosfs, source)[0][3] == "unreadable"
    with untouched(source):
        heliosfs("restore", source, 1, status=1)


@pytest.mark.parametrize("format", ["annnet", "nexus"])
def test_a_directory_is_restored(heliosfs, tmp_path, format):
    store = tmp_path / "store"
    heliosfs("convert", "--format", format, "-", f"{store}/", input="from,to\n0,1\n1,2\n")
    heliosfs("put", store, "nodes/ids", input="0\n1\n")
    heliosfs("restore", store, 1)
    assert heliosfs("cat", store, "nodes/count").stdout == "3\n"
    assert [line[3] for line in log_of(heliosfs, store)] == ["3 nodes, 2 edges", "2 nodes, 1 edge"]
    heliosfs("restore", store, 2)
    assert heliosfs("cat", store, "nodes/count").stdout == "2\n"


@one_format
def test_every_command_that_removes_says_so(heliosfs, mount, source):
    by_source = f"; `heliosfs undo {source}` takes it back\n"
    said = heliosfs("put", source, "nodes/ids", input="0\n1\n2\n3\n").stderr
    assert said == f"heliosfs: nodes/ids: removed 1 node and 1 edge{by_source}"
    said = heliosfs("run", source, "--", "rm", "nodes/attrs/year", "nodes/attrs/team").stderr
    assert said == f"heliosfs: removed 2 attributes{by_source}"
    said = heliosfs("run", "-o", "nobackup", source, "--", "rmdir", "edges/by-id/0").stderr
    assert "removed 1 edge; with -o nobackup, nothing takes it back" in said
    said = heliosfs("run", mount(source), "--", "rm", "nodes/attrs/label").stderr
    assert said == "heliosfs: removed 1 attribute; `heliosfs undo` takes it back\n"
