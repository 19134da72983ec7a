"""Seeded random edits. After them every reader must see those edits, and nothing else."""

import shutil
from random import Random

import pytest
from text_layouts import FORMATS, LAYOUTS, sample, spell
from text_peers import assert_peers_see

from support.plain_edits import Editor
from support.plain_graphs import assert_same_content, shown
from support.program import count_from_environment

ROUNDS = max(1, count_from_environment("HELIOSFS_SEQUENCES", 100) // 100)
STEPS = 24

# Readers that get these files wrong before any edit.
MISREAD = {
    "gml-igraph": "helios",
    "json-positions": "helios",
    "json-positions-and-ids": "networkx helios",
    "json-graphology": "networkx helios",
}


def play(mount, graph_tool, source, seed, steps, skip=""):
    first = source.read_bytes()
    editor = Editor(Random(seed), mounted := mount(source))
    for _ in range(steps):
        editor.step()
        assert shown(mounted) == editor.graph
    saved = shutil.copy(source, source.with_stem("saved"))
    positional = "dialect: ends are positions\n" in mounted.read("info")
    expected = editor.graph.by_position() if positional else editor.graph
    fresh = shown(again := mount(saved, "-o", "ro"))
    again.unmount()
    assert_same_content(fresh, expected)
    if source.suffix in (".graphml", ".gexf"):
        assert fresh.types == expected.types
    assert_peers_see(saved, expected, graph_tool, skip)
    editor.undo_all()
    assert source.read_bytes() == first


@pytest.mark.parametrize("round", range(ROUNDS))
@pytest.mark.parametrize("layout", LAYOUTS, ids=str)
def test_edits_in_each_layout(mount, graph_tool, tmp_path, layout, round):
    source = layout.save(tmp_path, graph_tool)
    play(mount, graph_tool, source, f"{layout} {round}", STEPS, MISREAD.get(str(layout), ""))


@pytest.mark.parametrize("format", FORMATS)
def test_edits_of_more_than_one_block(mount, graph_tool, tmp_path, format):
    source = tmp_path / f"large.{format}"
    source.write_text(spell(sample(4200), format, "a line each"))
    play(mount, graph_tool, source, f"{format} {ROUNDS}", min(8 * ROUNDS, 60))
