"""graph-tool as an independent reader and writer, in one process for many tests."""

import contextlib
import pickle
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from support.gt_files import Stored


class GraphTool:
    def __init__(self, worker: "subprocess.Popen[bytes]") -> None:
        self._worker = worker

    def _ask(self, *request: object) -> Any:
        assert self._worker.stdin and self._worker.stdout
        pickle.dump(request, self._worker.stdin)
        self._worker.stdin.flush()
        answer = pickle.load(self._worker.stdout)
        if isinstance(answer, Exception):
            raise answer
        return answer

    def load(self, path: Path) -> Stored:
        return Stored(*self._ask("load", str(path)))

    def save(self, graph: Stored, path: Path) -> Path:
        self._ask("save", str(path), *vars(graph).values())
        return path


@contextlib.contextmanager
def running_graph_tool() -> Iterator[GraphTool]:
    # -I keeps the modules of this folder from hiding Python's own.
    command = ["/usr/bin/python3", "-I", str(Path(__file__).with_name("graph_tool_worker.py"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        yield GraphTool(worker)
