"""Comparing two large graphs that differ in one value."""

import subprocess
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..bench import Bench
from ..rows import Row, expect


def _diff(bench: Bench, old: Path, new: Path) -> float:
    start = time.perf_counter()
    done = subprocess.run([bench.binary, "diff", old, new], capture_output=True, check=False)
    took = time.perf_counter() - start
    lines = done.stdout.splitlines()
    expect(len(lines) == 1 and lines[0].endswith(b"=> -1"), "the diff is that one value")
    return took


def rows(bench: Bench) -> Iterator[Row]:
    old = bench.source("zxnet")
    new = bench.copy(old)
    subprocess.run([bench.binary, "put", new, "nodes/by-id/7/attrs/year"], input=b"-1", check=True)
    took = bench.median(partial(_diff, bench, old, new))
    _, load = bench.helios_load("zxnet")
    both = None if load is None else 2 * load
    yield Row("`diff` two ZXNet files", took, "Helios's load of both", both, faster=10)
