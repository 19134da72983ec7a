"""Random edits through random chains of views: nothing hidden changes but a lost node's edges."""

from random import Random

import pytest

from support.program import count_from_environment
from support.view_edits import FORMATS, ViewEditor

SEQUENCES = count_from_environment("HELIOSFS_VIEW_SEQUENCES", 3)
STEPS = 25


@pytest.mark.parametrize("format", FORMATS)
def test_the_whole_graph_follows_the_model(mount, tmp_path, heliosfs, format):
    for seed in range(SEQUENCES):
        print(f"seed {seed}")
        editor = ViewEditor(
            Random(f"{format} {seed}"), mount, tmp_path / f"{seed}.{format}", format
        )
        for _ in range(STEPS):
            editor.step()
        assert editor.mount.errors() == []
        paths = ["nodes/attrs/label", "nodes/attrs/x", "edges/attrs/w"]
        shown = [editor.mount.read(path) for path in paths]
        editor.mount.unmount()
        assert [heliosfs("cat", editor.mount.source, path).stdout for path in paths] == shown
