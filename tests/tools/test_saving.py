"""What a save keeps of the file that it replaces."""

import os
import struct

import pytest

from support.checks import untouched
from support.graphs import saved_column

pytestmark = pytest.mark.parametrize("suffix", ["zxnet"])

ACCESS_LIST = "system.posix_acl_access"


def access_list(user):
    """rw for the owner, r for `user`, nothing for the rest; in the kernel's layout."""
    entries = [(0x01, 6, -1), (0x02, 4, user), (0x04, 0, -1), (0x10, 4, -1), (0x20, 0, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def metadata(path):
    status = path.stat()
    attributes = {name: os.getxattr(path, name) for name in os.listxattr(path)}
    return status.st_mode, status.st_uid, status.st_gid, attributes


@pytest.fixture
def edit(heliosfs):
    def edit(path, **more):
        return heliosfs("put", path, "nodes/by-id/0/attrs/year", input="7\n", **more)

    return edit


def test_mode_owner_and_extended_attributes(edit, source):
    if os.geteuid() == 0:
        os.chown(source, 1234, 5678)
    else:
        os.chown(source, -1, max(os.getgroups(), default=-1))
    os.setxattr(source, "user.origin", b"field work\0")
    os.setxattr(source, "user.empty", b"")
    os.setxattr(source, ACCESS_LIST, access_list(4321))
    source.chmod(0o2654)
    before = metadata(source)
    edit(source)
    assert saved_column(source, "year")[0] == 7
    assert metadata(source) == before


def test_no_access_list_is_inherited(edit, source):
    os.setxattr(source.parent, "system.posix_acl_default", access_list(4321))
    before = metadata(source)
    edit(source)
    assert metadata(source) == before


def test_through_symlinks(edit, source, tmp_path):
    (tmp_path / "links").mkdir()
    (tmp_path / "links/first").symlink_to("second")
    (tmp_path / "links/second").symlink_to(f"../{source.name}")
    edit(tmp_path / "links/first")
    assert saved_column(source, "year")[0] == 7
    assert [path.is_symlink() for path in (tmp_path / "links").iterdir()] == [True, True]


def test_other_hard_links_get_a_notice(edit, source, tmp_path):
    os.link(source, tmp_path / "twin")
    with untouched(tmp_path / "twin"):
        assert "hard links" in edit(source).stderr


def test_no_write_permission_stops_root_too(edit, source):
    source.chmod(0o444)
    with untouched(source):
        assert "chmod u+w" in edit(source, status=1).stderr


def test_a_mount_inside_a_directory_source_is_left_alone(heliosfs, mount, source, tmp_path):
    heliosfs("create", "--format", "annnet", store := tmp_path / "store")
    before = source.read_bytes()
    inner = mount(source, at=store / "view")
    assert "mount point" in heliosfs("put", store, "nodes/ids", input="a\n", status=1).stderr
    assert source.read_bytes() == before and inner.read("nodes/count") == "5\n"
