"""Directories that cannot be exchanged for another are saved and restored in place."""

import contextlib
import os
import shutil

import pytest

from support import nexus_engine as nexus
from support.program import AS_ROOT, run, wait_until

WORK = ".heliosfs-work"


@contextlib.contextmanager
def seen_through(way, source):
    """`source` as a mount point, through FUSE with no RENAME_EXCHANGE, or in a lower layer."""
    root = source.parent.parent
    view = root / "view"
    view.mkdir()
    if way == "bind":
        command = ["mount", "--bind", source, view]
    elif way == "bindfs":
        command = ["bindfs", source.parent, view]
    else:
        for layer in ("upper", "work"):
            (root / layer).mkdir()
        layers = f"lowerdir={source.parent},upperdir={root}/upper,workdir={root}/work"
        command = ["mount", "-t", "overlay", "-o", layers, "overlay", view]
    run(*AS_ROOT, *command)
    try:
        yield view if way == "bind" else view / source.name
    finally:
        run(*AS_ROOT, "umount", "--lazy", view)


@pytest.fixture(params=["bind", "bindfs", "overlay"])
def way(request):
    return request.param


@pytest.fixture
def source(tmp_path):
    """On a tmpfs of its own, since an overlay cannot have its upper layer on another."""
    root = tmp_path / "disk"
    root.mkdir()
    run(*AS_ROOT, "mount", "-t", "tmpfs", "-o", f"uid={os.getuid()}", "tmpfs", root)
    (root / "real").mkdir()
    yield root / "real/data"
    run(*AS_ROOT, "umount", "--lazy", root)


def test_undo_restores_a_nexus_directory(heliosfs, source, way):
    nexus.write(nexus.sample(), source)
    nexus.write(nexus.sample(), source / "sales")
    with seen_through(way, source) as data:
        heliosfs("run", data, "--", "rmdir", "nodes/by-id/1")
        assert 1 not in nexus.read(data).nodes
        (data / "sales/note").write_text("newer")
        before = sorted(os.listdir(data)), data.stat().st_ino, (data / "sales").stat().st_ino
        heliosfs("undo", data)
        assert nexus.read(data) == nexus.sample()
        assert (
            sorted(os.listdir(data)),
            data.stat().st_ino,
            (data / "sales").stat().st_ino,
        ) == before
        assert (data / "sales/note").read_text() == "newer"


def test_undo_restores_a_mount_point_that_was_emptied(heliosfs, source):
    nexus.write(nexus.sample(), source)
    with seen_through("bind", source) as data:
        heliosfs("run", data, "--", "rmdir", "nodes/by-id/1")
        shutil.rmtree(data / "catalog.mdb")
        for each in data.iterdir():
            each.unlink()
        heliosfs("undo", data)
        assert nexus.read(data) == nexus.sample()


@pytest.mark.parametrize("kind", ["annnet", "nexus-spec"])
def test_a_mount_saves(heliosfs, mount, source, way, kind):
    heliosfs("create", "--format", kind, source)
    rows = "".join(f"{n}\t{os.urandom(100).hex()}\n" for n in range(4000))  # a file held open
    heliosfs("put", source, "nodes/table.tsv", input="id\tname\n" + rows)
    (source / "notes").mkdir()
    (source / "notes/mine").write_text("kept")
    with seen_through(way, source) as data:
        tree, reader = mount(data), mount(data, "-r")
        original = tree.read("nodes/attrs/name")
        for name in ("one", "two"):
            tree.write("nodes/by-id/0/attrs/name", name)
            assert reader.read("nodes/by-id/0/attrs/name") == f"{name}\n"
        os.rmdir(tree / "nodes/by-id/7")
        heliosfs("undo", tree)
        os.rmdir(tree / "nodes/by-id/8")
        assert tree.read(".heliosfs/original/nodes/attrs/name") == original
        assert "another program" not in tree.log()
        reader.unmount()
        tree.unmount()
        assert heliosfs("cat", data, "nodes/count").stdout == "3999\n"
        heliosfs("undo", data)
        assert heliosfs("cat", data, "nodes/count").stdout == "4000\n"
        assert heliosfs("cat", data, "nodes/by-id/0/attrs/name").stdout == "two\n"
        assert heliosfs("check", data).stderr == ""
        assert (data / "notes/mine").read_text() == "kept"

        def is_tidy():
            heliosfs("run", data, "--", "true")
            return not (data / WORK).exists()

        wait_until(is_tidy, "a writer has removed the work folder")
        assert not list(data.rglob(".fuse_hidden*"))
        assert way == "bind" or os.listdir(data.parent) == ["data"]
