"""Taking the graph in from a CSV edge list, and out to the exports."""

import shutil
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas
import pyarrow.parquet

from .. import commands
from ..bench import Bench
from ..graph import floats
from ..rows import Row, expect


def _convert(bench: Bench, source: Path, dest: Path) -> float:
    shutil.rmtree(dest, ignore_errors=True)
    dest.unlink(missing_ok=True)
    return commands.seconds(bench.binary, "convert", source, dest)


def _parse(table: Path) -> float:
    start = time.perf_counter()
    pandas.read_csv(table)
    return time.perf_counter() - start


def _import_row(bench: Bench, ids: str, spell: Callable[[pandas.Series], pandas.Series]) -> Row:
    graph, table, dest = bench.graph, bench.scratch / "edges.csv", bench.scratch / "in.zxnet"
    source, target = (spell(pandas.Series(ends)) for ends in graph.ends)
    edges = pandas.DataFrame({"source": source, "target": target, "weight": graph.weight})
    edges.to_csv(table, index=False)
    took, parsing = bench.medians(partial(_convert, bench, table, dest), partial(_parse, table))
    weights = floats(commands.output(bench.binary, "cat", dest, "edges/attrs/weight"))
    expect(np.array_equal(weights, graph.weight), "the graph has the table's weights")
    return Row(f"CSV with {ids} to ZXNet", took, "pandas's `read_csv` alone", parsing)


def _count_edges(dest: Path) -> int:
    if dest.is_dir():
        return int(pyarrow.parquet.read_metadata(dest / "edges.parquet").num_rows)
    mark = {".graphml": "<edge ", ".dot": " -- ", ".json": '"source"'}[dest.suffix]
    return int(commands.output("grep", "-cF", mark, dest))


def rows(bench: Bench) -> Iterator[Row]:
    yield _import_row(bench, "numbers", lambda ids: ids)
    yield _import_row(bench, "names", lambda ids: "node " + ids.astype(str))
    for name in ("BXNet", "GraphML", "DOT", "JSON", "Parquet"):
        dest = bench.scratch / f"out.{name.lower()}"
        took = bench.median(partial(_convert, bench, bench.source("zxnet"), dest))
        if name == "BXNet":
            commands.output(bench.binary, "diff", bench.source("zxnet"), dest)
        else:
            expect(_count_edges(dest) == bench.graph.edges, f"the {name} has every edge")
        yield Row(f"ZXNet to {name}", took, *bench.helios_load("zxnet"))
