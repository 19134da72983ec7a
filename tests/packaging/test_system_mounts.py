"""mount(8), fstab and umount(8), which reach heliosfs through mount.fuse3."""

import fcntl
import os
import re
import signal
from pathlib import Path

import pytest
from installation import install, machine_with

from support.graphs import saved_column
from support.program import run, wait_until

pytestmark = pytest.mark.parametrize("suffix", ["zxnet"])


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    with machine_with(install(tmp_path_factory.mktemp("installed")) / "bin") as machine:
        yield machine


@pytest.fixture
def sh(machine, source, tmp_path):
    (tmp_path / "m").mkdir()
    return lambda script, **more: machine.sh(script, tmp_path, **more)


def write_fstab(folder, options, source="graph.zxnet", kind="fuse.heliosfs", program=""):
    (folder / "fstab").write_text(f"{program}{folder}/{source} {folder}/m {kind} {options} 0 0\n")


def test_mount_edit_umount_and_undo_with_no_home(sh, source):
    result = sh("""
        mount -t fuse.heliosfs graph.zxnet m
        findmnt --noheadings --output SOURCE m
        echo 7 > m/nodes/by-id/0/attrs/year
        rm m/nodes/attrs/label
        umount m
        ls /root/.local/state/heliosfs/graph.zxnet-*/kept | wc -l
        heliosfs ls graph.zxnet nodes/attrs | grep -c '^label$' || true
        heliosfs undo graph.zxnet
    """)
    assert result.stdout.splitlines()[:3] == [str(source), "1", "0"]
    assert saved_column(source, "year")[0] == 7 and saved_column(source, "label")[0] == "Ada"


@pytest.mark.parametrize(
    ("options", "present", "absent"),
    [
        ("defaults", "rw", "ro nosuid nodev noexec"),
        ("ro,noauto,user,nofail", "ro nosuid nodev noexec", "rw"),
        ("users,exec,dev,suid,noatime,sync,dirsync", "noatime sync dirsync", "noexec nodev nosuid"),
        ("owner,group,_netdev,comment=x,uhelper=x,nodiratime,strictatime", "rw nosuid", "ro"),
        ("relatime,lazytime,iversion,mand,silent,nosymfollow,X-mount.mkdir", "rw", "ro"),
        ("x-systemd.automount,x-systemd.idle-timeout=1min,x-gvfs-show", "rw", "ro"),
        ("allow_other,default_permissions,list_all,cache=1M", "allow_other", "ro"),
    ],
)
def test_the_options_of_an_fstab_line(sh, tmp_path, options, present, absent):
    write_fstab(tmp_path, options)
    result = sh("""
        mount -T fstab "$PWD/m"
        cat m/nodes/count
        findmnt --noheadings --output OPTIONS m
        umount m
    """)
    count, shown = result.stdout.split()
    assert (count, result.stderr) == ("5", "")
    assert set(shown.split(",")) & set(f"{present} {absent}".split()) == set(present.split())


def test_mounting_all_twice_and_unmounting_by_source(sh, source, tmp_path):
    source.rename(tmp_path / "a, b's.zxnet")
    write_fstab(tmp_path, "defaults", source=r"a,\040b's.zxnet")
    result = sh("""
        mount -T fstab -a
        mount -T fstab -a
        findmnt --noheadings m | wc -l
        umount "$PWD/a, b's.zxnet"
        findmnt --noheadings m | wc -l
    """)
    assert (result.stdout, result.stderr) == ("1\n0\n", "")


def test_a_program_outside_the_system_path(sh, tmp_path):
    write_fstab(tmp_path, "defaults", kind="fuse", program=f"{tmp_path}/elsewhere#")
    script = """
        cp /usr/local/bin/heliosfs elsewhere
        mount -T fstab "$PWD/m"
        cat m/nodes/count
        heliosfs umount m
    """
    assert sh(script).stdout == "5\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("missing m", "No such file"),
        ("fstab m", "the file is empty"),
        ("graph.zxnet m -o x", '"x"'),
    ],
)
def test_a_failure_reaches_the_caller(sh, tmp_path, arguments, words):
    (tmp_path / "fstab").touch()
    result = sh(f"mount -t fuse.heliosfs {arguments} || findmnt m", status=1)
    assert result.stdout == "" and words in result.stderr


def test_what_cannot_be_done_is_explained(sh):
    result = sh("""
        mount -t fuse.heliosfs graph.zxnet m
        mount -o remount,ro m || cat m/nodes/count
        umount m
        mount -t fuse.heliosfs -o drop_privileges graph.zxnet m || umount m
    """)
    assert result.stdout == "5\n"
    assert "mount it again" in result.stderr and "drop_privileges is not" in result.stderr


def test_a_user_who_was_left_the_home_of_root(sh):
    """As by `sudo mount -o setuid=USER`."""
    result = sh("""
        mkdir /run/home && cp graph.zxnet /run/home && chown -R 4242 /run/home
        echo somebody:x:4242:4242::/run/home:/bin/sh > /run/passwd
        mount --bind /run/passwd /etc/passwd
        trap 'umount /etc/passwd' EXIT
        cd /run/home
        echo wrong | HOME=/root setpriv --reuid 4242 \\
            /usr/local/bin/heliosfs put graph.zxnet nodes/attrs/year ||
            cat .local/state/heliosfs/*/rescued/*
    """)
    assert result.stdout == "wrong\n"


def test_a_signal_after_the_unmount_loses_no_scratch_file(mount, source, state_home):
    mounted = mount(source)
    mounted.write("notes.tmp", "keep me\n")
    (state_home / "heliosfs").mkdir(mode=0o700)
    # The lock holds the daemon just before it stores the file.
    folder = os.open(state_home / "heliosfs", os.O_RDONLY)
    fcntl.flock(folder, fcntl.LOCK_EX)
    run("fusermount3", "-u", mounted.path)
    waiting = re.compile(rf"-> FLOCK +ADVISORY +WRITE +{mounted.process.pid} ")
    wait_until(lambda: waiting.search(Path("/proc/locks").read_text()), "it waits for the lock")
    for request in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
        mounted.process.send_signal(request)
    os.close(folder)
    assert mounted.process.wait() == 0
    assert [path.read_text() for path in state_home.glob("*/*/rescued/*")] == ["keep me\n"]
