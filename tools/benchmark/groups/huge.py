"""A graph with 100 times the nodes and 200 times the edges, against the disk's own speed.

At full scale it has a billion edges and needs 47 GB of disk. Each row is run once.
"""

import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow.parquet

from .. import commands
from ..bench import FULL_NODES, Bench, Mount, say
from ..huge_graph import HugeGraph
from ..rows import Row, expect

MIB = 1 << 20
NODE = 7
HEAVY, LIGHT = 0.99, 0.5
FLOOR = "its reads and writes"


def _forget(path: Path) -> None:
    """So that every measurement starts from the disk."""
    with path.open("rb") as file:
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


class Run:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.graph = HugeGraph(100 * bench.graph.nodes)
        self.source = bench.store / f"huge-{self.graph.nodes}.bxnet"
        self.peaks: dict[str, int] = {}
        if not self.source.exists():
            say(f"generating a graph of {self.graph.edges:,} edges in {bench.store}")
            self.graph.write(unfinished := bench.scratch / "unfinished")
            unfinished.rename(self.source)
        self.size = self.source.stat().st_size
        _forget(self.source)
        self.read = commands.seconds("dd", f"if={self.source}", "of=/dev/null", "bs=4M")
        _forget(self.source)
        copy = bench.scratch / "copy"
        self.copy = commands.seconds("cp", self.source, copy) + commands.seconds("sync", copy)
        copy.unlink()

    def floor(self, read: float, written: float = 0) -> float:
        """For that many bytes, at the pace of reading the file and of copying it."""
        return (read * self.read + written * max(self.copy - self.read, 0)) / self.size

    def row(self, work: str, took: float, floor: float) -> Row:
        return Row(f"{self.graph.edges:,} edges: {work}", took, FLOOR, floor, within=2)

    @contextmanager
    def mount(self, work: str, source: Path) -> Iterator[Mount]:
        _forget(source)
        # Keeping a source before a removal is a link, but a copy of one that has two names.
        with self.bench.mount(source, "-o", "cache=1G,nobackup") as mount:
            _forget(source)
            yield mount
            self.peaks[work] = mount.memory("VmHWM")

    def answer(self, *command: object) -> tuple[float, bytes]:
        _forget(self.source)
        start = time.perf_counter()
        printed = commands.output(*command)
        return time.perf_counter() - start, printed

    def command(self, work: str, *arguments: object, status: int = 0) -> tuple[float, bytes]:
        _forget(self.source)
        figure = self.bench.scratch / "peak"
        words = ["time", "-q", "-f%M", f"-o{figure}", self.bench.binary, *arguments]
        start = time.perf_counter()
        done = subprocess.run(list(map(str, words)), stdout=subprocess.PIPE, check=False)
        took = time.perf_counter() - start
        expect(done.returncode == status, f"{work} exits with {status}")
        self.peaks[work] = int(figure.read_text()) * 1024
        return took, done.stdout

    @contextmanager
    def edited(self) -> Iterator[Path]:
        """A second name of the source, which a save replaces. The disk holds only two graphs."""
        (path := self.bench.scratch / "edited.bxnet").hardlink_to(self.source)
        yield path
        path.unlink()

    def count_weights(self, above: float) -> int:
        return sum(int(np.count_nonzero(part > np.float32(above))) for part in self.graph.weights())


def _reading(run: Run) -> Iterator[Row]:
    edges = run.graph.edges
    with run.mount("reading", run.source) as mount:
        yield run.row("mount", mount.seconds, run.floor(run.size))
        took, count = run.answer("cat", mount.root / f"where-edge/weight > {HEAVY}/edges/count")
        expect(int(count) == run.count_weights(HEAVY), "the query counts the heavy edges")
        yield run.row("a query", took, run.floor(5 * edges))
        took, ids = run.answer("cat", mount.root / f"nodes/by-id/{NODE}/neighbors")
        pairs = np.concatenate([e[np.flatnonzero(e == NODE) // 2] for e in run.graph.ends()])
        expect({*map(int, ids.split()), NODE} == {*pairs.flat, NODE}, "those are the neighbours")
        yield run.row("a node's neighbours", took, run.floor(17 * edges))


def _edit(run: Run, work: str, path: Path, script: str, count: int, read: int = 0) -> Row:
    with run.mount(work, path) as mount:
        took = commands.seconds("bash", "-c", f'cd "$0" && {script}', mount.root)
        refusals = (mount.root / ".heliosfs/errors").read_text()
        expect(not refusals, f"{work} is saved: {refusals}")
        expect(int((mount.root / "edges/count").read_text()) == count, f"{count} edges are left")
    return run.row(work, took, run.copy + run.floor(read))


def _editing(run: Run) -> Iterator[Row]:
    edges = run.graph.edges
    with run.edited() as path:
        yield _edit(run, "a value", path, f"echo -1 > nodes/by-id/{NODE}/attrs/year", edges)
        _forget(path)
        took, lines = run.command("`diff`", "diff", run.source, path, status=1)
        expect(lines.count(b"\n") == 1 and lines.endswith(b"=> -1\n"), "the diff is that value")
        yield run.row("`diff`", took, run.floor(2 * run.size))
    with run.edited() as path:
        yield _edit(run, "an append", path, r"printf '1\t2\n' >> edges/list", edges + 1)
    with run.edited() as path:
        script = f"echo 'weight <= {LIGHT}' > edges/remove-where"
        left = run.count_weights(LIGHT)
        yield _edit(run, "removing half by query", path, script, left, read=5 * edges)


def _converting(run: Run) -> Iterator[Row]:
    for title, name in ("ZXNet", "copy.zxnet"), ("Parquet", "copy.parquet"):
        target, work = run.bench.scratch / name, f"`convert` to {title}"
        took, _ = run.command(work, "convert", run.source, target)
        files = list(target.iterdir()) if target.is_dir() else [target]
        if target.is_dir():
            count = pyarrow.parquet.read_metadata(target / "edges.parquet").num_rows
        else:
            count = int(commands.output(run.bench.binary, "cat", target, "edges/count"))
        expect(count == run.graph.edges, f"the {title} has every edge")
        yield run.row(work, took, run.floor(run.size, sum(file.stat().st_size for file in files)))
        for file in files:
            file.unlink()


def rows(bench: Bench) -> Iterator[Row]:
    run = Run(bench)
    yield from _reading(run)
    yield from _editing(run)
    yield from _converting(run)
    say(", ".join(f"{work} {peak // MIB} MiB" for work, peak in run.peaks.items()))
    work = max(run.peaks, key=lambda name: run.peaks[name])
    limit = 2e9 if bench.graph.nodes >= FULL_NODES else None
    yield Row(f"peak memory ({work})", run.peaks[work], "limit", limit, within=1, unit="bytes")
