"""Edited values that outgrow the cache wait on disk, and come back as they were."""

import errno
import os
from pathlib import Path

import pytest

from support.graphs import Graph, load_with_helios, save_with_helios
from support.text import lines

NODES = 20_000


def labels(round):
    return ["\\N" if id % 7 == round else f"{id} in round {round}" for id in range(NODES)]


@pytest.fixture
def source(tmp_path):
    graph = Graph(True, list(range(NODES)), {0: (0, 1)})
    graph.add("nodes", "label", "string", map(str, range(NODES)))
    return save_with_helios(graph, tmp_path / "graph.zxnet")


def spill_files(mounted, state_home):
    links = Path(f"/proc/{mounted.process.pid}/fd").iterdir()
    return [link for link in links if link.is_file() and state_home in link.resolve().parents]


def test_every_version_comes_back(heliosfs, mount, source, state_home):
    mounted = mount(source, "-o", "cache=1M")
    for round in range(4):
        mounted.write("nodes/attrs/label", lines(labels(round)))
    (spill,) = spill_files(mounted, state_home)
    assert spill.stat().st_size > 3 * NODES * 20
    for round in 2, 1, 0:
        heliosfs("undo", mounted)
        assert mounted.lines("nodes/attrs/label") == labels(round)
    assert heliosfs("cat", source, "nodes/attrs/label").stdout == lines(labels(0))
    assert len(load_with_helios(source).nodes) == NODES


def test_small_edits_stay_in_memory(mount, source, state_home):
    mounted = mount(source, "-o", "cache=1M")
    mounted.write("nodes/by-id/5/attrs/label", "five\n")
    assert spill_files(mounted, state_home) == []


def test_the_disk_gets_back_what_undo_no_longer_needs(mount, source, state_home):
    mounted = mount(source, "-o", "cache=0,undo=0")
    for round in range(20):
        mounted.write("nodes/attrs/label", lines(labels(round)))
    status = spill_files(mounted, state_home)[0].stat()
    assert status.st_blocks * 512 < status.st_size / 2


def test_damage_is_never_read_or_saved(heliosfs, mount, source, state_home):
    mounted = mount(source, "-o", "cache=0")
    for round in range(2):
        mounted.write("nodes/attrs/label", lines(labels(round)))
    with spill_files(mounted, state_home)[0].open("r+b") as spill:
        os.pwrite(spill.fileno(), b"?", 40_000)
    with pytest.raises(OSError) as failure:
        mounted.read(".heliosfs/history/1/nodes/attrs/label")
    assert failure.value.errno == errno.EIO
    assert "cannot be read back" in heliosfs("undo", mounted, status=1).stderr
    assert heliosfs("cat", source, "nodes/attrs/label").stdout == lines(labels(1))


def test_without_a_state_folder_they_stay_in_memory(mount, source, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "file"))
    mounted = mount(source, "-o", "cache=0,nobackup")
    mounted.write("nodes/attrs/label", lines(labels(0)))
    assert mounted.lines("nodes/attrs/label") == labels(0)
