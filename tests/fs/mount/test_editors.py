"""Real tools save a column. A single save shows that the source never lacked the attribute."""

import errno
import mmap
import os
import shlex
import sys
import tempfile
from pathlib import Path

import pandas
import pytest

from support.checks import assert_holds, assert_saved, saves, untouched
from support.graphs import saved_column
from support.terminal import converse

pytestmark = pytest.mark.parametrize("suffix", ["zxnet"])
shells = pytest.mark.parametrize("shell", ["bash", "dash"])

# Emacs makes no backups below /tmp unless it is told to.
EMACS = """emacs --batch -Q --eval '(progn (setq backup-enable-predicate (lambda (_) t))
    (find-file "team") (replace-string "red" "blue") (do-auto-save) (save-buffer))'"""
PYTHON = shlex.quote(sys.executable)

# Each turns "red" into "blue" in nodes/attrs/team, and leaves these files behind. $NEW is a file
# on another filesystem that holds the new text.
TOOLS = {
    "cat": ('cat "$NEW" > team', []),
    "printf": (r"printf '%s\n' blue blue blue '\N' blue > team", []),
    "group": (r"{ echo blue; /bin/echo blue; printf '%s\n' blue '\N'; echo blue; } > team", []),
    "loop": ('for n in 1 2 3 4 5; do awk "NR == $n" "$NEW"; done > team', []),
    "descriptor": ('exec 3> team; head -n 2 "$NEW" >&3; tail -n 3 "$NEW" >&3; exec 3>&-', []),
    "python": (f'{PYTHON} -c "print(open(0).read(), end=str())" < "$NEW" > team', []),
    "cp": ('cp "$NEW" team', []),
    "cp -p": ('cp -p "$NEW" team', []),
    "cp -b": ('cp -b "$NEW" team', ["team~"]),
    "tee": ('tee team < "$NEW"', []),
    "dd": ('dd if="$NEW" of=team bs=3 conv=fsync status=none', []),
    "sed -i": ("sed -i s/red/blue/ team", []),
    "sed -i.bak": ("sed -i.bak s/red/blue/ team", ["team.bak"]),
    "perl -pi": ("perl -pi -e s/red/blue/ team", []),
    "perl -pi.orig": ("perl -pi.orig -e s/red/blue/ team", ["team.orig"]),
    "gawk": ("""gawk -i inplace '{ sub("red", "blue") } 1' team""", []),
    "patch": ('diff -u team "$NEW" | patch team', []),
    "patch -b": ('diff -u team "$NEW" | patch -b team', ["team.orig"]),
    "rsync": ('rsync -a "$NEW" team', []),
    "rsync --inplace": ('rsync --inplace "$NEW" team', []),
    "tmp and mv": ("sed s/red/blue/ team > tmp; mv tmp team", []),
    "emacs": (EMACS + " 2> /dev/null", ["team~"]),
}
UNLINKING_TOOLS = {
    "mv": 'mv "$NEW" team',
    "install": 'install -m 644 "$NEW" team',
    "cp --remove-destination": 'cp --remove-destination "$NEW" team',
    "sponge": "sed s/red/blue/ team | sponge team",
}


@pytest.fixture
def edited(expected):
    expected.attrs["nodes"]["team"].values.update({0: "blue", 2: "blue"})
    return expected


@pytest.fixture(autouse=True)
def new_text(tmp_path, monkeypatch):
    path = tmp_path / "new"
    path.write_text("blue\nblue\nblue\n\\N\nblue\n")
    monkeypatch.setenv("NEW", str(path))
    return path


def vim(mounted, options, *steps):
    settings = f"set nocompatible backupskip= writebackup {options}"
    command = ["vim", "-u", "NONE", "-i", "NONE", "--cmd", settings, "team"]
    return converse(command, mounted / "nodes/attrs", *steps)


@shells
@pytest.mark.parametrize(("script", "left"), TOOLS.values(), ids=TOOLS)
def test_tool_saves_once(mounted, edited, shell, script, left):
    old = mounted.read("nodes/attrs/team")
    with saves(mounted.source, 1):
        result = mounted.sh(script, shell, cwd="nodes/attrs")
        assert_saved(mounted.source, edited)
    assert result.stderr == "" and mounted.errors() == []
    assert_holds(mounted, edited, tuple(f"nodes/attrs/{name}" for name in left))
    assert [mounted.read(f"nodes/attrs/{name}") for name in left] == [old] * len(left)


@shells
@pytest.mark.parametrize("script", UNLINKING_TOOLS.values(), ids=UNLINKING_TOOLS)
def test_tool_that_may_unlink_first_keeps_type_and_dictionary(mounted, edited, shell, script):
    assert mounted.sh(script, shell, cwd="nodes/attrs").stderr == ""
    assert_holds(mounted, edited)


@pytest.mark.parametrize("text", ["1\n2\n", "1\nsoon\n3\n4\n5\n"])
@pytest.mark.parametrize("tool", ["mv", "install"])
def test_refused_text_after_an_unlink_gives_the_values_back(
    mounted, expected, new_text, tool, text
):
    new_text.write_text(text)
    mounted.sh(f'{tool} "$NEW" nodes/attrs/year', status=1)
    assert_holds(mounted, expected)


@pytest.mark.parametrize("copy", ["auto", "yes", "no"])
def test_vim(mounted, edited, copy):
    with saves(mounted.source, 1):
        vim(mounted, f"backupcopy={copy}", ("red", ":%s/red/blue/\r:w\r"), ("written", ":q\r"))
    assert_holds(mounted, edited)
    assert mounted.errors() == []


def test_vim_saves_twice_without_a_warning(mounted, edited):
    steps = [("red", ":1s/red/blue/\r:w\r"), ("written", ":3s/red/blue/\r:wq\r")]
    assert "WARNING" not in vim(mounted, "", *steps)
    assert_holds(mounted, edited)


@pytest.mark.parametrize("copy", ["yes", "no"])
def test_vim_reports_a_refusal(mounted, expected, copy):
    vim(mounted, f"backupcopy={copy}", ("red", "dd:w\r"), ("E667", "\r:q!\r"))
    assert "nodes/attrs/team" in mounted.errors()[0]
    assert_saved(mounted.source, expected)
    assert mounted.read("nodes/attrs/team") == "red\nblue\nred\n\\N\nblue\n"


@pytest.mark.parametrize(("options", "left"), [([], ()), (["--backup"], ("nodes/attrs/team~",))])
def test_nano(mounted, edited, options, left):
    cut, down, save, leave = "\x0b", "\x0e", "\x13", "\x18"
    keys = f"{cut}blue\r{down}{cut}blue\r{save}"
    command = ["nano", "--ignorercfiles", "--locking", *options, "team"]
    with saves(mounted.source, 1):
        converse(command, mounted / "nodes/attrs", ("red", keys), ("Wrote 5", leave))
    assert_holds(mounted, edited, left)


def test_truncate_then_write_in_place(mounted, edited, new_text):
    with saves(mounted.source, 1), (mounted / "nodes/attrs/team").open("r+b") as file:
        file.truncate(0)
        file.write(new_text.read_bytes())
    assert_holds(mounted, edited)
    assert mounted.errors() == []


@shells
def test_sort_onto_its_input(mounted, shell):
    mounted.sh("sort -o year year", shell, cwd="nodes/attrs")
    assert saved_column(mounted.source, "year") == [1977, 1985, 1990, 2001, 2010]


@shells
def test_a_command_that_rewrites_a_table_in_parts_removes_no_row(mounted, expected, shell):
    script = "cp table.tsv ../../copy; { head -n 3 ../../copy; tail -n +4 ../../copy; } > table.tsv"
    with untouched(mounted.source):
        mounted.sh(script, shell, cwd="nodes")
    assert_holds(mounted, expected)


@shells
def test_a_removal_is_saved_when_the_command_returns(mounted, expected, shell, tmp_path):
    copy = tmp_path / "copy.zxnet"
    mounted.sh(f"seq 0 3 > nodes/ids; cp {mounted.source} {copy}", shell)
    expected.remove_node(4)
    assert_saved(copy, expected)


@shells
def test_a_loop_that_appends(mounted, shell):
    mounted.sh("for n in 5 6; do /bin/echo $n; done >> ids; echo 7 >> ids", shell, cwd="nodes")
    assert saved_column(mounted.source, "year")[4:] == [2010, 0, 0, 0]


@shells
def test_git_checkout(mounted, expected, shell, tmp_path):
    script = f"""
        export GIT_DIR={tmp_path}/git GIT_WORK_TREE=.
        git init -q; git add nodes edges graph
        git -c user.name=Ada -c user.email=ada@example.org commit -qm First
        sed -i s/red/blue/ nodes/attrs/team
        git diff --name-only
        git checkout -q nodes/attrs/team
        git diff --name-only"""
    assert mounted.sh(script, shell).stdout == "nodes/attrs/team\nnodes/table.tsv\n"
    assert_holds(mounted, expected)


def test_pandas(mounted, expected):
    path = mounted / "nodes/table.tsv"
    table = pandas.read_csv(path, sep="\t")
    with untouched(mounted.source):
        table.to_csv(path, sep="\t", index=False)
    table.loc[0, "label"] = 'Ada "the Countess"'
    table["age"] = 2020 - table["year"]
    table[table["year"] < 2005].sort_values("year").to_csv(path, sep="\t", index=False)
    expected.attrs["nodes"]["label"].values[0] = 'Ada "the Countess"'
    expected.add("nodes", "age", "i32", [30, 35, 19, 43, 10])
    expected.remove_node(4)
    assert_holds(mounted, expected)


def test_mmap_reads_but_cannot_write(mounted):
    path = mounted / "nodes/attrs/label"
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as mapped:
        assert mapped[:] == b"Ada\nBo\nCy\nDi\nEd\n"
    with untouched(mounted.source), path.open("r+b") as file, pytest.raises(OSError) as failure:
        mmap.mmap(file.fileno(), 0)
    assert failure.value.errno == errno.ENODEV


def test_each_step_of_a_save_by_rename_keeps_the_attribute(mounted, edited, new_text):
    path, backup = mounted / "nodes/attrs/team", mounted / "nodes/attrs/team~"
    with untouched(mounted.source):
        path.rename(backup)
        file = path.open("wb", buffering=0)
        file.write(new_text.read_bytes()[:7])
    with file:
        file.write(new_text.read_bytes()[7:])
    backup.unlink()
    assert_holds(mounted, edited)


def test_a_file_renamed_into_place_while_it_is_open(mounted, edited, new_text):
    descriptor, name = tempfile.mkstemp(dir=mounted / "nodes/attrs", prefix=".team")
    os.write(descriptor, new_text.read_bytes())
    Path(name).rename(mounted / "nodes/attrs/team")
    assert_saved(mounted.source, edited)
    os.close(descriptor)
    assert_holds(mounted, edited)


def test_a_save_by_rename_is_not_judged_against_a_read_of_long_ago(mounted, expected):
    old = mounted.read("nodes/attrs/year")
    mounted.sh("seq 5 > nodes/attrs/year")
    mounted.write("nodes/attrs/year.tmp", old)
    (mounted / "nodes/attrs/year.tmp").rename(mounted / "nodes/attrs/year")
    assert_holds(mounted, expected)
