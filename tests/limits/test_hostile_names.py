"""No name or value reaches a terminal as a control sequence, or leads out of a folder."""

import json
import os
import re
import socket
import stat

import pytest
from any_format import KINDS, SAMPLE, make, members

from support.archives import write_archive
from support.program import AS_ROOT, BINARY, run
from support.terminal import converse

# A title, a bell, the one-byte CSI, a right-to-left override, an isolate and a delete.
EVIL = "E\x1b]0;x\x07\x9b2J\u202e\u2066\x7fV"
SHOWN = r"E\x1b]0;x\x07\xc2\x9b2J\xe2\x80\xae\xe2\x81\xa6\x7fV"
IN_PATH = EVIL + "\r\n\udc9b"  # the last is a byte that is not UTF-8
SPELLED = "E%1B]0;x%07\x9b2J\u202e\u2066%7FV"
GRAPH = SAMPLE + f'#v "{EVIL}" s\n"{EVIL}"\nb\nc\n'
OBEYED = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\udc80-\udcff\ufffd]")


def assert_harmless(text):
    """It also names the thing, or it would be harmless for nothing."""
    assert not OBEYED.search(text) and r"\xc2\x9b" in text, repr(text)


def on_terminal(*arguments, cwd):
    shown = converse(["sh", "-c", '"$@"; :', "-", BINARY, *arguments], cwd)
    return shown.replace("\r\n", "\n")


@pytest.mark.parametrize("kind", KINDS)
def test_every_command(tmp_path, heliosfs, kind):
    base, ours, theirs = (make(tmp_path / f"{IN_PATH}{side}", kind, GRAPH) for side in "123")
    value = f"nodes/by-id/0/attrs/{SPELLED}"
    heliosfs("put", ours, value, input=f"ours {EVIL}")
    heliosfs("put", theirs, value, input=f"theirs {EVIL}")
    checked = heliosfs("check", base)
    merged = heliosfs("merge", base, ours, theirs, status=1)
    for text in (
        checked.stdout + checked.stderr,
        merged.stdout,
        merged.stderr,
        heliosfs("diff", "--key", EVIL, base, ours, status=1).stdout,
        heliosfs("textconv", base).stdout,
        heliosfs("put", base, f"nodes/attrs/{SPELLED}", input="short\n", status=1).stderr,
        heliosfs("undo", base, status=1).stderr,
        on_terminal("ls", base, "nodes/attrs", cwd=tmp_path),
        on_terminal("cat", base, value, "nodes/table.tsv", cwd=tmp_path),
    ):
        assert_harmless(text)
    assert merged.stderr.count("\n") == 1

    as_json = heliosfs("diff", "--json", base, ours, status=1).stdout
    assert not OBEYED.search(as_json)
    assert [(it["attribute"], it["old"]) for it in json.loads(as_json)] == [(EVIL, EVIL)]
    assert heliosfs("cat", base, value).stdout == EVIL + "\n"  # a pipe gets the data as it is


def test_a_coloured_diff_has_only_its_own_sequences(tmp_path):
    old, new = make(tmp_path / "a", "xnet", GRAPH), tmp_path / "b"
    new.write_text(old.read_text().replace(f'"{EVIL}"\n', f'"{EVIL}!"\n'))
    shown = on_terminal("diff", old, new, cwd=tmp_path)
    assert f"\x1b[31m{SHOWN}\x1b[m => \x1b[32m{SHOWN}!\x1b[m" in shown
    assert_harmless(re.sub("\x1b\\[(3[12])?m", "", shown))


def test_a_mount(tmp_path, mount, heliosfs, state_home):
    source = make(tmp_path / EVIL, "annnet", GRAPH)  # every process sees it in the mount table
    mounted = mount(source)
    (mounted / "nodes/by-id" / SPELLED).mkdir()
    with pytest.raises(OSError):
        mounted.write(f"nodes/by-id/{SPELLED}/attrs/year", EVIL + "\n")
    with pytest.raises(OSError):
        mounted.write(f"nodes/attrs/{SPELLED}", "too few\n")
    mounted.write(f"{IN_PATH}.tmp", "scratch")
    assert len(mounted.errors()) == 2
    assert_harmless(mounted.read(".heliosfs/errors"))
    assert_harmless(mounted.read(".heliosfs/status"))
    assert_harmless(heliosfs("status", mounted, status=1).stdout)
    assert_harmless(heliosfs("undo", mounted).stdout)
    mounted.unmount()
    assert_harmless(mounted.log())
    rescued = [path.name for path in state_home.glob("heliosfs/*/rescued/*")]
    assert len(rescued) == 3 and not OBEYED.search("".join(rescued))


def test_syslog_and_what_libfuse_says(tmp_path):
    """The daemon gets a /dev of its own, in which /dev/log is this test's socket."""
    (tmp_path / "dev").mkdir()
    script = """cd "$1"; touch dev/fuse dev/null
        mount --bind /dev/null dev/null; mount --rbind dev /dev; exec "$2" -f "$3" "$4" """
    point = tmp_path / IN_PATH
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as log:
        folder = os.open(tmp_path / "dev", os.O_PATH)  # a socket's path must be short
        log.bind(f"/proc/self/fd/{folder}/log")
        os.close(folder)
        log.settimeout(30)
        arguments = [tmp_path, BINARY, make(tmp_path / "g", "xnet"), point]
        said = run(*AS_ROOT, "unshare", "--mount", "sh", "-ec", script, "-", *arguments, status=1)
        logged = [log.recv(65536).decode(errors="replace") for _ in said.stderr.splitlines()]
    assert "heliosfs: fuse: " in said.stderr
    assert_harmless(said.stderr)
    assert_harmless("".join(logged))


def test_info_and_the_members_of_an_archive(tmp_path, heliosfs):
    entries = members(tmp_path)
    manifest = json.loads(entries["manifest.json"]) | {"annnet_version": EVIL}
    path = write_archive(tmp_path / "a", entries | {"manifest.json": json.dumps(manifest).encode()})
    assert_harmless(heliosfs("info", path).stdout)
    assert_harmless(heliosfs("info", "--json", path).stdout.replace("\\\\", "\\"))
    path = write_archive(tmp_path / "b", entries | {f"../{EVIL}": b""}, "tar.gz")
    assert_harmless(heliosfs("check", path, status=1).stderr)


@pytest.mark.parametrize("packing", ["zip", "tar.gz"])
@pytest.mark.parametrize("name", ["../out", "a/../../out", "{}/out"])
def test_a_member_cannot_lead_out(tmp_path, heliosfs, packing, name):
    (tmp_path / "in").mkdir()
    entries = members(tmp_path) | {name.format(tmp_path): b"x"}
    path = write_archive(tmp_path / "in/g", entries, packing)
    refusal = heliosfs("convert", "--format=annnet", path, tmp_path / "in/copy", status=1).stderr
    assert "escapes" in refusal and not list(tmp_path.rglob("out"))


@pytest.mark.parametrize("name", ["..", "../../../out", "/out", "a/" * 60])
def test_an_attribute_cannot_lead_out_of_the_state_folder(tmp_path, heliosfs, state_home, name):
    source = make(tmp_path / "...", "xnet", SAMPLE + f'#v "{name}" i\n1\n2\n3\n')
    (spelled,) = set(heliosfs("ls", source, "nodes/attrs").stdout.split()) - {"name", "year"}
    refusal = heliosfs("put", source, f"nodes/attrs/{spelled}", input="bad\n", status=1).stderr
    (rescued,) = [path for path in state_home.rglob("*") if path.is_file() and path.name != "path"]
    assert rescued.relative_to(state_home).match("heliosfs/*/rescued/*")
    assert refusal.endswith(f"{rescued}\n") and rescued.read_text() == "bad\n"


def test_the_state_folder_is_made_private_and_follows_no_link(tmp_path, heliosfs, state_home):
    source = make(tmp_path / "g", "xnet")
    (state_home / "heliosfs").mkdir(0o755)
    heliosfs("put", source, "nodes/attrs/year", input="bad\n", status=1)
    for path in state_home.rglob("*"):
        assert stat.S_IMODE(path.stat().st_mode) == (0o700 if path.is_dir() else 0o600)

    (shelf,) = state_home.glob("heliosfs/*/rescued")
    outside = shelf.parent.rename(tmp_path / "outside")
    shelf.parent.symlink_to(outside)
    os.utime(outside / "rescued/year", (0, 0))  # old enough to be pruned
    heliosfs("put", source, "nodes/attrs/year", input="bad\n", status=1)
    heliosfs("put", make(tmp_path / "h", "xnet"), "nodes/attrs/year", input="bad\n", status=1)
    assert os.listdir(outside / "rescued") == ["year"]
