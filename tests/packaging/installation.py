"""What `meson install` makes, and a private view of the machine that has it installed."""

import contextlib
import json
import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from support.program import BINARY, Result, run

BUILD = BINARY.parent
AS_ROOT = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
SANITIZER_VARIABLES = ("ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS")

# A new namespace starts with a copy of other tests' mounts, which would keep their daemons alive.
_SET_UP = """
umount --all --lazy --no-canonicalize --types fuse.heliosfs || true
mount --bind "$1" /usr/local/bin
mount -t tmpfs -o mode=700 tmpfs /root
mount -t tmpfs tmpfs /run
findmnt --noheadings --output FSTYPE /root
read -r never
"""


def install(destination: Path) -> Path:
    """Gives the prefix."""
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", destination)
    options = json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())
    prefix: str = next(option["value"] for option in options if option["name"] == "prefix")
    return destination / prefix.lstrip("/")


@dataclass
class Machine:
    """Has heliosfs in /usr/local/bin, where mount(8) finds it, and an empty /root and /run."""

    holder: int

    def sh(self, script: str, cwd: Path, **more: Any) -> Result:
        """Runs as root, with as bare an environment as at boot."""
        namespaces = [
            f"--mount=/proc/{self.holder}/ns/mnt",
            f"--pid=/proc/{self.holder}/ns/pid_for_children",
        ]
        variables = [f"{name}={os.environ[name]}" for name in SANITIZER_VARIABLES]
        shell = ["sh", "-ec", f'cd "$0"\n{script}', cwd]
        return run(*AS_ROOT, "nsenter", *namespaces, "env", "-i", *variables, *shell, **more)


@contextlib.contextmanager
def machine_with(programs: Path) -> Iterator[Machine]:
    """Needs root, or sudo that asks for no password. All that was started in it ends with it."""
    unshare = ["unshare", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
    command = ["sh", "-c", 'echo $$; exec "$@"', "sh", *unshare, "bash", "-ec", _SET_UP, "bash"]
    with subprocess.Popen(
        [*AS_ROOT, *command, programs], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout
        holder = int(process.stdout.readline())
        assert process.stdout.readline() == "tmpfs\n"
        yield Machine(holder)
