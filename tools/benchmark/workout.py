"""Takes one extreme graph through every kind of work in one format, checking each result."""

import gzip
import os
import resource
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from . import commands
from .rows import expect
from .shapes import Case, Step

# Each with the name of its source, which chooses annnet's container.
FORMATS = {
    "bxnet": "g.bxnet",
    "zxnet": "g.zxnet",
    "xnet": "g.xnet",
    "xnet.gz": "g.xnet.gz",
    "nexus": "g",
    "nexus-spec": "g",
    "annnet": "g.annnet",
}


def _copy(source: Path, to: Path) -> Path:
    return Path((shutil.copytree if source.is_dir() else shutil.copy)(source, to))


@dataclass
class Workout:
    binary: Path
    folder: Path  # empty
    case: Case
    format: str
    seconds: dict[str, float] = field(default_factory=dict)  # of the processor, for each step
    _daemon: int = 0

    def _processor_time(self) -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        # This is how Linux numbers the clock of another process; see clock_getcpuclockid(3).
        daemon = time.clock_gettime(~self._daemon << 3 | 2) if self._daemon else 0
        return children.ru_utime + children.ru_stime + daemon

    @contextmanager
    def _timing(self, name: str) -> Iterator[None]:
        start = self._processor_time()
        yield
        self.seconds[name] = self._processor_time() - start

    def _step(self, step: Step, cwd: Path) -> None:
        with self._timing(step.name):
            done = subprocess.run(
                ["sh", "-ec", step.script],
                cwd=cwd,
                env={**os.environ, "HELIOSFS": str(self.binary), "LC_ALL": "C"},
                capture_output=True,
            )
        right = done.returncode == 0 and done.stdout == step.output.encode()
        expect(right, f"`{step.script}` gives the right result in {self.format}: {done.stderr!r}")

    def _command(self, name: str, words: str, output: str = "") -> None:
        self._step(Step(name, f'"$HELIOSFS" {words}', output), self.folder)

    def _make(self) -> Path:
        source = self.folder / FORMATS[self.format]
        if self.format == "xnet.gz":
            source.write_bytes(gzip.compress(self.case.xnet.encode(), 1))
        else:
            (self.folder / "first").write_text(self.case.xnet)
            self._command("convert to it", f"convert --format {self.format} first {source.name}")
        return source

    @contextmanager
    def _mount(self, source: Path) -> Iterator[Path]:
        root = self.folder / "mount"
        with self._timing("open"):
            commands.output(self.binary, "-o", "nobackup", source, root)
            self._daemon = int(commands.field(root / ".heliosfs/status", "pid"))
        try:
            yield root
        finally:
            self._daemon = 0
            commands.output(self.binary, "umount", root)

    def _compare(self) -> None:
        self._command("diff", "diff --stat base theirs || [ $? = 1 ]", self.case.differences)
        mark = "echo 7 | $HELIOSFS put ours nodes/by-id/0/attrs/mark"
        self._step(Step("put", mark), self.folder)
        self._command("merge", "merge base ours theirs")
        one = "nodes, values changed: 1\n"
        self._command("diff", "diff --stat theirs ours || [ $? = 1 ]", one)

    def run(self) -> dict[str, float]:
        source = self._make()
        base = _copy(source, self.folder / "base")
        _copy(base, self.folder / "ours")
        with self._mount(source) as root:
            for step in [*self.case.reads, self.case.edit]:
                self._step(step, root)
            _copy(source, self.folder / "theirs")
            for step in self.case.later_edits:
                self._step(step, root)
        for path, text in self.case.saved.items():
            self._command("cat", f"cat {source.name} {path}", text)
        self._command("check", "check theirs", "theirs: ok\n")
        self._command("convert from it", "convert --lossy base last.bxnet")
        self._compare()
        return self.seconds
