"""run, through a mount that exists and through a temporary one."""

import contextlib
import errno
import os
import signal
import subprocess
from pathlib import Path

import pytest

from support.checks import assert_holds, saves, untouched
from support.graphs import sample_graph, saved_column
from support.mounts import fuse_mounts
from support.program import BINARY, wait_until
from support.terminal import converse

pytestmark = pytest.mark.parametrize("suffix", ["bxnet"])

EDIT = "echo 7 > nodes/by-id/0/attrs/year"


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    """Where temporary mounts go. None may be left."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    yield folder
    assert fuse_mounts(folder) == {} and os.listdir(folder) == []


@pytest.fixture(params=["unmounted source", "mounted source", "mount point"])
def target(request, mount, source):
    if request.param == "unmounted source":
        return source
    mounted = mount(source)
    return source if request.param == "mounted source" else mounted.path


@contextlib.contextmanager
def running(target, script):
    """Gives the process once the script has printed a line, and that line."""
    with subprocess.Popen(
        [BINARY, "run", target, "--", "sh", "-c", script],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        yield process, process.stdout.readline().strip()


def test_many_edits_are_one_save(heliosfs, source, target):
    script = "for i in 0 1 2 3 4; do echo $i > nodes/by-id/$i/attrs/year; done; cat nodes/attrs/y*"
    with saves(source, 1):
        result = heliosfs("run", target, "--", "sh", "-c", script)
    assert (result.stdout, result.stderr) == ("0\n1\n2\n3\n4\n", "")
    assert saved_column(source, "year") == [0, 1, 2, 3, 4]


def test_reading_saves_nothing(heliosfs, source, target):
    with untouched(source):
        assert heliosfs("run", target, "wc", "-l", "nodes/ids").stdout == "5 nodes/ids\n"


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        ("exit 3", "exited with 3"),
        ("kill -9 $$", "signal 9"),
        ("echo 19x4 > nodes/by-id/1/attrs/year; true", '"19x4"'),
        ("sed -i s/1985/19x4/ nodes/attrs/year", '"19x4"'),
    ],
)
def test_all_or_nothing(heliosfs, source, target, ending, words):
    with untouched(source):
        said = heliosfs("run", target, "--", "sh", "-c", f"{EDIT}; {ending}", status=1).stderr
    assert "nothing was saved" in said and words in said
    year = heliosfs("run", target, "--", "cat", "nodes/by-id/0/attrs/year")
    assert year.stdout == "1990\n"


def test_a_command_that_does_not_exist(heliosfs, target):
    assert "cannot run no-such" in heliosfs("run", target, "--", "no-such", status=1).stderr


def test_a_source_that_cannot_be_written(heliosfs, source):
    source.chmod(0o444)
    assert "no write permission" in heliosfs("run", source, "--", "true", status=1).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_a_signal_abandons(source, target, number, send):
    script = f"trap 'exit 0' INT TERM HUP; {EDIT}; sleep 600 & echo $!; wait"
    with untouched(source), running(target, script) as (process, sleeper):
        send(process.pid, number)
        assert process.wait() == 1
        assert not Path("/proc", sleeper).exists()
        assert f"nothing was saved: interrupted by {number.name}" in process.stderr.read()


def test_a_command_that_ignores_signals_writes_nothing_afterwards(mount, source):
    mounted = mount(source)
    with running(mounted, f"trap '' TERM; echo; while :; do {EDIT}; sleep 0.1; done") as (run, _):
        run.terminate()
        assert run.wait() == 1
    assert_holds(mounted, sample_graph())


def test_being_killed_abandons_and_cleans_up(source, target, temporary):
    with untouched(source), running(target, f"{EDIT}; echo; read line") as (process, _):
        process.kill()
        process.stderr.read()
        wait_until(lambda: not os.listdir(temporary), "the temporary mount is gone")


def test_other_writers_get_ebusy(heliosfs, mount, source):
    mounted = mount(source)
    with running(mounted, f"{EDIT}; echo; read line") as (process, _):
        with pytest.raises(OSError) as failure:
            mounted.write("nodes/by-id/1/attrs/year", "8\n")
        assert failure.value.errno == errno.EBUSY
        heliosfs("run", source, "--", "true", status=1)
        heliosfs("undo", mounted, status=1)
        assert saved_column(source, "year")[0] == 1990
        assert process.communicate("go\n") == ("", "") and process.returncode == 0
    assert saved_column(source, "year")[:2] == [7, 1985]


def test_an_orphan_still_belongs_to_the_transaction(heliosfs, source, target):
    orphan = f"while kill -0 $$ 2>/dev/null; do sleep 0.01; done; {EDIT}"
    heliosfs("run", target, "--", "sh", "-c", f"sh -c '({orphan}) &' | cat")
    assert saved_column(source, "year")[0] == 7


def test_relative_programs_and_the_callers_directory(heliosfs, source, tmp_path):
    (tmp_path / "year").write_text("7\n")
    (tmp_path / "script").write_text('#!/bin/sh\ncp "$OLDPWD/year" nodes/by-id/0/attrs/year\n')
    (tmp_path / "script").chmod(0o755)
    heliosfs("run", source.name, "--", "./script", cwd=tmp_path)
    assert saved_column(source, "year")[0] == 7


def test_the_default_shell_reads_a_script(heliosfs, source, monkeypatch):
    monkeypatch.delenv("SHELL", raising=False)
    heliosfs("run", source, input=EDIT)
    assert saved_column(source, "year")[0] == 7


@pytest.mark.parametrize("job_control", ["set -m", "set +m"])
def test_ctrl_c_belongs_to_the_interactive_shell(source, tmp_path, monkeypatch, job_control):
    monkeypatch.setenv("SHELL", "/bin/sh")
    monkeypatch.setenv("PS1", "ready> ")
    converse(
        ["setsid", "--ctty", "--wait", str(BINARY), "run", str(source)],
        tmp_path,
        ("ready> ", f"{job_control}; {EDIT}; sh -c 'echo $((6 * 7))nd; exec sleep 600'\n"),
        ("42nd", "\x03"),
        ("ready> ", "exit 0\n"),
    )
    assert saved_column(source, "year")[0] == 7


def test_ctrl_c_at_a_terminal_abandons_a_command(source, tmp_path):
    inner = f"trap 'exit 0' INT; {EDIT}; echo started; read line"
    outer = 'trap : INT; "$0" run "$1" -- sh -c "$2"; echo "status $?"'
    command = ["setsid", "--ctty", "--wait", "sh", "-c", outer, str(BINARY), str(source), inner]
    with untouched(source):
        screen = converse(command, tmp_path, ("started", "\x03"))
    assert "interrupted by SIGINT" in screen and "status 1" in screen


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (
            "mkfifo $1; (echo 0 1; : 3> $1; exec sleep 2) > edges/list 2>&- & read _ < $1",
            "still being written",
        ),
        ("seq 4 >> nodes/attrs/new", "too few lines"),
    ],
)
def test_what_is_unfinished_spoils_it(heliosfs, source, tmp_path, script, words):
    before = source.read_bytes()
    done = heliosfs("run", source, "sh", "-c", script + "; true", "sh", tmp_path / "go", status=1)
    assert words in done.stderr and source.read_bytes() == before


def test_an_outsiders_mistake_does_not_spoil_it(mount, source, tmp_path):
    mounted = mount(source)
    script = f"rm edges/attrs/weight && touch {tmp_path}/begun && read _"
    with subprocess.Popen(
        [BINARY, "run", mounted, "sh", "-c", script], stdin=subprocess.PIPE
    ) as job:
        wait_until((tmp_path / "begun").exists, "it has begun")
        mounted.sh("touch Thumbs.db", status=1)
        job.communicate(b"\n")
    assert job.returncode == 0 and mounted.names("edges/attrs") == []


def test_edits_that_cannot_be_saved_are_rescued(heliosfs, source):
    script = f"seq 5 > nodes/attrs/year && cp {source} {source}.new && mv {source}.new {source}"
    message = heliosfs("run", source, "sh", "-c", script, status=1).stderr
    rescued = message.partition("the edited graph is in ")[2].strip()
    assert heliosfs("cat", rescued, "nodes/attrs/year").stdout == "1\n2\n3\n4\n5\n"
