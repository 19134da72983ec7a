"""Several readers and writers of one mount, and other programs that change the source."""

import errno
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from subprocess import PIPE, Popen

import pytest

from support.checks import assert_holds, assert_saved, read_tree, untouched
from support.graphs import chain_graph, save_with_helios, saved_column
from support.program import AS_ROOT, run, wait_until
from support.text import column_text, tree_text

pytestmark = pytest.mark.threads


def open_to_write(mounted, name, mode="r+b"):
    return (mounted / name).open(mode, buffering=0)


def replace_in(file, old, new):
    text = file.read().replace(old, new)
    file.seek(0)
    file.write(text)
    file.truncate()


def assert_conflict(action):
    with pytest.raises(OSError) as failure:
        action()
    assert failure.value.errno == errno.EBUSY


def change_source(source, graph, how):
    """Saves as Helios does, or as a careful program does."""
    if how == "in place":
        save_with_helios(graph, source)
    else:
        save_with_helios(graph, source.with_stem("next")).rename(source)


either_way = pytest.mark.parametrize("how", ["in place", "by rename"])


def test_an_open_reader_keeps_its_version(mount, tmp_path, suffix):
    graph = chain_graph(60_000)
    mounted = mount(save_with_helios(graph, tmp_path / f"chain.{suffix}"))
    with (mounted / "nodes/attrs/label").open("rb", buffering=0) as reader:
        start = reader.read(10)
        mounted.write("nodes/attrs/label", "x\n" * 60_000)
        assert mounted.read("nodes/attrs/label") == "x\n" * 60_000
        assert (start + reader.read()).decode() == column_text(graph, "nodes", "label")


def test_an_open_reader_outlives_its_attribute(mounted):
    with (mounted / "nodes/attrs/label").open() as reader:
        (mounted / "nodes/attrs/label").unlink()
        assert reader.read() == "Ada\nBo\nCy\nDi\nEd\n"


def test_a_truncated_file_reads_as_empty_but_the_graph_is_whole(mounted):
    with open_to_write(mounted, "nodes/attrs/year", "wb") as writer:
        assert mounted.read("nodes/attrs/year") == ""
        assert "1985" in mounted.read("nodes/table.tsv")
        writer.write(b"1\n2\n3\n4\n5\n")
    assert mounted.read("nodes/attrs/year") == "1\n2\n3\n4\n5\n"


@pytest.mark.parametrize("second", ["nodes/attrs/label", "nodes/table.tsv"])
def test_two_writers_of_different_columns_both_land(mounted, expected, second):
    with open_to_write(mounted, "nodes/attrs/year") as one, open_to_write(mounted, second) as two:
        replace_in(one, b"1985", b"1986")
        replace_in(two, b"Bo", b"Bob")
    expected.attrs["nodes"]["year"].values[1] = 1986
    expected.attrs["nodes"]["label"].values[1] = "Bob"
    assert_holds(mounted, expected)


def test_an_old_handle_does_not_undo_another_row(mounted):
    with open_to_write(mounted, "nodes/attrs/year") as file:
        replace_in(file, b"1985", b"1986")
        mounted.write("nodes/by-id/4/attrs/year", "7\n")
    assert saved_column(mounted.source, "year") == [1990, 1986, 2001, 1977, 7]


@pytest.mark.parametrize(
    "other", ["echo 7 > by-id/1/attrs/year", "rmdir by-id/1", "sed -i /^year/d schema"]
)
def test_a_conflict_is_refused_and_its_text_kept(mounted, other):
    file = open_to_write(mounted, "nodes/attrs/year")
    mounted.sh(other, cwd="nodes")
    replace_in(file, b"1985", b"1986")
    with untouched(mounted.source):
        assert_conflict(file.close)
    assert "1986" in mounted.read(".heliosfs/refused/1-year")
    assert "1986" not in mounted.read("nodes/table.tsv")


def test_sed_in_place_loses_no_edit_to_another(mounted):
    rounds = 40
    add_marks = f"for i in $(seq {rounds}); do sed -i ${{line}}'s/$/!/' nodes/attrs/label; done"
    mounted.sh(f"for line in 1 2 3; do ({add_marks}) & done; wait")
    assert mounted.errors() == []
    assert [label.count("!") for label in mounted.lines("nodes/attrs/label")[:3]] == [rounds] * 3


@pytest.mark.parametrize("reader", ["another", "itself"])
def test_many_reads_do_not_hide_an_edit_from_a_tool_in_place(mount, tmp_path, reader):
    mounted = mount(save_with_helios(chain_graph(100), tmp_path / "chain.zxnet"))
    label = mounted / "nodes/attrs/label"
    with label.open() as old, (mounted / "nodes/attrs/new.tmp").open("w") as new:
        mounted.sh("echo theirs > nodes/by-id/1/attrs/label")
        if reader == "another":
            mounted.sh("for id in $(seq 0 99); do cat nodes/by-id/$id/attrs/year; done")
        else:
            assert len([mounted.read(f"nodes/by-id/{id}/attrs/year") for id in range(100)]) == 100
        new.write(old.read().replace("node 0\n", "ours\n"))
    (mounted / "nodes/attrs/new.tmp").rename(label)
    assert mounted.lines("nodes/attrs/label")[:2] == ["ours", "theirs"]


def test_a_value_never_lands_on_another_row(mounted):
    """A removal shifts the lines under an open handle. It may land rightly, or be refused."""
    file = open_to_write(mounted, "nodes/attrs/year")
    replace_in(file, b"1977", b"1978")
    (mounted / "nodes/by-id/0").rmdir()
    try:
        file.close()
        year = 1978
    except OSError as failure:
        assert failure.errno == errno.EBUSY
        year = 1977
    assert saved_column(mounted.source, "year") == [1985, 2001, year, 2010]


def test_a_second_writer_of_the_source_is_refused(mount, mounted, heliosfs, tmp_path):
    mounted.write("nodes/by-id/0/attrs/year", "1\n")
    with untouched(mounted.source):
        assert mounted.source.name in heliosfs(mounted.source, tmp_path / "two", status=1).stderr
        heliosfs("put", mounted.source, "graph/directed", input="false\n", status=1)
    assert mount(mounted.source, "-r").read("nodes/by-id/0/attrs/year") == "1\n"


@either_way
def test_a_changed_source_is_shown(mounted, how):
    read_tree(mounted.path)
    graph = chain_graph(3)
    change_source(mounted.source, graph, how)
    wait_until(lambda: mounted.read("nodes/count") == "3\n", "the mount follows", seconds=10)
    assert read_tree(mounted.path) == tree_text(graph)
    assert not (mounted / "nodes/by-id/4").exists()


@either_way
def test_an_edit_builds_on_the_changed_source(mounted, expected, how):
    read_tree(mounted.path)
    expected.attrs["nodes"]["label"].values[0] = "Eve"
    change_source(mounted.source, expected, how)
    mounted.write("nodes/by-id/1/attrs/year", "7\n")
    expected.attrs["nodes"]["year"].values[1] = 7
    assert_holds(mounted, expected)


@either_way
def test_an_old_handle_never_overwrites_a_changed_source(mounted, expected, how):
    file = open_to_write(mounted, "nodes/attrs/year")
    replace_in(file, b"1985", b"1986")
    expected.add("nodes", "year", "i32", [1, 2, 3, 4, 5])
    change_source(mounted.source, expected, how)
    assert_conflict(file.close)
    assert_holds(mounted, expected)


def test_a_source_that_shrinks_before_its_first_read(mount, tmp_path, suffix, expected):
    mounted = mount(save_with_helios(chain_graph(30_000), tmp_path / f"chain.{suffix}"))
    save_with_helios(expected, mounted.source)
    assert mounted.read("nodes/attrs/label") == "Ada\nBo\nCy\nDi\nEd\n"


def test_a_half_written_source_is_left_alone(mounted, expected):
    whole = mounted.source.read_bytes()
    mounted.source.write_bytes(whole[: len(whole) // 2])
    with untouched(mounted.source), pytest.raises(OSError):
        mounted.write("nodes/by-id/1/attrs/year", "7\n")
    mounted.source.write_bytes(whole)
    mounted.write("nodes/by-id/1/attrs/year", "8\n")
    expected.attrs["nodes"]["year"].values[1] = 8
    assert_saved(mounted.source, expected)


def test_eight_readers_and_eight_writers(mount, tmp_path, suffix):
    count, rounds, names = 2000, 8, [f"column{number}" for number in range(8)]
    graph = chain_graph(count)
    for name in names:
        graph.add("nodes", name, "i32", [0] * count)
    mounted = mount(save_with_helios(graph, tmp_path / f"chain.{suffix}"))
    done = threading.Event()

    def write(name):
        for number in range(1, rounds + 1):
            text = f"{number**6}\n" * count
            if number % 2:
                mounted.write(f"nodes/attrs/.{name}", text)
                os.rename(mounted / f"nodes/attrs/.{name}", mounted / f"nodes/attrs/{name}")
            else:
                mounted.write(f"nodes/attrs/{name}", text)

    def read(name):
        newest = 0
        while not done.is_set():
            if values := mounted.lines(f"nodes/attrs/{name}"):  # empty while it is truncated
                assert values == values[:1] * count
                assert int(values[0]) >= newest
                newest = int(values[0])
            table = [line.split("\t")[1:9] for line in mounted.lines("nodes/table.tsv")[1:]]
            assert table == table[:1] * count
            assert mounted.read("nodes/by-id/7/degree") == "2\n"
            assert set(names) <= set(mounted.names("nodes/attrs"))

    with ThreadPoolExecutor(16) as pool:
        readers = [pool.submit(read, name) for name in names]
        try:
            list(pool.map(write, names))
        finally:
            done.set()
        for reader in readers:
            reader.result()
    for name in names:
        graph.add("nodes", name, "i32", [rounds**6] * count)
    assert_holds(mounted, graph)
    assert mounted.errors() == []


def test_readers_go_on_with_the_old_graph_while_a_save_waits_for_the_disk(mount, tmp_path):
    """strace holds the save in its first sync, until strace is killed."""
    source, trace = save_with_helios(chain_graph(3), tmp_path / "chain.zxnet"), tmp_path / "trace"
    syncs = "fsync,fdatasync"
    hold = ["strace", "-f", f"-o{trace}", f"-etrace={syncs}", f"-einject={syncs}:delay_enter=999s"]
    # It attaches after the mounting, because a traced fusermount3 would not become root.
    mounted = mount(source)
    tell_pid = ["sh", "-c", 'echo $$ >&2; exec "$@"', "sh"]
    command = [*AS_ROOT, *tell_pid, *hold, f"-p{mounted.process.pid}"]
    with Popen(command, stderr=PIPE, text=True) as tracing, ThreadPoolExecutor(2) as pool:
        tracer = int(tracing.stderr.readline())
        try:
            assert "attached" in tracing.stderr.readline()
            first = pool.submit(mounted.append, "edges/table.tsv", "\t2\t0\t9\n")
            wait_until(lambda: "sync(" in trace.read_text(), "the save syncs")
            second = pool.submit(mounted.append, "edges/list", "1 1\n")
            assert mounted.lines("edges/attrs/weight") == ["0", "1"]
            assert mounted.lines("where/year > 0/nodes/ids") == ["1", "2"]
            assert "chunks" in mounted.names() and mounted.path.stat()
            assert "saves: 0" in mounted.lines(".heliosfs/status")
            assert not first.done() and not second.done()
        finally:
            run(*AS_ROOT, "sh", "-c", f"kill -KILL {tracer}")
        first.result()
        second.result()
    assert mounted.lines("edges/list")[2:] == ["2\t0", "1\t1"]
