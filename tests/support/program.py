"""Running heliosfs and other programs."""

import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("HELIOSFS", ROOT / "build/heliosfs")).resolve()
CORPUS = Path(named).resolve() if (named := os.environ.get("HELIOSFS_CORPUS")) else None
AS_ROOT = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]

Result = subprocess.CompletedProcess[str]


def encode(text: str | bytes) -> bytes:
    return text.encode("utf-8", "surrogateescape") if isinstance(text, str) else text


def decode(data: bytes) -> str:
    """Loses nothing: line ends stay, and `encode` gives back bytes that are not UTF-8."""
    return data.decode("utf-8", "surrogateescape")


def run(*command: object, input: str | bytes = b"", status: int | None = 0, **more: Any) -> Result:
    """Runs a command and asserts its exit status, unless `status` is None."""
    words = [str(word) for word in command]
    done = subprocess.run(words, input=encode(input), capture_output=True, **more)
    result = Result(words, done.returncode, decode(done.stdout), decode(done.stderr))
    assert status in (None, result.returncode), (
        f"{words} exited with {result.returncode}, not {status}:\n{result.stderr}"
    )
    return result


def run_heliosfs(*arguments: object, **more: Any) -> Result:
    result = run(BINARY, *arguments, **more)
    assert_no_sanitizer_report(result.stderr)
    return result


def assert_no_sanitizer_report(log: str) -> None:
    assert "Sanitizer" not in log and ": runtime error: " not in log, log


def wait_until(condition: Callable[[], object], what: str, seconds: float = 30) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.002)


def count_from_environment(name: str, default: int) -> int:
    return int(os.environ.get(name, default))
