"""Random edits, undos and redos through a mount, against a plain model and Helios's reading."""

from random import Random

import pytest

from support.checks import assert_holds, assert_saved
from support.graphs import save_with_helios
from support.program import count_from_environment
from support.random_edits import Editor
from support.random_graphs import random_graph

SEQUENCES = count_from_environment("HELIOSFS_SEQUENCES", 100)
BATCH = 20
STEPS = 14


@pytest.mark.parametrize("first", range(0, SEQUENCES, BATCH))
def test_the_mount_and_the_source_follow_the_model(mount, tmp_path, suffix, first):
    for seed in range(first, min(first + BATCH, SEQUENCES)):
        print(f"seed {seed}")
        random = Random(f"{suffix} {seed}")
        graph = random_graph(random, suffix, size=random.randint(1, 8), attributes=3)
        options = ["-o", "cache=0"] if seed % 4 == 3 else []  # then every edit is spilled
        mounted = mount(save_with_helios(graph, tmp_path / f"{seed}.{suffix}"), *options)
        editor = Editor(random, mounted, graph)
        for _ in range(STEPS):
            editor.step_or_travel()
            # Reading the whole tree each time would hide faults of lazy loading.
            if random.random() < 0.2:
                assert_holds(mounted, graph)
            else:
                assert_saved(mounted.source, graph)
        assert_holds(mounted, graph)
        assert mounted.errors() == []
        mounted.unmount()
