"""A mount among other programs: its terminal, its followers, their clocks and their signals."""

import errno
import os
import pty
import select
import shutil
import signal
import subprocess
import termios

import pytest

from support.checks import assert_holds, refused, untouched
from support.graphs import chain_graph, save_with_helios, saved_column
from support.mounts import is_mounted
from support.program import BINARY, run, wait_until

pytestmark = [pytest.mark.threads, pytest.mark.parametrize("suffix", ["zxnet"])]
LONG_AGO = 1_000_000_000


def write_bad_year(mounted, word):
    with pytest.raises(OSError):
        mounted.write("nodes/by-id/0/attrs/year", f"{word}\n")


def read_until(descriptor, wanted):
    seen = b""
    while wanted not in seen:
        assert select.select([descriptor], [], [], 30)[0], f"{wanted} is not in {seen}"
        seen += os.read(descriptor, 65536)
    return seen


@pytest.mark.parametrize("resumed", [True, False])
def test_a_stopped_terminal_blocks_nothing(heliosfs, source, tmp_path, resumed):
    terminal, side = pty.openpty()
    daemon = subprocess.Popen([BINARY, "-f", source, point := tmp_path / "mount"], stderr=side)
    wait_until(lambda: is_mounted(point), "it mounts")
    termios.tcflow(side, termios.TCOOFF)
    for word in ("first", "second"):
        run("sh", "-c", f"echo {word} > {point}/nodes/by-id/0/attrs/year", status=None, timeout=60)
    (point / "nodes/by-id/4").rmdir()
    assert len((point / ".heliosfs/errors").read_text().splitlines()) == 2
    if resumed:
        termios.tcflow(side, termios.TCOON)
        shown = read_until(terminal, b"removed 1 node")
        assert shown.index(b"first") < shown.index(b"second")
    heliosfs("umount", point)
    assert daemon.wait(30) == 0
    os.close(terminal)
    os.close(side)


def test_tail_follows_the_errors(mounted):
    write_bad_year(mounted, "first")
    command = ["tail", "-s", "0.01", "-f", mounted / ".heliosfs/errors"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as tail:
        try:
            read_until(tail.stdout.fileno(), b"first")
            write_bad_year(mounted, "second")
            assert b"first" not in read_until(tail.stdout.fileno(), b"second")
        finally:
            tail.kill()
    with pytest.raises(PermissionError):
        mounted.append(".heliosfs/errors", "mine\n")


def test_umount_prints_the_refusals_that_status_has_not(heliosfs, mounted):
    write_bad_year(mounted, "seen")
    heliosfs("status", mounted, status=1)
    mounted.sh("gawk 'BEGIN {print 1}' > nodes/attrs/year", shell="dash", status=None)
    said = heliosfs("umount", mounted).stderr
    assert "nodes/attrs/year: 1 line for 5 nodes" in said and '"seen"' not in said
    rescued = said.split()[-1]
    assert (mounted.path / rescued / "2-year").read_text() == "1\n"


def test_umount_is_silent_when_nothing_was_refused(heliosfs, mounted):
    assert heliosfs("umount", mounted).stderr == ""


@pytest.mark.parametrize(
    "script",
    [
        f"touch -d @{LONG_AGO} nodes/attrs/year",
        f"touch -h -d @{LONG_AGO} nodes/attrs/year",
        "cp -p ../year nodes/attrs/year",
        "mv ../year nodes/attrs/year",
        "rsync -a ../year nodes/attrs/",
    ],
)
def test_a_time_is_kept_until_the_text_changes(mounted, tmp_path, script):
    (tmp_path / "year").write_text("1\n2\n3\n4\n5\n")
    os.utime(tmp_path / "year", (LONG_AGO, LONG_AGO))
    mounted.sh(script)
    year = mounted / "nodes/attrs/year"
    assert year.stat().st_mtime == LONG_AGO
    mounted.write("nodes/by-id/0/attrs/label", "Eve\n")
    mounted.write("nodes/attrs/year", year.read_text())
    assert year.stat().st_mtime == LONG_AGO
    mounted.write("nodes/by-id/0/attrs/year", "7\n")
    assert year.stat().st_mtime > LONG_AGO


def test_rsync_sends_a_file_once(mounted, tmp_path):
    (tmp_path / "year").write_text("1\n2\n3\n4\n5\n")
    os.utime(tmp_path / "year", (LONG_AGO, LONG_AGO))
    sent = [mounted.sh("rsync -ai ../year nodes/attrs/").stdout for _ in range(2)]
    assert [">f" in text for text in sent] == [True, False]


@pytest.mark.parametrize("moved", ["project/data", "project"])
def test_a_backup_made_by_moving_the_folder_gets_no_edit(mount, source, tmp_path, expected, moved):
    (folder := tmp_path / "project/data").mkdir(parents=True)
    mounted = mount(source.rename(folder / source.name))
    backup = (tmp_path / moved).rename(tmp_path / "backup")
    shutil.copytree(backup, tmp_path / moved)
    with untouched(next(backup.rglob(source.name))), refused(mounted, "moved", code=errno.EBUSY):
        mounted.write("nodes/by-id/0/attrs/year", "7\n")
    assert_holds(mounted, expected)
    shutil.rmtree(tmp_path / moved)
    backup.rename(tmp_path / moved)
    mounted.write("nodes/by-id/0/attrs/year", "7\n")
    assert saved_column(mounted.source, "year")[0] == 7


@pytest.fixture
def slow_table(heliosfs, mount, tmp_path, suffix):
    """A table of 500,000 rows of 40 numbers each."""
    source = save_with_helios(chain_graph(1), tmp_path / f"large.{suffix}")
    heliosfs("put", source, "nodes/ids", input="".join(f"{id}\n" for id in range(500_000)))
    mounted = mount(source)
    mounted.append("nodes/schema", "".join(f"n{number}\tf32\n" for number in range(40)))
    return mounted


def processor_ticks(process):
    with open(f"/proc/{process.pid}/stat") as stat:
        return sum(map(int, stat.read().rpartition(")")[2].split()[11:13]))


def test_ctrl_c_interrupts_a_long_print_and_other_signals_do_not(slow_table):
    """The call's own result tells which it was, so the test needs no clock."""
    code = """
import ctypes, signal, sys
signal.signal(int(sys.argv[1]), lambda *_: None)
libc = ctypes.CDLL(None, use_errno=True)
print(flush=True)
print(libc.stat(b'nodes/table.tsv', ctypes.create_string_buffer(512)) and ctypes.get_errno())
"""
    for number, result in ((signal.SIGINT, errno.EINTR), (signal.SIGUSR1, 0)):
        command = ["python3", "-c", code, str(int(number))]
        with subprocess.Popen(command, cwd=slow_table, stdout=subprocess.PIPE) as caller:
            caller.stdout.readline()
            idle = processor_ticks(slow_table.process)
            wait_until(
                lambda idle=idle: processor_ticks(slow_table.process) > idle + 1, "it prints"
            )
            caller.send_signal(number)
            assert int(caller.stdout.read()) == result
    assert slow_table.errors() == []
