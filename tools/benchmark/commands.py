"""Running and timing commands."""

import subprocess
import time
from pathlib import Path

from .rows import WrongResult


def _run(command: tuple[object, ...], stdout: int) -> bytes:
    words = [str(word) for word in command]
    done = subprocess.run(words, stdin=subprocess.DEVNULL, stdout=stdout, stderr=subprocess.PIPE)
    if done.returncode != 0:
        reason = done.stderr.decode(errors="replace").strip()
        raise WrongResult(f"`{' '.join(words)}` exited with {done.returncode}: {reason}")
    return done.stdout


def output(*command: object) -> bytes:
    return _run(command, subprocess.PIPE)


def seconds(*command: object) -> float:
    """Wall-clock time from start to exit. The output goes to /dev/null."""
    start = time.perf_counter()
    _run(command, subprocess.DEVNULL)
    return time.perf_counter() - start


def field(path: Path, key: str) -> str:
    """The value of a "key: value" line."""
    pairs = (line.partition(":") for line in path.read_text().splitlines())
    return next(value.strip() for name, _, value in pairs if name == key)


def memory(process: int | str, key: str = "VmRSS") -> int:
    """Resident bytes now, or with "VmHWM" at their peak."""
    return int(field(Path(f"/proc/{process}/status"), key).split()[0]) * 1024
