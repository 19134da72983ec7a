"""Driving a full-screen program through a pseudo-terminal."""

import os
import pty
import select
import subprocess
from collections.abc import Sequence
from pathlib import Path


def _read(terminal: int, screen: bytes) -> bytes:
    """More output, or nothing once the program has closed the terminal."""
    assert select.select([terminal], [], [], 30)[0], f"the program is waiting at {screen[-500:]!r}"
    try:
        return os.read(terminal, 65536)
    except OSError:
        return b""


def converse(command: Sequence[str], cwd: Path, *steps: tuple[str, str]) -> str:
    """For each step, waits for the text and types the keys. Gives all that was shown."""
    terminal, side = pty.openpty()
    environment = {**os.environ, "TERM": "vt100", "LINES": "24", "COLUMNS": "200"}
    process = subprocess.Popen(
        command, cwd=cwd, env=environment, stdin=side, stdout=side, stderr=side
    )
    os.close(side)
    screen = b""
    try:
        for text, keys in steps:
            start = len(screen)
            while text.encode() not in screen[start:]:
                more = _read(terminal, screen)
                assert more, f"the program ended before it showed {text!r}: {screen[-500:]!r}"
                screen += more
            os.write(terminal, keys.encode())
        while more := _read(terminal, screen):
            screen += more
        assert process.wait() == 0, screen[-500:]
    finally:
        process.kill()
        process.wait()
        os.close(terminal)
    return screen.decode(errors="replace")
