"""annnet itself, in each release that writes another layout, and the members of its stores."""

import atexit
import functools
import json
import os
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path
from typing import Any

State = dict[str, Any]

# The set-up puts these beside the packages of the environment, which has the newest.
OLDER_RELEASES = {"A": "0.1.1", "B": "0.2.0"}


@functools.cache
def _worker(layout: str) -> "subprocess.Popen[str]":
    environment = os.environ | {"PYTHONHASHSEED": "0", "POLARS_MAX_THREADS": "1"}
    if layout in OLDER_RELEASES:
        folder = Path(sys.prefix, f"annnet-{OLDER_RELEASES[layout]}")
        assert folder.is_dir(), f"{folder} is missing; run the tests with tools/pytest"
        environment["PYTHONPATH"] = str(folder)
    command = [sys.executable, str(Path(__file__).with_name("annnet_worker.py")), layout]
    worker = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
    )
    atexit.register(worker.communicate)
    return worker


def _ask(layout: str, **request: object) -> Any:
    worker = _worker(layout)
    assert worker.stdin and worker.stdout
    print(json.dumps(request), file=worker.stdin, flush=True)
    answer = json.loads(worker.stdout.readline())
    assert "failure" not in answer, answer["failure"]
    return answer["result"]


class Store:
    """A path that ends in .annnet is an archive, and any other a directory."""

    def __init__(self, path: Path, layout: str = "C", backend: str = "polars") -> None:
        self.path, self.layout, self.backend = path, layout, backend

    def generate(self, seed: int = 1, layered: bool = False, matrix: bool = False) -> "Store":
        options = {"seed": seed, "layered": layered, "matrix": matrix}
        _ask(self.layout, action="write", path=str(self.path), backend=self.backend, **options)
        return self

    def state(self) -> State:
        """All that annnet reads from it."""
        state: State = _ask(self.layout, action="read", path=str(self.path), backend=self.backend)
        return state

    def members(self) -> dict[str, bytes]:
        if self.path.is_dir():
            files = [path for path in self.path.rglob("*") if path.is_file()]
            return {str(path.relative_to(self.path)): path.read_bytes() for path in files}
        if self.path.read_bytes().startswith(b"PK"):
            with zipfile.ZipFile(self.path) as zipped:
                names = [name for name in zipped.namelist() if not name.endswith("/")]
                return {name.split("/", 1)[1]: zipped.read(name) for name in names}
        with tarfile.open(self.path) as tar:
            return {
                entry.name.split("/", 1)[1]: content.read()
                for entry in tar
                if (content := tar.extractfile(entry))
            }

    def manifest(self) -> State:
        manifest: State = json.loads(self.members()["manifest.json"])
        return manifest


def differing(before: dict[str, bytes], after: dict[str, bytes]) -> set[str]:
    return {name for name in before | after if before.get(name) != after.get(name)}
