"""Assertions on a mount and its source."""

import contextlib
import ctypes
import errno
import os
import struct
from collections.abc import Iterator
from pathlib import Path

import pytest

from support.graphs import Graph, load_with_helios
from support.mounts import Mount
from support.program import decode
from support.text import tree_text


def read_tree(root: Path) -> dict[str, str]:
    """Every listed file below graph/, nodes/ and edges/."""
    tree = {}
    for scope in ("graph", "nodes", "edges"):
        for folder, _, names in os.walk(root / scope):
            for path in (Path(folder, name) for name in names):
                tree[str(path.relative_to(root))] = decode(path.read_bytes())
    return tree


def assert_saved(source: Path, graph: Graph) -> None:
    stored = graph.renumbered() if source.suffix == ".xnet" else graph
    assert tree_text(load_with_helios(source)) == tree_text(stored)


def assert_holds(mount: Mount, graph: Graph, scratch: tuple[str, ...] = ()) -> None:
    """Helios reads `graph` from the source, and the mount shows it and the `scratch` paths."""
    assert_saved(mount.source, graph)
    shown = read_tree(mount.path)
    for path in scratch:
        del shown[path]
    assert shown == tree_text(graph)


def fingerprint(path: Path) -> tuple[int, int, bytes]:
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, path.read_bytes()


@contextlib.contextmanager
def untouched(source: Path) -> Iterator[None]:
    before = fingerprint(source)
    yield
    assert fingerprint(source) == before, "the source was rewritten"


@contextlib.contextmanager
def logged(mount: Mount, *words: str) -> Iterator[None]:
    """The body adds a line with all the words to .heliosfs/errors, and saves nothing."""
    count = len(mount.errors())
    with untouched(mount.source):
        yield
    new = mount.errors()[count:]
    assert any(all(word in line for word in words) for line in new), f"no {words} in {new}"


@contextlib.contextmanager
def refused(mount: Mount, *words: str, code: int = errno.EINVAL) -> Iterator[None]:
    """The body raises `code`, is logged with the words, and changes nothing."""
    before = read_tree(mount.path)
    with logged(mount, *words), pytest.raises(OSError) as failure:
        yield
    assert failure.value.errno == code
    assert read_tree(mount.path) == before


@contextlib.contextmanager
def saves(source: Path, count: int) -> Iterator[None]:
    """The body replaces the source exactly `count` times."""
    moved_from, moved_to = 0x40, 0x80  # with both, inotify cannot merge two saves into one event
    libc = ctypes.CDLL(None)
    with open(libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC), "rb", buffering=0) as watch:
        mask = moved_from | moved_to
        assert libc.inotify_add_watch(watch.fileno(), bytes(source.parent), mask) >= 0
        yield
        events = watch.read(1 << 20) or b""
    seen = 0
    while events:
        _, mask, _, length = struct.unpack_from("iIII", events)
        name, events = events[16 : 16 + length].rstrip(b"\0"), events[16 + length :]
        seen += bool(mask & moved_to) and name == os.fsencode(source.name)
    assert seen == count, f"the source was saved {seen} times, not {count}"
