from pathlib import Path

import pytest

from support.graph_tool_peer import graph_tool

__all__ = ["graph_tool"]


@pytest.fixture
def path(tmp_path: Path) -> Path:
    return tmp_path / "graph.gt"
