"""undo, in a mount and from the state folder."""

from pathlib import Path

import pytest

from support.checks import assert_holds, untouched
from support.graphs import sample_graph, saved_column
from support.program import run


def test_edit_by_edit(heliosfs, mount, source):
    mounted = mount(source)
    mounted.write("nodes/by-id/0/attrs/year", "7\n")
    mounted.write("nodes/by-id/0/attrs/year", "8\n")
    assert "year" in heliosfs("undo", mounted).stdout
    assert saved_column(source, "year")[0] == 7
    heliosfs("undo", source)
    assert_holds(mounted, sample_graph())
    with untouched(source):
        assert "no edit to undo" in heliosfs("undo", mounted, status=1).stderr


def test_after_rm_rf_and_unmounting(heliosfs, mount, source):
    original = source.read_bytes()
    mounted = mount(source)
    run("rm", "-rf", mounted, status=None)
    heliosfs("umount", mounted)
    emptied = source.read_bytes()
    assert emptied != original
    said = heliosfs("undo", source).stderr
    assert source.read_bytes() == original
    assert "every edit since then" in said
    assert Path(said[said.index("/") :].splitlines()[0]).read_bytes() == emptied


@pytest.mark.parametrize("ruin", [Path.unlink, lambda path: path.write_text("rubble")])
def test_a_ruined_source(heliosfs, source, ruin):
    original = source.read_bytes()
    heliosfs("put", source, "nodes/ids", input="0\n1\n")
    ruin(source)
    heliosfs("undo", source)
    assert source.read_bytes() == original


def test_nobackup(heliosfs, source, state_home):
    heliosfs("put", "-o", "nobackup", source, "nodes/ids", input="0\n1\n")
    with untouched(source):
        assert "nothing to undo" in heliosfs("undo", source, status=1).stderr
    assert list(state_home.iterdir()) == []


def test_the_default_state_folder(heliosfs, source, monkeypatch):
    monkeypatch.delenv("XDG_STATE_HOME")
    original = source.read_bytes()
    heliosfs("put", source, "nodes/ids", input="0\n1\n")
    (part,) = Path.home().glob(".local/state/heliosfs/*")
    assert (part / "path").read_text() == f"{source}\n"
    assert [kept.read_bytes() for kept in part.glob("kept/*")] == [original]


def test_what_an_undo_removes_is_kept(heliosfs, mount, source, state_home):
    mounted = mount(source)
    mounted.write("nodes/attrs/mine", "1\n2\n3\n4\n5\n")
    heliosfs("undo", mounted)
    [copy] = state_home.glob("heliosfs/*/replaced/*")
    assert heliosfs("cat", copy, "nodes/attrs/mine").stdout == "1\n2\n3\n4\n5\n"
    assert "mine" not in mounted.names("nodes/attrs") and str(copy) in mounted.log()


def directory_with_a_removal(heliosfs, format, path, prepare=lambda: None):
    heliosfs("convert", "--format", format, "-", f"{path}/", input="from,to\n0,1\n1,2\n")
    prepare()
    heliosfs("put", path, "nodes/ids", input="0\n1\n")


@pytest.mark.parametrize("ruin", ["rm {}/manifest.json", "rm -r {}"])
def test_a_ruined_directory(heliosfs, tmp_path, ruin):
    directory_with_a_removal(heliosfs, "annnet", store := tmp_path / "store")
    run("sh", "-c", ruin.format(store))
    heliosfs("undo", f"{store}/")
    assert heliosfs("cat", store, "nodes/ids").stdout == "0\n1\n2\n"


def test_stores_that_are_symlinks(heliosfs, tmp_path):
    def link_stores():
        for member in [*data.glob("*.store"), data / "catalog.mdb"]:
            member.symlink_to(member.rename(tmp_path / member.name))

    directory_with_a_removal(heliosfs, "nexus", data := tmp_path / "data", link_stores)
    heliosfs("undo", data)
    assert heliosfs("cat", data, "nodes/ids").stdout == "0\n1\n2\n"
