"""Whatever happens to the daemon or the disk, the source is whole and has each finished edit."""

import contextlib
import errno
import itertools
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from support.checks import assert_holds, assert_saved
from support.graphs import chain_graph, load_with_helios, save_with_helios, saved_column
from support.mounts import detach
from support.program import count_from_environment, run, wait_until
from support.small_disk import small_disk

KILLS = count_from_environment("HELIOSFS_KILLS", 20)
BATCH = 20
NODES = 2000


@pytest.fixture
def chain(tmp_path, suffix):
    (tmp_path / "data").mkdir()
    graph = chain_graph(NODES)
    graph.add("nodes", "year", "i32", [0] * NODES)
    return save_with_helios(graph, tmp_path / "data" / f"chain.{suffix}")


def count_up(mounted, acknowledged):
    """Fills a column with ever higher numbers until the mount fails."""
    # Through a descriptor, so that nothing lands in the bare mount point afterwards.
    folder = os.open(mounted / "nodes/attrs", os.O_PATH)
    with contextlib.suppress(OSError):
        for number in itertools.count(acknowledged[-1] + 1):
            name = "year" if number % 2 else ".year"
            file = os.open(name, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, dir_fd=folder)
            try:
                os.write(file, b"%d\n" % number * NODES)
            finally:
                os.close(file)
            if name != "year":
                os.rename(name, "year", src_dir_fd=folder, dst_dir_fd=folder)
            acknowledged.append(number)
    os.close(folder)


def interrupt_edits(mount, source, seed, signal_number):
    mounted = mount(source)
    acknowledged = [int(mounted.read("nodes/by-id/0/attrs/year"))]
    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(count_up, mounted, acknowledged)
        try:
            wait_until(lambda: len(acknowledged) > 1 or writer.done(), "an edit is saved")
            time.sleep(Random(seed).uniform(0, 0.02))
            assert not writer.done(), mounted.log()
        finally:
            mounted.process.send_signal(signal_number)
        mounted.process.wait()
    detach(mounted.path)

    saved = load_with_helios(source)
    year = saved.attrs["nodes"]["year"].values[0]
    assert year in (acknowledged[-1], acknowledged[-1] + 1)
    expected = chain_graph(NODES)
    expected.add("nodes", "year", "i32", [year] * NODES)
    assert saved == expected


def assert_next_mount_cleans_up(mount, source):
    mount(source).unmount()
    assert os.listdir(source.parent) == [source.name]


@pytest.mark.parametrize("first", range(0, KILLS, BATCH))
def test_sigkill_at_random_moments(mount, chain, first):
    for seed in range(first, min(first + BATCH, KILLS)):
        interrupt_edits(mount, chain, seed, signal.SIGKILL)
        assert_next_mount_cleans_up(mount, chain)


@pytest.mark.threads
@pytest.mark.parametrize("signal_number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_polite_signal_among_edits(mount, chain, signal_number):
    interrupt_edits(mount, chain, signal_number, signal_number)
    assert os.listdir(chain.parent) == [chain.name]


def test_sigterm_with_half_a_table_written(mounted, expected, state_home):
    mounted.write("nodes/by-id/0/attrs/year", "1\n")
    expected.attrs["nodes"]["year"].values[0] = 1
    half = b"id\tlabel\n0\tAdeline\n1\tBob\n"
    descriptor = os.open(mounted / "nodes/table.tsv", os.O_WRONLY | os.O_TRUNC)
    os.write(descriptor, half)
    mounted.process.terminate()
    assert mounted.process.wait() == 0
    with pytest.raises(OSError):
        os.close(descriptor)
    assert_saved(mounted.source, expected)
    assert half in [path.read_bytes() for path in state_home.rglob("*") if path.is_file()]


@pytest.mark.parametrize("rest", [b"3\n4\n5\n", b""], ids=["finished", "unfinished"])
def test_lazy_unmount_in_mid_write(mount, mounted, expected, rest):
    file = (mounted / "nodes/attrs/year").open("wb", buffering=0)
    file.write(b"1\n2\n")
    detach(mounted.path)
    file.write(rest)
    with contextlib.nullcontext() if rest else pytest.raises(OSError):
        file.close()
    assert mounted.process.wait() == 0
    if rest:
        expected.add("nodes", "year", "i32", [1, 2, 3, 4, 5])
    assert_holds(mount(mounted.source), expected)


def test_a_writer_killed_halfway_through_a_column(mounted, expected):
    script = """import os
os.write(os.open("year", os.O_WRONLY | os.O_TRUNC), b"1\\n")
os.kill(os.getpid(), 9)"""
    run(sys.executable, "-c", script, cwd=mounted / "nodes/attrs", status=-signal.SIGKILL)
    wait_until(lambda: mounted.read("nodes/attrs/year"), "the handle is released")
    assert_holds(mounted, expected)


@pytest.mark.parametrize("free_pages", [0, 1, 3])
def test_a_full_disk(mount, tmp_path, state_home, suffix, free_pages):
    graph = chain_graph(NODES)
    with small_disk(tmp_path / "disk") as disk:
        source = save_with_helios(graph, disk / f"chain.{suffix}")
        before = source.read_bytes()
        mounted = mount(source)
        space = os.statvfs(disk)
        (disk / "filler").write_bytes(bytes((space.f_bavail - free_pages) * space.f_frsize))

        for edit in (
            lambda: mounted.write("nodes/by-id/7/attrs/year", "-1\n"),
            lambda: (mounted / "nodes/by-id/7").rmdir(),
            lambda: (mounted / "nodes/attrs/year").rename(mounted / "nodes/attrs/age"),
        ):
            with pytest.raises(OSError) as failure:
                edit()
            assert failure.value.errno == errno.ENOSPC
        assert "space" in mounted.errors()[0]
        assert not list(state_home.glob("heliosfs/*/kept/*")), "a copy was kept for no removal"
        assert mounted.read(".heliosfs/refused/1-year") == "-1\n"
        assert source.read_bytes() == before
        assert_holds(mounted, graph)

        (disk / "filler").unlink()
        mounted.write("nodes/by-id/7/attrs/year", "-1\n")
        assert saved_column(source, "year")[7] == -1
        mounted.unmount()
        assert os.listdir(disk) == [source.name]


@pytest.mark.parametrize("name", ["PIPE", "TERM"])
def test_half_a_table_from_a_killed_writer_is_refused(mounted, name):
    half = "".join(mounted.read("edges/table.tsv").splitlines(True)[:3])
    script = f"trap - {name}; exec > edges/table.tsv; printf %s '{half}'; kill -{name} $$"
    assert mounted.sh(script, status=None).returncode < 0
    assert mounted.read("edges/count") == "5\n" and "ended by signal" in mounted.errors()[0]
