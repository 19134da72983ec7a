"""Mounts that a test can use, and that are gone when it ends."""

import contextlib
import os
import re
import signal
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from support.program import (
    BINARY,
    Result,
    assert_no_sanitizer_report,
    decode,
    encode,
    run,
    wait_until,
)

_CRASHES = (signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGILL, signal.SIGSEGV)


def fuse_mounts(folder: Path) -> dict[Path, str]:
    """The FUSE mount points at or below `folder`, each with its connection number."""
    found = {}
    for line in decode(Path("/proc/self/mountinfo").read_bytes()).split("\n")[:-1]:
        fields = line.split(" ")
        point = Path(re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), fields[4]))
        if " - fuse" in line and point.is_relative_to(folder):
            found[point] = fields[2].split(":")[1]
    return found


def is_mounted(point: Path) -> bool:
    return point in fuse_mounts(point)


def detach(point: Path) -> None:
    run("fusermount3", "-u", "-z", point, status=None)


class Mount:
    """A daemon in the foreground, and its tree. `mount / "nodes/ids"` is a path in it."""

    def __init__(
        self, source: Path, path: Path, options: tuple[str, ...], log: Path, through: Sequence[str]
    ) -> None:
        self.source = source
        self.path = path
        self._log = log
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                [*through, BINARY, "-f", *options, source, path],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )

    def wait_until_ready(self) -> None:
        wait_until(lambda: is_mounted(self.path) or self.process.poll() is not None, "it mounts")
        assert self.process.poll() is None, f"{self.source} did not mount:\n{self.log()}"
        self.path.stat()

    def __truediv__(self, name: str) -> Path:
        return self.path / name

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path)

    def read(self, name: str) -> str:
        return decode((self / name).read_bytes())

    def lines(self, name: str) -> list[str]:
        return self.read(name).split("\n")[:-1]

    def names(self, folder: str = "") -> list[str]:
        return sorted(os.listdir(self / folder))

    def write(self, name: str, text: str | bytes) -> None:
        """Raises OSError if the open, a write or the close fails."""
        (self / name).write_bytes(encode(text))

    def append(self, name: str, text: str | bytes) -> None:
        with (self / name).open("ab") as file:
            file.write(encode(text))

    def sh(self, script: str, shell: str = "bash", cwd: str = "", **more: Any) -> Result:
        return run(shell, "-ec", script, cwd=self / cwd, **more)

    def errors(self) -> list[str]:
        return self.lines(".heliosfs/errors")

    def log(self) -> str:
        """What the daemon has printed."""
        return decode(self._log.read_bytes())

    def unmount(self) -> None:
        """Unmounts as a user would, and expects the daemon to end well."""
        run("fusermount3", "-u", self.path)
        assert self.process.wait(30) == 0, self.log()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        detach(self.path)


class Mounts:
    """Calling it mounts a source. It also clears away any other mount below `folder`."""

    def __init__(self, folder: Path, logs: Path) -> None:
        self._folder = folder
        self._logs = logs
        self._started: list[Mount] = []

    def __call__(
        self, source: Path, *options: str, at: Path | None = None, through: Sequence[str] = ()
    ) -> Mount:
        """`through` is a command that then executes the daemon, such as prlimit."""
        name = f"mount{len(self._started)}"
        point = at or self._folder / name
        point.mkdir(exist_ok=True)
        mount = Mount(source, point, options, self._logs / f"{name}.log", through)
        self._started.append(mount)
        mount.wait_until_ready()
        return mount

    def abort(self) -> None:
        """Fails every call that is waiting for a daemon."""
        for mount in self._started:
            mount.process.kill()
        for point, connection in fuse_mounts(self._folder).items():
            with contextlib.suppress(OSError):
                Path("/sys/fs/fuse/connections", connection, "abort").write_text("1")
            run("umount", "--force", "--no-canonicalize", point, status=None)

    def close(self) -> None:
        running = [mount for mount in self._started if mount.process.poll() is None]
        for point in fuse_mounts(self._folder):
            detach(point)
        for mount in running:
            _end(mount.process)
        for mount in self._started:
            print(mount.log(), end="")
        for mount in self._started:
            assert_no_sanitizer_report(mount.log())
            assert -mount.process.returncode not in _CRASHES, "the daemon crashed"
        for mount in running:
            assert mount.process.returncode == 0, f"the daemon of {mount.source} ended badly"


def _end(process: "subprocess.Popen[bytes]") -> None:
    # A file that a failed test left open keeps a detached mount alive.
    for stop in (process.terminate, process.kill):
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            stop()
    process.wait()
