"""A script written against the release keeps working."""

import re

import pytest

from support.graphs import sample_graph, save_with_helios
from support.release import RELEASE, run_released
from support.transcripts import transcripts, type_into_bash


def without_new_notices(output, released):
    """Notices on standard error may be added. All that the release printed must still be there."""
    lines = output.splitlines(keepends=True)
    return "".join(line for line in lines if line in released or not line.startswith("heliosfs: "))


@pytest.mark.parametrize(("page", "shown"), list(transcripts(RELEASE)))
def test_a_transcript_of_its_manual(page, shown, tmp_path):
    printed = type_into_bash(RELEASE, shown, tmp_path)
    pairs = zip(printed, shown, strict=True)
    assert [(line, without_new_notices(new, old)) for (line, new), (_, old) in pairs] == shown


def test_its_manual_has_transcripts():
    assert len(list(transcripts(RELEASE))) > 10


def test_every_command_takes_the_flags_it_had(heliosfs):
    def flags(text):
        return set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text))

    commands = re.findall(r"(?m)^  heliosfs ([a-z]+) ", run_released("--help").stdout)
    assert len(commands) > 10
    for command in ["mount", *commands]:
        had = flags(run_released(command, "--help").stdout)
        assert had <= flags(heliosfs(command, "--help").stdout), command


def test_every_file_of_the_tree_reads_as_it_did(heliosfs, tmp_path, suffix):
    source = save_with_helios(sample_graph(), tmp_path / f"graph.{suffix}")
    paths, files = ["chunks", "edges", "graph", "nodes", "nodes/by-id/1", "edges/by-id/1"], 0
    for path in paths:
        old = run_released("cat", source, path, status=None)
        if old.returncode == 0:
            assert heliosfs("cat", source, path).stdout == old.stdout, path
            files += 1
        else:
            paths += [f"{path}/{name}" for name in run_released("ls", source, path).stdout.split()]
    assert files > 30
