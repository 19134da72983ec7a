"""Work that should cost what it asks for, however long the file: appends, `head`, `ls`, `sed`."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..bench import Bench
from ..commands import output, seconds
from ..graph import Graph
from ..rows import Row, expect

TABLE, LIST = "edges/table.tsv", "edges/list"
APPEND_MEMORY = 30e6
HEAD_SECONDS = 0.015
LISTING_SECONDS = 0.167  # a quarter of what it takes to print the files
WAIT_SECONDS = 0.05
LONG_FILES = (TABLE, LIST, "edges/ids", "nodes/table.tsv", "nodes/ids")
SED_SCRIPTS = {"one row": r"5s/[^\t]*$/0.5/", "a tenth of the rows": r"s/\t0\.5[0-9]*$/\t0.25/"}


def _appends(bench: Bench) -> Iterator[Row]:
    source = bench.copy(bench.source("zxnet"))
    peaks: dict[str, int] = {}
    scripts = {LIST: 'echo 1 2 >>"$0"', TABLE: r'printf "\t3\t4\t0.5\n" >>"$0"'}
    years = iter(range(bench.repeats))

    def edit(path: str, script: str) -> float:
        with bench.mount(source) as mount:
            took = seconds("sh", "-c", script, mount.root / path)
            peaks[script] = max(peaks.get(script, 0), mount.memory("VmHWM"))
        output("sync", source.parent)
        return took

    value, asking, *appends = bench.medians(
        lambda: edit("nodes/by-id/7/attrs/year", f'echo {next(years)} >"$0"'),
        partial(edit, LIST, '/bin/echo 5 6 >>"$0"'),
        *(partial(edit, path, script) for path, script in scripts.items()),
    )
    added = output(bench.binary, "cat", source, LIST).splitlines()[bench.graph.edges :]
    wanted = [b"5\t6", b"1\t2", b"3\t4"] * bench.repeats
    expect(added == wanted, "the source holds every appended edge")
    source.unlink()
    for (path, script), took in zip(scripts.items(), appends, strict=True):
        work = f"append to `{path}`"
        yield Row(work, took, "changing a number", value, within=1.5)
        yield Row(f"{work}, memory", peaks[script], "limit", APPEND_MEMORY, within=1, unit="bytes")
    yield Row(
        f"append to `{LIST}` by a program that asks its size", asking, "changing a number", value
    )


def _heads(bench: Bench) -> Iterator[Row]:
    def head(graph: Graph, path: str) -> float:
        with bench.mount(bench.source("zxnet", graph)) as mount:
            took = seconds("head", "-3", mount.root / path)
            first = output("head", "-3", mount.root / path).splitlines()[path == TABLE].split()
        ends = [int(end) for end in (first[1:3] if path == TABLE else first)]
        expect(ends == graph.ends[:, 0].tolist(), f"{path} starts with the first edge")
        return took

    for path in (TABLE, LIST):
        took = bench.median(partial(head, bench.graph, path))
        yield Row(f"`head -3 {path}`", took, "limit", HEAD_SECONDS, within=1)


def _listings(bench: Bench) -> Iterator[Row]:
    def listing(source: Path) -> float:
        with bench.mount(source) as mount:
            took = seconds("ls", "-l", mount.root / "nodes", mount.root / "edges")
            size = sum((mount.root / path).stat().st_size for path in LONG_FILES)
        expect(size == length, "the sizes are exact")
        return took

    length = len(output(bench.binary, "cat", bench.source("zxnet"), *LONG_FILES))
    for suffix, title in (("zxnet", "ZXNet"), ("bxnet", "BXNet")):
        took = bench.median(partial(listing, bench.source(suffix)))
        yield Row(f"first `ls -l nodes edges`, {title}", took, "limit", LISTING_SECONDS, within=1)


def _longest_wait(bench: Bench, text: Path) -> float:
    with bench.mount(bench.copy(bench.source("zxnet"))) as mount:
        value, longest = mount.root / "nodes/by-id/7/attrs/year", 0.0
        with subprocess.Popen(["cp", text, mount.root / TABLE]) as writer:
            while True:
                start = time.perf_counter()
                year = int(value.read_bytes())
                longest = max(longest, time.perf_counter() - start)
                expect(year == bench.graph.year[7], "a value reads the same during a save")
                if writer.poll() is not None:
                    break
                time.sleep(0.002)
        saved = (mount.root / TABLE).read_bytes() == text.read_bytes()
        expect(writer.returncode == 0 and saved, "the table was saved")
    return longest


def _tables(bench: Bench) -> Iterator[Row]:
    table = output(bench.binary, "cat", bench.source("zxnet"), TABLE)
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        plain = Path(folder, "table.tsv")

        def on_tmpfs(script: str) -> float:
            plain.write_bytes(table)
            return seconds("sed", "-i", script, plain)

        def in_mount(script: str, path: str) -> float:
            with bench.mount(bench.copy(bench.source("zxnet"))) as mount:
                if path != TABLE:
                    (mount.root / path).write_bytes(table)
                took = seconds("sed", "-i", script, mount.root / path)
                expect((mount.root / path).read_bytes() == plain.read_bytes(), "sed's text stands")
                if path != TABLE:
                    (mount.root / path).unlink()
            return took

        for rows, script in SED_SCRIPTS.items():
            floor, ours, scratch = bench.medians(
                partial(on_tmpfs, script),
                partial(in_mount, script, TABLE),
                partial(in_mount, script, "edges/copy.tmp"),
            )
            work = f"`sed -i` on {rows} of `{TABLE}`"
            yield Row(work, ours, "the same on tmpfs", floor, within=2)
            yield Row(work, ours, "the same on a scratch file in the mount", scratch)
        wait = bench.median(partial(_longest_wait, bench, plain))
    yield Row("longest read while a table is saved", wait, "limit", WAIT_SECONDS, within=1)


def rows(bench: Bench) -> Iterator[Row]:
    for part in (_appends, _heads, _listings, _tables):
        yield from part(bench)
