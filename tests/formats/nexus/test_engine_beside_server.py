"""A mount that stays up while a server runs. The stand-in writes as one does: through maps."""

import contextlib
import mmap
import os
import shutil
import struct
import sys

import pytest

from support import nexus_engine as nexus
from support.program import wait_until

AGE = "nodes/by-id/0/attrs/age"


@pytest.fixture
def data(tmp_path):
    return nexus.write(nexus.sample(), tmp_path / "data")


@contextlib.contextmanager
def mapped(path):
    """Leaves the mtime as it was, as writes to pages that are already dirty do."""
    before = path.stat()
    with path.open("r+b") as file, mmap.mmap(file.fileno(), 0) as memory:
        yield memory
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def set_age(data, age):
    """In place, for a value of the same length."""
    with mapped(data / "properties.store") as store:
        at = store.find(b'"age":') + len(b'"age":')
        store[at : at + 2] = b"%02d" % age


def set_weight(data, weight):
    """By a new entry, as for a value of another length."""
    with mapped(data / "properties.store") as store:
        entry = nexus.entry(1, 2, b'{"w":%r}' % weight)
        end = len(store[:].rstrip(b"\0"))
        store[end : end + len(entry)] = entry


def test_what_a_server_committed_is_not_overwritten(heliosfs, mount, data):
    tree = mount(data)
    with nexus.open_catalog(data):
        set_weight(data, 22.5)
        tree.names()
        set_weight(data, 333.5)
    tree.write(AGE, "32")
    stored = nexus.read(data)
    assert stored.rels[2].properties == {"w": 333.5}
    assert stored.nodes[0].properties["age"] == 32
    assert heliosfs("check", data).stderr == ""


@pytest.mark.parametrize("options", [(), ("-r",)])
def test_a_mount_follows_a_server(mount, data, options):
    tree = mount(data, *options)
    assert tree.read(AGE) == "31\n"
    with nexus.open_catalog(data):
        set_age(data, 40)
        assert tree.read(AGE) == "40\n"
        set_age(data, 41)
        wait_until(lambda: tree.read(AGE) == "41\n", "it shows the second write")
        set_age(data, 42)
    assert tree.read(AGE) == "42\n"
    with nexus.open_catalog(data):  # a whole run between two looks
        set_age(data, 43)
        with mapped(data / "nodes.store") as nodes:
            nodes[2 * 32] = 4
    assert tree.read(AGE) == "43\n"
    assert tree.lines("nodes/attrs/_labels")[2] == "Robot"


def test_a_server_that_only_read_costs_no_history(heliosfs, mount, data):
    tree = mount(data)
    tree.write(AGE, "32")
    with nexus.open_catalog(data):
        assert tree.read(AGE) == "32\n"
    heliosfs("undo", tree)
    assert nexus.read(data) == nexus.sample()
    assert "another program" not in tree.log()


def test_with_no_catalog_a_server_may_always_be_running(mount, data):
    shutil.rmtree(data / "catalog.mdb")
    tree = mount(data)
    assert tree.read(AGE) == "31\n"
    set_age(data, 40)
    wait_until(lambda: tree.read(AGE) == "40\n", "it shows the write")


def add_node(data):
    with mapped(data / "nodes.store") as nodes:
        struct.pack_into("<QQQII", nodes, 5 * 32, 4, 0, 0, 2, 0)


@pytest.mark.parametrize(
    "write", [lambda d: set_weight(d, 7.5), lambda d: set_age(d, 19), add_node]
)
def test_a_save_checks_its_pages_against_a_writer_that_took_no_lock(mount, data, write):
    tree = mount(data)
    tree.write("nodes/by-id/1/attrs/name", "first")
    assert tree.read(AGE) == "31\n"
    write(data)
    before = nexus.files(data)
    with pytest.raises(OSError):
        os.mkdir(tree / "nodes/by-id/5")
    assert "another program changed it" in tree.errors()[-1]
    assert nexus.files(data) == before
    tree.write("nodes/by-id/1/attrs/name", "second")
    assert b"second" in (data / "properties.store").read_bytes()


def test_a_transaction_is_refused_after_a_server_wrote(heliosfs, data):
    serve = (
        "import lmdb, os, sys; lmdb.open(sys.argv[1] + '/catalog.mdb');"
        "path = sys.argv[1] + '/rels.store'; old = os.stat(path);"
        "os.pwrite(os.open(path, os.O_WRONLY), b'\\3', 44);"
        "os.utime(path, ns=(old.st_atime_ns, old.st_mtime_ns))"
    )
    script = f'echo 32 > {AGE}; "$0" -c "$1" "$2"'
    said = heliosfs("run", data, "--", "sh", "-ec", script, sys.executable, serve, data, status=1)
    assert "another program changed it" in said.stderr
    assert b'"age":32' not in (data / "properties.store").read_bytes()
