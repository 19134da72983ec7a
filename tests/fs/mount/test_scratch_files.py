"""Editors' own files can be made anywhere, and never reach the graph."""

import os

import pytest

from support.checks import assert_holds, assert_saved, refused, untouched
from support.graphs import saved_column

pytestmark = pytest.mark.parametrize("suffix", ["bxnet"])

COLUMN = "1\n2\n3\n4\n5\n"
SCRATCH = [".year.swp", "year~", "#year#", "4913", "tmp", "a.tmp", "a.bak", "a.orig", "a.rej"]
TEMPORARY = ["sedAb12Cd", "XXa1B2c3", "year.gawk.aB3dE9", "year.oAb12Cd"]


@pytest.mark.parametrize(
    "folder",
    ["", "graph", "graph/attrs", "nodes", "nodes/attrs", "nodes/categories", "chunks"]
    + ["nodes/by-id/1/attrs", "edges/by-id/1"],
)
def test_scratch_names_in_every_writable_directory(mounted, expected, folder):
    listed = mounted.names(folder)
    with untouched(mounted.source):
        for name in SCRATCH:
            mounted.write(os.path.join(folder, name), COLUMN)
        assert mounted.names(folder) == sorted(listed + SCRATCH)
        for name in SCRATCH:
            assert mounted.read(os.path.join(folder, name)) == COLUMN
            assert name in mounted.read(".heliosfs/status")
            (mounted / folder / name).unlink()
    assert_holds(mounted, expected)


@pytest.mark.parametrize("name", TEMPORARY)
def test_a_temporary_name_is_scratch_only_when_created_exclusively(mounted, name):
    path = mounted / "nodes/attrs" / name
    with untouched(mounted.source):
        with path.open("x") as file:
            file.write(COLUMN)
        path.unlink()
    path.write_text(COLUMN)
    assert saved_column(mounted.source, name) == [1, 2, 3, 4, 5]


def test_sediments_is_an_attribute(mounted):
    mounted.sh("seq 5 > nodes/attrs/sediments")
    assert saved_column(mounted.source, "sediments") == [1, 2, 3, 4, 5]


def test_a_lock_symlink(mounted):
    link = mounted / "nodes/attrs/.#year"
    with untouched(mounted.source):
        link.symlink_to("ada@host.123")
        assert os.readlink(link) == "ada@host.123"
        link.unlink()


def test_scratch_behaves_like_any_file(mounted):
    script = (
        "printf abcdef > a.tmp; truncate -s 2 a.tmp; echo z >> a.tmp; mv a.tmp ../.b; cat ../.b"
    )
    assert mounted.sh(script, cwd="nodes/attrs").stdout == "abz\n"


def test_renaming_scratch_to_a_new_name_adds_an_attribute(mounted, expected):
    mounted.sh("seq 5 > tmp; mv tmp nodes/attrs/rank")
    expected.add("nodes", "rank", "i32", [1, 2, 3, 4, 5])
    assert_holds(mounted, expected)
    assert "tmp" not in mounted.names()


def test_a_refused_rename_keeps_the_scratch_file(mounted):
    mounted.write("nodes/attrs/tmp", "1\n2\n")
    with refused(mounted, "year"):
        (mounted / "nodes/attrs/tmp").rename(mounted / "nodes/attrs/year")
    assert mounted.read("nodes/attrs/tmp") == "1\n2\n"


def test_renaming_an_attribute_to_scratch_makes_a_copy(mounted, expected):
    text = mounted.read("nodes/attrs/year")
    with untouched(mounted.source):
        mounted.sh("mv year year.bak", cwd="nodes/attrs")
        assert mounted.read("nodes/attrs/year.bak") == text
        mounted.sh("rm year.bak", cwd="nodes/attrs")
    assert_holds(mounted, expected)


def test_leftovers_move_to_the_state_folder(mounted, expected, state_home):
    mounted.write("nodes/attrs/notes.tmp", "an hour of work\n")
    mounted.unmount()
    (kept,) = state_home.glob("heliosfs/**/*notes.tmp*")
    assert kept.read_text() == "an hour of work\n"
    assert_saved(mounted.source, expected)


@pytest.mark.parametrize("name", ["tmpWeight", "w.rawFreq"])
def test_a_name_that_was_given_to_cp_is_meant(mounted, name):
    mounted.sh(f"cp edges/attrs/weight edges/attrs/{name}")
    assert f"{name}\tf32" in mounted.lines("edges/schema")
