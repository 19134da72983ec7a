"""The .gt format, as graph-tool writes and reads it. It is not on PyPI, so it is the system's."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from ..commands import output
from ..graph import CATEGORIES, Graph
from . import Loaded

PYTHON = Path("/usr/bin/python3")
SCRIPT = Path(__file__).with_name("graph_tool_script.py")


def is_installed() -> bool:
    command = [str(PYTHON), "-I", "-c", "import graph_tool"]
    return PYTHON.exists() and subprocess.run(command, capture_output=True).returncode == 0


def write(graph: Graph, path: Path) -> None:
    """The values go in a file, since another numpy may draw others from the same seed."""
    with tempfile.NamedTemporaryFile(suffix=".npz", dir=path.parent) as arrays:
        np.savez(
            arrays.name,
            ends=graph.ends,
            label=[graph.label(node) for node in range(graph.nodes)],
            position=graph.position,
            year=graph.year,
            category=np.array(CATEGORIES)[graph.category],
            weight=graph.weight,
        )
        output(PYTHON, "-I", SCRIPT, "write", path, arrays.name)


def load(path: Path, nodes: list[int], edges: list[int]) -> Loaded:
    asked = json.dumps([nodes, edges])
    return Loaded(*json.loads(output(PYTHON, "-I", SCRIPT, "load", path, asked)))
