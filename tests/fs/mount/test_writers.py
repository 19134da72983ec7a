"""Real programs that write half a file, hand it on, or read what they have emptied."""

import errno
import os
import sys

import pytest

from support.checks import assert_holds, logged, untouched
from support.graphs import saved_column
from support.program import AS_ROOT, run, wait_until

pytestmark = [pytest.mark.threads, pytest.mark.parametrize("suffix", ["zxnet"])]
TABLE = "nodes/table.tsv"
either_shell = pytest.mark.parametrize("shell", ["bash", "dash"])


@pytest.fixture
def half(mounted, tmp_path):
    """A file with the table's header and two of its five rows."""
    (path := tmp_path / "half").write_text("".join(f"{row}\n" for row in mounted.lines(TABLE)[:3]))
    return path


def python(mounted, code, status=0):
    header = "import multiprocessing, os, subprocess, sys\n"
    return run(sys.executable, "-c", header + code, cwd=mounted, status=status)


@either_shell
def test_killed_python_that_imported_numpy(mounted, half, shell):
    code = (
        "import numpy, os, threading, time;"
        "threading.Thread(target=time.sleep, args=(60,)).start();"
        f"print(open('{half}').read(), end='', flush=True); os.kill(os.getpid(), 9)"
    )
    with logged(mounted, TABLE, "signal 9"):
        mounted.sh(f'{sys.executable} -c "{code}" > {TABLE} || :', shell)


@either_shell
def test_node_under_timeout(mounted, half, shell):
    # It sends the signal to `timeout` itself, which is what running out of time does.
    code = (
        f"fs.writeSync(1, fs.readFileSync('{half}'));"
        "process.kill(process.ppid, 'SIGALRM'); setTimeout(() => 0, 60000)"
    )
    with logged(mounted, TABLE, "signal 15"):
        mounted.sh(f'timeout 60 node -e "{code}" > {TABLE} || :', shell)


@pytest.mark.parametrize(
    ("name", "mode", "text"),
    [("edges/list", "a", "0 4\\n"), ("nodes/ids", "w", "0\\n1\\n2\\n3\\n4\\n5\\n")],
)
def test_what_a_childs_close_saved_is_taken_back(mounted, expected, name, mode, text):
    code = f"f = open('{name}', '{mode}'); f.write('{text}'); f.flush(); subprocess.run('true')"
    python(mounted, f"{code}; os.kill(os.getpid(), 9)", status=-9)
    assert "signal 9" in mounted.errors()[0] and "nothing changed" in mounted.errors()[0]
    assert_holds(mounted, expected)
    assert mounted.read(".heliosfs/log") == ""


def test_what_was_synced_outlives_its_writer(mounted):
    code = "f = open('nodes/ids', 'a'); print(7, file=f, flush=True); os.fsync(f)"
    python(mounted, f"{code}; print(8, file=f, flush=True); os.kill(os.getpid(), 9)", status=-9)
    assert mounted.lines("nodes/ids")[5:] == ["7"]
    assert "already saved stays" in mounted.errors()[0]


@pytest.mark.parametrize("child", ["cat {half}; kill -9 $$", "kill -9 $$"])
def test_a_child_that_was_handed_the_file_is_killed(mounted, half, child):
    code = f"""
with open('{TABLE}', 'w') as f:
    {"pass" if "cat" in child else f"f.write(open('{half}').read()); f.flush()"}
    child = subprocess.Popen('read go; {child.format(half=half)}', shell=True, stdin=-1, stdout=f)
child.communicate(b'go')
"""
    with logged(mounted, TABLE, "signal 9"):
        python(mounted, code)


def test_the_same_program_is_handed_the_file_and_killed_before_it_writes(mounted, half):
    code = f"""
with open('{TABLE}', 'w') as f:
    f.write(open('{half}').read())
    f.flush()
    child = subprocess.Popen([sys.executable, '-c', 'input()'], stdin=-1, stdout=f)
child.kill()
child.wait()
"""
    with logged(mounted, TABLE, "signal 9"):
        python(mounted, code)


def test_a_child_that_was_handed_the_file_finishes_it(mounted, half):
    code = f"""
header, rows = open('{half}').read().split('\\n', 1)
with open('{TABLE}', 'w') as f:
    print(header, file=f, flush=True)
    child = subprocess.Popen('cat', stdin=-1, stdout=f)
assert open('nodes/count').read() == '5\\n'
child.communicate(rows.encode())
"""
    python(mounted, code)
    assert saved_column(mounted.source, "label") == ["Ada", "Bo"]
    assert mounted.errors() == [] and mounted.log().count("removed") == 1


def test_a_removal_does_not_wait_for_a_job_that_inherited_the_file(mounted, half):
    script = f"exec 3> {TABLE}; sleep 60 > /dev/null 2>&1 & cat {half} >&3; exec 3>&-"
    assert mounted.sh(f"{script}; cat nodes/count; kill $!; wait").stdout == "2\n"
    assert mounted.read("nodes/count") == "2\n" and mounted.errors() == []


def test_a_killed_writer_with_many_groups(mounted, half):
    groups = ",".join(str(10**9 + number) for number in range(400))
    writer = f"setpriv --groups {groups} --reuid {os.getuid()} --regid {os.getgid()} sh -c"
    with logged(mounted, TABLE, "signal 9"):
        script = f"exec > {mounted / TABLE}; cat {half}; kill -9 $$"
        run(*AS_ROOT, *writer.split(), script, status=None)


@either_shell
@pytest.mark.parametrize(
    ("writer", "status"),
    [
        (f"{sys.executable} -c 'print(open(0).read(), end=str()); 1 / 0'", 1),
        ("gawk '{print} END {x = 0; print 1 / x}'", 2),
    ],
)
def test_a_failing_writer_removes_nothing(mounted, half, shell, writer, status):
    with logged(mounted, TABLE, f"failed with status {status}"):
        mounted.sh(f"{writer} < {half} > {TABLE} || :", shell)
    assert mounted.read(".heliosfs/refused/1-table.tsv") == half.read_text()


@either_shell
def test_programs_that_fail_or_die_without_writing_do_no_harm(mounted, half, shell):
    others = "/bin/false || :; timeout 0.01 sleep 9 || :"
    mounted.sh(
        f"{{ head -1 {half}; {others}; tail -n +2 {half}; /bin/false || :; }} > {TABLE}", shell
    )
    assert mounted.read("nodes/count") == "2\n" and mounted.errors() == []


@either_shell
@pytest.mark.parametrize(
    "script",
    [
        """awk 'BEGIN {print "id\\tlabel"} NR > 1' TABLE > TABLE""",
        "{ printf 'id\\tlabel\\n'; tail -n +2 TABLE; } > TABLE",
        """{ rows=$(cat TABLE); printf 'id\\tlabel\\n%s' "$rows"; } > TABLE""",
        """sh -c 'while [ -s TABLE ]; do :; done; exec cat TABLE' | sort |
           awk 'BEGIN {print "id\\tlabel"} NR > 1' > TABLE""",
        # A stage whose pipe is not its standard output yet, as just after a shell's fork.
        """sh -c 'while [ -s TABLE ]; do :; done; exec cat TABLE' |
           { exec 5>&1 >/dev/null; while read -r _; do :; done; } |
           awk 'BEGIN {print "id\\tlabel"} NR > 1' > TABLE""",
        "sort TABLE > TABLE",
    ],
)
def test_reading_what_the_redirection_emptied(mounted, shell, script):
    with logged(mounted, TABLE, "its own redirection had emptied it"):
        mounted.sh(script.replace("TABLE", TABLE), shell, status=None)


def test_another_reader_does_not_stop_a_removal(mounted, half):
    with (mounted / TABLE).open("w") as file:
        assert mounted.sh(f"cat {TABLE} | wc -c > /dev/null; cat {TABLE} > /dev/null").stdout == ""
        file.write(half.read_text())
    assert mounted.read("nodes/count") == "2\n"


@either_shell
def test_after_a_killed_writer_the_next_one_fails_for_good(mounted, half, shell):
    with logged(mounted, "signal 9"):
        script = f"{{ sh -c 'echo id; kill -9 $$' || :; timeout 20 cat {half}; }} > {TABLE}"
        assert os.strerror(errno.ECANCELED) in mounted.sh(script, shell, status=1).stderr


def test_a_pool_that_inherited_the_file_delays_nothing(mounted, expected):
    code = """
f = open('nodes/attrs/year', 'w')
with multiprocessing.get_context('fork').Pool(2):
    f.write('1\\n2\\n')
    try:
        f.close()
    except OSError as failure:
        print(failure.errno, len(open('nodes/attrs/year').readlines()))
"""
    with logged(mounted, "year", "2", "5"):
        assert python(mounted, code).stdout == f"{errno.EINVAL} 5\n"
    assert_holds(mounted, expected)


def test_ending_a_pool_does_not_spoil_a_removal(mounted, half):
    code = f"""
with open('{TABLE}', 'w') as f, multiprocessing.get_context('fork').Pool(2):
    f.write(open('{half}').read())
    f.flush()
"""
    python(mounted, code)
    assert mounted.read("nodes/count") == "2\n" and mounted.errors() == []


@pytest.mark.parametrize("save", ["frame.write_csv", "frame.lazy().sink_csv"])
def test_polars_empties_a_table_before_it_writes_it(heliosfs, mounted, save):
    code = (
        f"import polars as pl; frame = pl.read_csv('{TABLE}', separator='\\t').select('id', "
        f"pl.col('year') + 1); {save}('{TABLE}', separator='\\t')"
    )
    heliosfs("run", mounted, "--", sys.executable, "-c", code)
    python(mounted, code)
    assert saved_column(mounted.source, "year") == [1992, 1987, 2003, 1979, 2012]
    assert mounted.errors() == []


def test_emptying_is_told_without_being_asked(mounted):
    with untouched(mounted.source), pytest.raises(OSError):
        mounted.write(TABLE, "")
    wait_until(lambda: "nothing changed" in mounted.log(), "the refusal is printed", seconds=10)


def test_emptying_and_then_appending_is_a_refusal(heliosfs, mounted):
    with untouched(mounted.source):
        heliosfs(
            "run", mounted, "--", "sh", "-c", ": > edges/list; echo 0 1 >> edges/list", status=1
        )


def test_duckdb_copies_through_a_name_of_its_own(mounted):
    query = "SELECT id, source, target, weight * 0 + 7 AS weight FROM 'edges/table.tsv'"
    code = f"import duckdb; duckdb.sql(\"COPY ({query}) TO 'edges/table.tsv' (DELIMITER '\\t')\")"
    python(mounted, code)
    assert mounted.lines("edges/attrs/weight") == ["7"] * 5
    assert mounted.errors() == [] and "tmp_table.tsv" not in mounted.names("edges")


@pytest.mark.parametrize(
    ("name", "scratch"),
    [(TABLE, "nodes/table.tsv.new"), ("nodes/categories/team", "nodes/categories/new-team")],
)
def test_a_name_that_contains_a_real_one_is_scratch(mounted, name, scratch):
    mounted.sh(f"sed s/red/pink/ {name} > {scratch}; mv {scratch} {scratch}2; mv {scratch}2 {name}")
    assert "pink" in saved_column(mounted.source, "team") and mounted.errors() == []


def test_sd_maps_its_scratch_file(mounted):
    mounted.sh("sd Bo Robert nodes/attrs/label")
    assert saved_column(mounted.source, "label")[1] == "Robert"
