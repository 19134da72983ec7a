"""From nothing to a working mount, and to a first column."""

from collections.abc import Iterator
from functools import partial

from ..bench import Bench
from ..commands import field, seconds
from ..rows import Row, expect


def _mount(bench: Bench, suffix: str) -> float:
    with bench.mount(bench.source(suffix)) as mount:
        counts = [int(field(mount.root / "info", key)) for key in ("nodes", "edges")]
        expect(counts == [bench.graph.nodes, bench.graph.edges], "the mount has the right counts")
        return mount.seconds


def _mount_and_cat(bench: Bench) -> float:
    with bench.mount(bench.source("zxnet")) as mount:
        labels = mount.root / "nodes/attrs/label"
        took = mount.seconds + seconds("cat", labels)
        expect(labels.read_bytes() == bench.graph.label_text, "the labels are right")
        return took


def rows(bench: Bench) -> Iterator[Row]:
    zxnet, inflate = bench.medians(
        partial(_mount, bench, "zxnet"), partial(seconds, "bgzip", "-dc", bench.source("zxnet"))
    )
    yield Row("mount ZXNet", zxnet, *bench.helios_load("zxnet"), faster=100)
    yield Row("mount ZXNet", zxnet, "`bgzip -d`", inflate, within=0.2)
    bxnet = bench.median(partial(_mount, bench, "bxnet"))
    yield Row("mount BXNet", bxnet, *bench.helios_load("bxnet"), faster=50)
    xnet = bench.median(partial(_mount, bench, "xnet"))
    yield Row("mount XNET", xnet, *bench.helios_load("xnet"), faster=10)
    labels = bench.median(partial(_mount_and_cat, bench))
    yield Row("mount ZXNet, `cat` the labels", labels, *bench.helios_load("zxnet"), faster=20)
