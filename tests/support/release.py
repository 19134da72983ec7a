"""The released tree and program that tools/test-release has built."""

import os
from pathlib import Path
from typing import Any

from support.program import Result, run

RELEASE = Path(os.environ["HELIOSFS_RELEASE"])
RELEASED_BINARY = RELEASE / "build/heliosfs"


def run_released(*arguments: object, **more: Any) -> Result:
    return run(RELEASED_BINARY, *arguments, **more)
