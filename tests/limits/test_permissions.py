"""As an ordinary user: whoever runs the tests, or nobody if that is root."""

import os
import shutil
import stat
import tempfile
from pathlib import Path

import pytest
from any_format import DIRECTORIES, KINDS, content, make

from support.program import AS_ROOT, BINARY, assert_no_sanitizer_report, run

NOBODY = 65534
USER = (os.geteuid(), os.getegid()) if AS_ROOT else (NOBODY, NOBODY)
STRANGER = (NOBODY - 1, NOBODY - 1)
YEARS = "nodes/attrs/year"
MEMBER = {"nexus": "nodes.store", "nexus-spec": "nodes.store", "annnet": "manifest.json"}


def acting_as(ids):
    if ids == (os.geteuid(), os.getegid()):
        return []
    return [*AS_ROOT, "setpriv", f"--reuid={ids[0]}", f"--regid={ids[1]}", "--clear-groups"]


def give(path, ids):
    run(*([] if ids == USER else AS_ROOT), "chown", "-R", f"{ids[0]}:{ids[1]}", path)
    return path


@pytest.fixture(scope="module")
def public():
    """Others can reach neither pytest's folders nor, perhaps, the build."""
    with tempfile.TemporaryDirectory(prefix="heliosfs-") as folder:
        os.chmod(folder, 0o755)
        shutil.copy(BINARY, Path(folder, "heliosfs"))
        yield Path(folder)


@pytest.fixture
def home(public):
    folder = give(Path(tempfile.mkdtemp(dir=public)), USER)
    folder.chmod(0o755)
    yield folder
    if run("sh", "-c", 'chmod -R u+rwx "$0"; rm -r "$0"', folder, status=None).returncode:
        run(*AS_ROOT, "rm", "-r", folder)


@pytest.fixture
def user(public, home):
    def heliosfs(*arguments, ids=USER, **more):
        clean = ["env", "-i", f"HOME={home}", f"PATH={os.defpath}"]
        result = run(*acting_as(ids), *clean, public / "heliosfs", *arguments, cwd=home, **more)
        assert_no_sanitizer_report(result.stderr)
        return result

    return heliosfs


@pytest.mark.parametrize("kind", KINDS)
def test_every_command_that_needs_no_fuse(user, home, kind):
    give(make(home / "base", kind), USER)
    form = kind.removesuffix(".zip").removesuffix(".gz")
    ours, theirs = (f"{name}.annnet" if kind == "annnet.zip" else name for name in "ot")
    user("create", "--directed", "--format", form, "empty")
    assert "nodes: 0\n" in user("info", "empty").stdout
    for copy in (ours, theirs):
        user("convert", "--format", form, "base", copy)
    assert {"name", "year"} <= set(user("ls", ours, "nodes/attrs").stdout.split())
    user("put", ours, YEARS, input="7\n2\n3\n")
    user("put", theirs, "nodes/by-id/2/attrs/name", input="Di\n")
    assert user("diff", "base", ours, status=1).stdout == "~ node 0 year: 1 => 7\n"
    user("merge", "base", ours, theirs)
    assert "node 2 name: Di\n" in user("textconv", ours).stdout
    user("put", ours, "nodes/ids", input="0\n1\n")
    assert user("cat", ours, YEARS).stdout == "7\n2\n"
    user("undo", ours)
    assert user("cat", ours, YEARS).stdout == "7\n2\n3\n"
    assert user("check", ours).stdout == f"{ours}: ok\n"
    assert {path.stat().st_uid for path in home.rglob("*")} == {USER[0]}
    assert stat.S_IMODE((home / ".local/state/heliosfs").stat().st_mode) == 0o700


def assert_only_readable(user, source, cause):
    before = content(source)
    assert cause in user("put", source, YEARS, input="7\n8\n9\n", status=1).stderr
    assert user("cat", source, YEARS).stdout == "1\n2\n3\n"
    assert content(source) == before


@pytest.mark.parametrize("kind", KINDS)
def test_modes_of_our_own(user, home, kind):
    (home / "folder").mkdir()
    source = make(home / "folder/g", kind)
    give(source.parent, USER)
    for path in {source, source / MEMBER[kind]} if kind in DIRECTORIES else {source}:
        mode = path.stat().st_mode
        path.chmod(mode & ~0o222)
        assert_only_readable(user, source, "ermission")
        path.chmod(0)
        assert "Permission denied" in user("cat", source, YEARS, status=1).stderr
        path.chmod(mode)

    source.parent.chmod(0o555)
    if kind == "nexus":  # patched in place
        user("put", source, YEARS, input="7\n8\n9\n")
    else:
        assert_only_readable(user, source, "cannot write in its directory")


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_anothers(user, home, kind):
    (home / "shared").mkdir()
    source = make(home / "shared/g", kind)
    source.parent.chmod(0o777)
    give(source.parent, STRANGER)
    assert_only_readable(user, source, "ermission")

    run(*AS_ROOT, "chmod", "-R", "a+w", source)
    run(*AS_ROOT, "chmod", "+t", source.parent)
    if kind != "nexus":
        assert_only_readable(user, source, "only its owner may replace it")
    run(*AS_ROOT, "chmod", "-t", source.parent)
    said = user("put", source, YEARS, input="7\n8\n9\n").stderr
    assert ("saving will make it yours" in said) == (kind != "nexus")
    assert user("cat", source, YEARS).stdout == "7\n8\n9\n"
    assert os.listdir(source.parent) == ["g"]


def test_a_read_only_member_stays_as_it_is(tmp_path, heliosfs):
    source = make(tmp_path / "g", "annnet")
    for path in source.glob("slices/*"):
        path.chmod(0o444)
    before = content(source)
    refusal = heliosfs("put", source, "nodes/ids", input="0\n1\n2\nnew\n", status=1).stderr
    assert "slices/" in refusal and "no write permission" in refusal
    assert content(source) == before
    heliosfs("put", source, YEARS, input="7\n8\n9\n")


def test_a_new_member_is_as_private_as_the_rest_and_the_same_users(user, home):
    source = make(home / "g", "annnet")
    shutil.rmtree(source / "uns")
    run("chmod", "-R", "go=", source)
    user("put", give(source, USER), "graph/attrs/secret", input="x\n", ids=(0, 0))
    for path in (source / "uns", source / "uns/graph_attributes.json"):
        assert (path.stat().st_uid, path.stat().st_mode & 0o077) == (USER[0], 0)


def test_a_state_folder_of_anothers_is_not_used(user, home):
    planted = home / ".local/state/heliosfs"
    planted.mkdir(parents=True)
    planted.chmod(0o777)
    give(planted, STRANGER)
    source = give(make(home / "g", "xnet"), USER)
    assert (
        "belongs to another user" in user("put", source, "nodes/ids", input="0\n", status=1).stderr
    )
    assert os.listdir(planted) == []


def test_a_user_who_may_not_use_fuse_is_told_what_to_do(public, home):
    """In a mount namespace whose /dev/fuse is a file of root's, whatever the real one's mode."""
    script = 'touch "$0"; chmod 600 "$0"; mount --bind "$0" /dev/fuse; exec "$@"'
    as_user = ["setpriv", f"--reuid={USER[0]}", f"--regid={USER[1]}", "--clear-groups", "env", "-i"]
    mounting = [public / "heliosfs", give(make(home / "g", "xnet"), USER), home / "point"]
    words = ["unshare", "--mount", "sh", "-ec", script, home / "fuse", *as_user, *mounting]
    refusal = run(*AS_ROOT, *words, status=1).stderr
    assert "may not use /dev/fuse; ask for" in refusal and "work without FUSE" in refusal
    assert not (home / "point").exists()


@pytest.fixture
def roots_mount(user, home):
    point = home / "point"

    def mount(source, *options):
        user(*options, give(source, (0, 0)), point, ids=(0, 0))
        return point

    yield mount
    user("umount", point, ids=(0, 0))


def attempt(script, point):
    return run(*acting_as(USER), "sh", "-c", script, point, status=None)


READ, WRITE = f'cat "$0/{YEARS}"', 'echo 7 > "$0/nodes/by-id/0/attrs/year"'


def test_a_mount_is_private(user, home, roots_mount):
    point = roots_mount(make(home / "g", "xnet"))
    for script in (READ, WRITE, 'ls "$0"'):
        assert "Permission denied" in attempt(script, point).stderr
    for command in ("status", "undo", "umount"):
        assert "Permission denied" in user(command, point, status=1).stderr


def test_allow_other_shares_the_right_to_edit(user, home, roots_mount):
    point = roots_mount(make(home / "g", "xnet"), "-o", "allow_other")
    assert attempt(f"{WRITE} && {READ}", point).stdout == "7\n2\n3\n"
    assert "took back" in user("undo", point).stdout


@pytest.mark.parametrize("kind", ["zxnet", "nexus"])
def test_default_permissions_shares_what_the_source_does(user, home, roots_mount, kind):
    source = make(home / "g", kind)
    point = roots_mount(source, "-o", "allow_other,default_permissions")
    run(*AS_ROOT, "sh", "-c", WRITE, point)
    assert "Permission denied" in attempt(WRITE, point).stderr
    for arguments in (["undo", point], ["status", point], ["run", point, "--", "true"]):
        assert "another user's" in user(*arguments, status=1).stderr
    assert attempt(READ, point).stdout == "7\n2\n3\n"

    run(*AS_ROOT, "chmod", "o=", source)
    assert "Permission denied" in attempt(READ, point).stderr
    run(*AS_ROOT, "chgrp", "-R", USER[1], source)
    assert attempt(READ, point).stdout == "7\n2\n3\n"
