"""A refused edit fails early, says where and why, keeps its text and changes nothing."""

import errno
import os
import re

import pytest

from support.checks import assert_holds, logged, refused, untouched
from support.graphs import saved_column
from support.program import wait_until

BAD_YEARS = "1\n2\n19x4\n4\n5\n"


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("nodes/attrs/year", BAD_YEARS, ["nodes/attrs/year:3:", '"19x4"', "i32"]),
        ("nodes/attrs/year", "1\n2147483648\n3\n4\n5\n", ["year:2:", "2147483648"]),
        ("nodes/attrs/year", "1\n2\n3\n4.5\n5\n", ["year:4:", "4.5"]),
        ("nodes/attrs/year", "1\n\\N\n3\n4\n5\n", ["year:2:", "missing"]),
        ("nodes/attrs/year", "1\n2\n3\n", ["year", "3", "5"]),
        ("nodes/attrs/year", "1\n2\n3\n4\n5\n6\n", ["year:6:", "5"]),
        ("nodes/attrs/new", "1\n2\n", ["new", "2", "5"]),
        ("nodes/attrs/label", "a\nb\\x00\nc\nd\ne\n", ["label:2:", "NUL"]),
        ("nodes/attrs/position", "1 2\n1 2 3\n1 2\n1 2\n1 2\n", ["position:2:"]),
        ("edges/attrs/weight", "1,5\n2\n3\n4\n5\n", ["weight:1:", "1,5", "comma"]),
        ("edges/attrs/weight", "1\n1e39\n3\n4\n5\n", ["weight:2:", "1e39"]),
        ("nodes/by-id/2/attrs/year", "soon\n", ["nodes/by-id/2/attrs/year", "soon"]),
        ("nodes/by-id/2/attrs/year", "1\n2\n", ["nodes/by-id/2/attrs/year"]),
        ("edges/by-id/2/target", "9\n", ["edges/by-id/2/target", "9"]),
        ("graph/directed", "maybe\n", ["graph/directed", "maybe"]),
        ("nodes/table.tsv", "id\tyear\n0\t1\n1\tlate\n", ["table.tsv:3:", "late"]),
        ("nodes/table.tsv", "id\tyear\n0\t1\n0\t2\n", ["table.tsv:3:", "0"]),
        ("nodes/table.tsv", "id\tyear\n0\t1\t2\n", ["table.tsv:2:"]),
        ("nodes/table.tsv", "id\tyear\tyear\n0\t1\t2\n", ["table.tsv:1:", "year"]),
        ("nodes/table.tsv", "year\n1\n2\n3\n4\n5\n", ["table.tsv:1:", "id"]),
        ("nodes/ids", "0\n1\n2\n3\n4\n4\n", ["ids:6:", "4"]),
        ("nodes/ids", "0\n1\n2\n3\n4\nfive\n", ["ids:6:", "five"]),
        ("edges/schema", "weight\tfloaty\n", ["schema:1:", "floaty"]),
        ("nodes/categories/team", "0\tred\n0\tblue\n", ["team:2:"]),
        ("nodes/categories/team", "0\tred\n1\tred\n", ["team", "red"]),
    ],
)
def test_bad_text(mounted, name, text, words):
    with refused(mounted, *words):
        mounted.write(name, text)
    assert len(mounted.errors()) == 1


def test_the_text_is_kept_where_the_message_says(mounted, state_home):
    with refused(mounted, "nothing changed"):
        mounted.write("nodes/attrs/year", BAD_YEARS)
    (message,) = mounted.errors()
    assert re.search(r"\.heliosfs/refused/\S+", message)[0] == ".heliosfs/refused/1-year"
    assert mounted.read(".heliosfs/refused/1-year") == BAD_YEARS
    assert "19x4" in mounted.log()

    mounted.unmount()
    kept = [path.read_bytes() for path in state_home.glob("heliosfs/**/*") if path.is_file()]
    assert BAD_YEARS.encode() in kept


def test_errors_are_one_a_line_newest_last(mounted):
    for word in ("first", "second\x1b[2J\r", "third" * 10_000):
        with refused(mounted):
            mounted.write("nodes/by-id/0/attrs/year", word + "\n")
    first, second, third = mounted.errors()
    assert "first" in first and "second" in second and "third" in third
    assert second.isprintable() and len(third) < 1000
    assert mounted.names(".heliosfs/refused") == ["1-year", "2-year", "3-year"]


@pytest.mark.parametrize("line", [b"oops\n", b"5\n6\n"])
def test_a_bad_or_surplus_line_fails_its_write(mounted, line):
    with refused(mounted), (mounted / "nodes/attrs/year").open("wb", buffering=0) as file:
        file.write(b"1\n2\n3\n4\n")
        with pytest.raises(OSError) as failure:
            file.write(line)
        raise failure.value


def test_too_few_lines_fail_the_close(mounted):
    descriptor = os.open(mounted / "nodes/attrs/year", os.O_WRONLY | os.O_TRUNC)
    assert os.write(descriptor, b"1\n2\n") == 4
    with logged(mounted, "year"), pytest.raises(OSError) as failure:
        os.close(descriptor)
    assert failure.value.errno == errno.EINVAL


def test_too_few_lines_fail_the_fsync(mounted):
    with refused(mounted, "year"), (mounted / "nodes/attrs/year").open("wb", buffering=0) as file:
        file.write(b"1\n2\n")
        with pytest.raises(OSError) as failure:
            os.fsync(file.fileno())
        raise failure.value


def test_a_refusal_takes_back_the_whole_handle(mounted, expected):
    with pytest.raises(OSError), (mounted / "nodes/attrs/year").open("wb", buffering=0) as file:
        file.write(b"1\n2\n3\n4\n5\n")
        os.fsync(file.fileno())
        file.write(b"6\n")
    assert_holds(mounted, expected)


@pytest.mark.parametrize(
    "script",
    [
        "sed -i s/2001/soon/ year",
        "sed -i 2d year",
        "seq 3 | tee year",
        "seq 3 > year",
        "cp label year",
        "mv label year",
    ],
)
def test_the_command_fails(mounted, expected, script):
    with logged(mounted, "year"):
        assert mounted.sh(script, cwd="nodes/attrs", status=None).returncode != 0
    assert_holds(mounted, expected)


@pytest.mark.parametrize("shell", ["bash", "dash"])
def test_a_shell_that_ignores_close_finds_the_reason_at_once(mounted, shell):
    with untouched(mounted.source):
        result = mounted.sh("echo 1 > nodes/attrs/year || :; cat .heliosfs/errors", shell)
    assert "nodes/attrs/year" in result.stdout


@pytest.mark.parametrize("shell", ["bash", "dash"])
@pytest.mark.parametrize("script", [": > {0}", "sort {0} > {0}", "truncate -s 0 {0}"])
@pytest.mark.parametrize("name", ["nodes/attrs/year", "nodes/ids", "edges/list", "nodes/table.tsv"])
@pytest.mark.parametrize("suffix", ["zxnet"])
def test_emptying_is_refused(mounted, expected, shell, script, name):
    with logged(mounted, name, "nothing changed"):
        mounted.sh(script.format(name), shell, status=None)
        wait_until(mounted.errors, "the refusal is logged", seconds=5)
    assert_holds(mounted, expected)


@pytest.mark.parametrize("suffix", ["xnet"])
@pytest.mark.parametrize("type", ["f64", "bool", "string[2]"])
def test_what_a_format_cannot_store_names_one_that_can(mounted, type):
    with refused(mounted, "nodes/schema:5:"):
        mounted.append("nodes/schema", f"new\t{type}\n")
    assert re.search("[bz]xnet", mounted.errors()[0], re.IGNORECASE)


def test_edits_go_on_after_a_refusal(mounted):
    with refused(mounted):
        mounted.write("nodes/attrs/year", BAD_YEARS)
    mounted.sh("sed s/19x4/3/ .heliosfs/refused/1-year > nodes/attrs/year")
    assert saved_column(mounted.source, "year") == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    "script",
    [
        "mkdir nodes/attrs/folder",
        "mkdir edges/by-id/9",
        "mkdir nodes/by-id/seven",
        "rmdir nodes/attrs",
        "mv nodes vertices",
        "ln nodes/attrs/year nodes/attrs/age",
        "mkfifo nodes/attrs/pipe",
        "echo 1 > nodes/count",
    ],
)
def test_what_the_tree_has_no_place_for(mounted, expected, script):
    with untouched(mounted.source):
        assert mounted.sh(script, status=None).returncode != 0
    assert_holds(mounted, expected)
