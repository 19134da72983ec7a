"""A filesystem that is quick to fill."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from support.program import AS_ROOT, run


@contextlib.contextmanager
def small_disk(path: Path) -> Iterator[Path]:
    """A tmpfs of one megabyte. Mounting it takes root, or sudo that asks for no password."""
    path.mkdir()
    run(*AS_ROOT, "mount", "-t", "tmpfs", "-o", f"size=1m,uid={os.getuid()}", "tmpfs", path)
    try:
        yield path
    finally:
        run(*AS_ROOT, "umount", "--lazy", path)
