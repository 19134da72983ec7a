"""One-value saves on filesystems that share ranges between files, each in a loop image."""

import dataclasses
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from ..bench import SMALL, Bench, say
from ..commands import output, seconds
from ..graph import FORMATS, Graph
from ..rows import Row, WrongResult
from .editing import Cells, cell_path, check_saved

FILESYSTEMS = {"xfs": "XFS", "btrfs": "btrfs"}
EDITS = [
    ("change a number", "zxnet", "year", "1789"),
    ("grow a string that was read", "zxnet", "label", "a label longer than the last one"),
    ("change a number", "bxnet", "year", "1789"),
]
IMAGE_BYTES_MIN = 1 << 30


def _mount_image(bench: Bench, kind: str, undo: ExitStack) -> Path:
    image, root = bench.scratch / f"{kind}.image", bench.scratch / kind
    with image.open("wb") as file:
        file.truncate(IMAGE_BYTES_MIN + 4 * bench.source("bxnet").stat().st_size)
    undo.callback(image.unlink)
    root.mkdir()
    output(f"mkfs.{kind}", image)
    output("mount", "-o", "loop", image, root)
    undo.callback(output, "umount", root)
    return root


def _edit(bench: Bench, source: Path, name: str, value: str, cells: Cells) -> float:
    """The first save of a fresh mount. A string is read first: finding it scans its column."""
    node = (bench.graph.nodes // 3 + 7919 * len(cells)) % bench.graph.nodes
    cells[name, node] = value
    with bench.mount(source) as mount:
        path = mount.root / cell_path(name, node)
        if name == "label":
            output("cat", path)
        took = seconds("sh", "-c", 'echo "$0" >"$1"', value, path)
    output("sync", "-f", source)
    return took


def _rows_in(bench: Bench, root: Path, title: str) -> Iterator[Row]:
    graphs = bench.graph, Graph(bench.graph.nodes // 10)
    benches = [dataclasses.replace(bench, scratch=root, graph=graph) for graph in graphs]
    for work, suffix, name, value in EDITS:
        cells: list[Cells] = [{}, {}]
        runs = [(b, b.copy(b.source(suffix)), c) for b, c in zip(benches, cells, strict=True)]
        full, tenth = bench.medians(
            *(partial(_edit, each, source, name, value, edits) for each, source, edits in runs)
        )
        for each, source, edits in runs:
            check_saved(each, source, edits)
            source.unlink()
        yield Row(f"{work}, {FORMATS[suffix]} on {title}", full, "a tenth", tenth, within=2)


def rows(bench: Bench) -> Iterator[Row]:
    if bench.graph.nodes < 10 * SMALL.nodes:
        say("sharing is left out: it needs --scale 0.01 or more")
        return
    for kind, title in FILESYSTEMS.items():
        with ExitStack() as undo:
            try:
                root = _mount_image(bench, kind, undo)
            except (WrongResult, FileNotFoundError) as error:
                say(f"{title} is left out: it needs root, a loop device and mkfs.{kind}: {error}")
                continue
            yield from _rows_in(bench, root, title)
