"""What the release stored opens, whole: graphs, the state folder, and the Nexus journal."""

import itertools
import shutil

import pytest

from support.program import ROOT, run
from support.release import RELEASED_BINARY, run_released

NAMES = {
    "zxnet": "g.zxnet",
    "bxnet": "g.bxnet",
    "xnet": "g.xnet",
    "xnet-legacy": "legacy.xnet",
    "nexus": "data",
    "nexus-spec": "data",
    "annnet": "g.annnet",
    "annnet directory": "store/",
}
FILES = ["nodes/schema", "nodes/table.tsv", "edges/schema", "edges/table.tsv", "graph/directed"]
JOURNAL = ".heliosfs-journal"


def stored(tmp_path, format):
    path = f"{tmp_path}/{NAMES[format]}"
    example = ROOT / "examples/lesmis.zxnet"
    run_released("convert", "--lossy", "--format", format.split()[0], example, path)
    return path


def text(program, source):
    return program("cat", source, *FILES).stdout


def remove_last_node(source):
    ids = run_released("cat", source, "nodes/ids").stdout.splitlines(keepends=True)
    run_released("put", source, "nodes/ids", input="".join(ids[:-1]))


@pytest.mark.parametrize("format", NAMES)
def test_its_graphs_and_kept_copies(heliosfs, tmp_path, format):
    source = stored(tmp_path, format)
    versions = [text(run_released, source)]
    for _ in range(2):
        remove_last_node(source)
        versions.append(text(run_released, source))
    assert len(set(versions)) == 3
    heliosfs("check", source)
    assert text(heliosfs, source) == versions[2]

    listed = [line.split("\t")[3] for line in heliosfs("log", source).stdout.splitlines()]
    assert [size.split()[0] for size in listed] == ["77", "76"]
    heliosfs("restore", source, 1)
    assert text(heliosfs, source) == versions[0]
    for version in (versions[1], versions[0]):
        heliosfs("undo", source)
        assert text(heliosfs, source) == version
    heliosfs("put", source, "edges/attrs/rank", input="1\n" * 254)
    assert heliosfs("cat", source, "edges/attrs/rank").stdout == "1\n" * 254


def test_what_its_undo_replaced_and_the_text_that_it_rescued(heliosfs, tmp_path, state_home):
    source = stored(tmp_path, "zxnet")
    remove_last_node(source)
    replaced = text(run_released, source)
    run_released("undo", source)
    run_released("put", source, "nodes/ids", input="mine\n", status=1)
    heliosfs("restore", source, 1)
    assert text(heliosfs, source) == replaced
    heliosfs("put", source, "nodes/ids", input="0\n1\n")
    assert [path.read_text() for path in state_home.glob("heliosfs/*/rescued/*")] == ["mine\n"]


def test_the_nexus_journal_of_a_save_that_was_killed(heliosfs, tmp_path):
    """The release is killed at each of its writes in turn, until a save gets through."""
    source, work = stored(tmp_path, "nexus"), tmp_path / "work"
    put = ["put", "-o", "nobackup", work, "nodes/ids"]
    ids = "".join(f"{id}\n" for id in range(70))
    outcomes, journals = [], 0
    for step in itertools.count(1):
        shutil.copytree(source, work)
        killer = [
            "strace",
            "-f",
            "-o",
            "/dev/null",
            "-e",
            f"inject=pwrite64:signal=KILL:when={step}",
        ]
        finished = run(*killer, RELEASED_BINARY, *put, input=ids, status=None).returncode == 0
        journals += (work / JOURNAL).exists()
        outcomes.append(text(heliosfs, work))
        heliosfs(
            "put",
            work,
            "nodes/attrs/rank",
            input="1\n" * int(heliosfs("cat", work, "nodes/count").stdout),
        )
        heliosfs("check", work)
        assert not (work / JOURNAL).exists()
        shutil.rmtree(work)
        if finished:
            break
        assert step < 200, "the save never gets through"
    assert set(outcomes) == {text(run_released, source), outcomes[-1]} and len(set(outcomes)) == 2
    assert journals > 0
