"""Help, version and wrong usage."""

import re

import pytest

from support.program import BINARY, run

COMMANDS = "mount umount status undo run ls cat put create info check".split()  # noqa: SIM905


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help_and_needs_an_operand(heliosfs, command):
    usage, _, summary, *_ = heliosfs(command, "--help").stdout.splitlines()
    overview = heliosfs("--help").stdout
    assert usage.removeprefix("Usage: ") in overview and summary in overview
    assert heliosfs("help", command).stdout.startswith(usage)
    wrong = heliosfs(command, status=2)
    assert wrong.stdout == "" and usage.removeprefix("Usage: ") in wrong.stderr


def test_version(heliosfs):
    assert re.fullmatch(r"heliosfs \d+\.\d+\.\d+\n", heliosfs("--version").stdout)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "operand is missing"),
        ("g m surplus", '"surplus" is one operand too many'),
        ("-x g m", '"-x"'),
        ("g m --frobnicate", '"--frobnicate"'),
        ("g m --json", "--json"),
        ("g m -o", "needs a value"),
        ("g m -o ro,lits_all", '"lits_all"'),
        ("g m -o fsname=other", '"fsname=other"'),
        ("g m -o cache=", "no size"),
        ("g m -o cache=-1", "no size"),
        ("g m -o undo=12X", "no size"),
        ("g m -o undo=99999999999T", "no size"),
        ("info -f g", '"-f"'),
        ("put -o ro g path", '"ro"'),
        ("run g -o nobackup", "before the source"),
        ("create g.txt", "--format"),
        ("create --format pajek g", "xnet-legacy"),
    ],
)
def test_wrong_usage(heliosfs, tmp_path, arguments, words):
    result = heliosfs(*arguments.split(), status=2, cwd=tmp_path)
    assert result.stderr.startswith("heliosfs: ") and words in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_mistyped_command(heliosfs, tmp_path):
    assert "no such command" in heliosfs("unmont", "m", status=1, cwd=tmp_path).stderr


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
@pytest.mark.parametrize("command", ["--help", "info", "info --json", "check", "ls", "cat"])
@pytest.mark.parametrize("suffix", ["bxnet"])
def test_lost_output_is_a_failure(source, command, redirection):
    result = run("sh", "-c", f'"$0" {command} "$1" {redirection}', BINARY, source, status=1)
    assert "cannot write to standard output" in result.stderr
