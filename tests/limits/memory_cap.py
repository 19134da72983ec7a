"""Running heliosfs with little memory.

AddressSanitizer reserves terabytes of addresses, so `ulimit -v` cannot hold it. Every build gets
`ulimit -m`, which heliosfs heeds and the kernel does not. What enforces 2 GB is `ulimit -v`, or the
sanitizer's own watch on resident memory. In both, the peak is measured as well.
"""

import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from support.program import BINARY, assert_no_sanitizer_report, run

MIB = 1 << 20
CAP = 2048 * MIB
_SANITIZED = b"__asan_init" in BINARY.read_bytes()


def prefix(memory: int) -> list[str]:
    if not _SANITIZED:
        return ["prlimit", f"--rss={memory}", f"--as={CAP}"]
    watch = f"ASAN_OPTIONS={os.environ['ASAN_OPTIONS']}:hard_rss_limit_mb={CAP // MIB}"
    return ["env", watch, "prlimit", f"--rss={memory}"]


@dataclass
class Outcome:
    stdout: str
    stderr: str
    peak: int


def capped(*arguments: object, memory: int = CAP, status: int = 1, **more: Any) -> Outcome:
    with tempfile.NamedTemporaryFile() as figure:
        measure = ["time", "--quiet", "--format=%M", f"--output={figure.name}"]
        result = run(*measure, *prefix(memory), BINARY, *arguments, status=status, **more)
        peak = int(Path(figure.name).read_text()) * 1024
    assert_no_sanitizer_report(result.stderr)
    assert peak < CAP
    return Outcome(result.stdout, result.stderr, peak)
