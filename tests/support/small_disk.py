"""A filesystem that is quick to fill."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from support.program import run


@contextlib.contextmanager
def small_disk(path: Path) -> Iterator[Path]:
    """A tmpfs of one megabyte. Mounting it takes root, or sudo that asks for no password."""
    as_root = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
    path.mkdir()
    run(*as_root, "mount", "-t", "tmpfs", "-o", f"size=1m,uid={os.getuid()}", "tmpfs", path)
    try:
        yield path
    finally:
        run(*as_root, "umount", "--lazy", path)
