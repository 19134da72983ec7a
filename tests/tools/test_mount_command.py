"""Mounting, umount and status."""

import contextlib
import errno
import os
import signal
import subprocess
from pathlib import Path

import pytest

from support.checks import untouched
from support.graphs import saved_column
from support.mounts import is_mounted
from support.program import BINARY, run

pytestmark = pytest.mark.parametrize("suffix", ["zxnet"])


@pytest.fixture
def point(tmp_path):
    return tmp_path / "mount point"


def assert_read_only(point):
    with pytest.raises(OSError) as failure:
        (point / "nodes/by-id/0/attrs/year").write_text("7\n")
    assert failure.value.errno in (errno.EROFS, errno.EACCES)


def test_mount_edit_umount(heliosfs, source, tmp_path):
    result = heliosfs(source.name, "new/deep", cwd=tmp_path)
    assert (result.stdout, result.stderr) == ("", "")
    (tmp_path / "new/deep/nodes/by-id/0/attrs/year").write_text("7\n")
    heliosfs("umount", "new/deep/", cwd=tmp_path)
    assert not is_mounted(tmp_path / "new/deep")
    assert saved_column(source, "year")[0] == 7


def test_umount_waits_for_the_daemon(heliosfs, mount, source):
    mounted = mount(source)
    heliosfs("umount", mounted)
    assert mounted.process.poll() == 0


@pytest.mark.parametrize("options", ["rw", "auto_unmount"])
def test_the_daemon_holds_no_pipe_of_its_caller(heliosfs, source, point, options):
    script = 'said=$("$0" -o "$3" "$1" "$2" 2>&1 7>&1); echo "[$said]"; cat "$2/nodes/count"'
    assert run("sh", "-c", script, BINARY, source, point, options, timeout=30).stdout == "[]\n5\n"
    heliosfs("umount", point)


def test_with_closed_standard_streams(heliosfs, source, point):
    run("sh", "-c", '"$0" "$1" "$2" <&- >&- 2>&-', BINARY, source, point)
    (point / "nodes/by-id/0/attrs/year").write_text("7\n")
    assert saved_column(source, "year")[0] == 7
    heliosfs("umount", point)


def test_options_may_follow_the_operands(heliosfs, source, point):
    heliosfs(source, point, "-o", "ro,list_all,noexec,nofail", "-orw,cache=1M,undo=0,nobackup")
    assert "by-id" in os.listdir(point / "nodes")
    assert os.statvfs(point).f_flag & (os.ST_NOEXEC | os.ST_RDONLY) == os.ST_NOEXEC
    heliosfs("umount", point)


@pytest.mark.parametrize("option", ["-r", "-oro"])
def test_a_reader_beside_a_writer(heliosfs, mount, source, point, option):
    heliosfs(option, source, point)
    assert_read_only(point)
    mount(source).write("nodes/by-id/0/attrs/year", "7\n")
    heliosfs("umount", point)


def test_a_source_without_write_permission(heliosfs, source, point):
    source.chmod(0o444)
    assert "read-only" in heliosfs(source, point).stderr
    assert_read_only(point)
    heliosfs("umount", point)


def test_a_second_writer_is_refused(heliosfs, mount, source, point, tmp_path):
    first = mount(source)
    first.write("nodes/by-id/0/attrs/year", "7\n")
    (tmp_path / "alias").symlink_to(source)
    os.link(source, tmp_path / "twin")
    with untouched(source):
        assert f"mounted at {first}" in heliosfs(tmp_path / "alias", point, status=1).stderr
        assert "another writer" in heliosfs(tmp_path / "twin", point, status=1).stderr
        assert str(first) in heliosfs("put", source, "graph/attrs/title", status=1).stderr
    assert not point.exists()


def test_mounting_again_right_after_fusermount(heliosfs, source, point):
    script = 'for i in 1 2 3 4 5; do "$0" "$1" "$2"; fusermount3 -u "$2"; done'
    assert run("sh", "-ec", script, BINARY, source, point).stderr == ""


def test_a_bad_source_makes_no_mount_point(heliosfs, source, point):
    source.write_bytes(source.read_bytes()[:-40])
    assert f"heliosfs: {source}: " in heliosfs(source, point, status=1).stderr
    assert not point.exists()


def test_swapped_operands(heliosfs, source, tmp_path):
    assert "give the graph first" in heliosfs(tmp_path, source, status=1).stderr


def test_a_used_mount_point(heliosfs, mount, source):
    mounted = mount(source)
    assert "already mounted" in heliosfs("-r", source, mounted, status=1).stderr


def test_a_dead_mount(heliosfs, mount, source):
    mounted = mount(source)
    mounted.process.kill()
    mounted.process.wait()
    for command in (source, "status", "undo", "run"):
        assert "heliosfs umount" in heliosfs(command, mounted, status=1).stderr
    heliosfs("umount", f"{mounted}/")
    assert not is_mounted(mounted.path)


def test_a_busy_mount_stays(heliosfs, mount, source):
    mounted = mount(source)
    with (mounted / "info").open():
        assert str(mounted) in heliosfs("umount", mounted, status=1).stderr
    assert mounted.read("nodes/count") == "5\n"


@pytest.mark.parametrize("command", ["umount", "status", "undo", "run"])
def test_a_directory_that_is_no_mount(heliosfs, tmp_path, command, suffix):
    assert "no graph is mounted there" in heliosfs(command, tmp_path, status=1).stderr


def test_over_the_directory_of_the_source(heliosfs, source, point, monkeypatch):
    point.mkdir()
    source = source.rename(point / source.name)
    monkeypatch.setenv("XDG_STATE_HOME", str(point / "state"))
    heliosfs(source, point)
    (point / "nodes/by-id/0/attrs/year").write_text("7\n")
    (point / "nodes/attrs/label").unlink()
    heliosfs("umount", point)
    heliosfs("undo", source)
    assert saved_column(source, "year")[0] == 7 and saved_column(source, "label")[0] == "Ada"


def test_sigterm_unmounts(mount, source):
    mounted = mount(source)
    mounted.process.send_signal(signal.SIGTERM)
    assert mounted.process.wait() == 0 and not is_mounted(mounted.path)


def test_refusals_reach_the_terminal_that_mounted(heliosfs, source, point):
    terminal, side = os.openpty()
    subprocess.run([BINARY, source, point], stderr=side, check=True)
    os.close(side)
    with contextlib.suppress(OSError):
        (point / "nodes/by-id/0/attrs/year").write_text("19x4\n")
    shown = os.read(terminal, 4096)
    heliosfs("umount", point)
    os.close(terminal)
    assert shown.startswith(b"heliosfs: ") and b"19x4" in shown


def test_status_reports_each_refusal_once(heliosfs, mount, source):
    mounted = mount(source)
    assert heliosfs("status", mounted).stdout == mounted.read(".heliosfs/status")
    for values in (["first"], ["second", "third"]):
        for value in values:
            mounted.sh(f"echo {value} > nodes/by-id/0/attrs/year", status=None)
        shown = heliosfs("status", ".", status=1, cwd=Path(mounted)).stdout
        assert [word for word in ("first", "second", "third") if f'"{word}"' in shown] == values
        heliosfs("status", mounted)


def test_a_mount_point_stands_for_its_source(heliosfs, mount, source, tmp_path):
    heliosfs("convert", mounted := mount(source), copy := tmp_path / "copy.bxnet")
    mounted.write("nodes/by-id/1/attrs/year", "7")
    assert heliosfs("diff", copy, mounted, status=1).stdout == "~ node 1 year: 1985 => 7\n"
    assert heliosfs("info", mounted).stdout == mounted.read("info")
    assert "spelled umount" in heliosfs("unmount", mounted, status=1).stderr
    mounted.sh("echo 1 > nodes/by-id/0/attrs/new", status=1)
    assert "nodes/schema" in mounted.errors()[0]
