"""Taking the graph in from a CSV edge list, and out to the exports."""

import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas
import pyarrow.parquet
from numpy.typing import NDArray

from .. import commands
from ..bench import Bench
from ..graph import floats
from ..peers import by_duckdb
from ..rows import Row, expect


def _convert(bench: Bench, source: Path, dest: Path) -> float:
    shutil.rmtree(dest, ignore_errors=True)
    dest.unlink(missing_ok=True)
    return commands.seconds(bench.binary, "convert", source, dest)


def _weights(bench: Bench, dest: Path) -> NDArray[np.float32]:
    if dest.is_dir():
        return np.array(pyarrow.parquet.read_table(dest / "edges.parquet")["weight"], np.float32)
    return floats(commands.output(bench.binary, "cat", dest, "edges/attrs/weight"))


def _import_rows(
    bench: Bench,
    ids: str,
    spell: Callable[[pandas.Series], pandas.Series],
    targets: dict[str, float | None],
) -> Iterator[Row]:
    graph, table = bench.graph, bench.scratch / "edges.csv"
    source, target = (spell(pandas.Series(ends)) for ends in graph.ends)
    edges = pandas.DataFrame({"source": source, "target": target, "weight": graph.weight})
    edges.to_csv(table, index=False)
    commands.output("sync", table)
    dests = [bench.scratch / f"in.{name.lower()}" for name in targets]
    theirs, *ours = bench.medians(
        partial(_by_duckdb, table, bench.scratch / "by-duckdb.parquet"),
        *(partial(_convert, bench, table, dest) for dest in dests),
    )
    for (name, within), dest, took in zip(targets.items(), dests, ours, strict=True):
        expect(np.array_equal(_weights(bench, dest), graph.weight), f"the {name} has the weights")
        yield Row(f"CSV with {ids} to {name}", took, "DuckDB to Parquet", theirs, within=within)


def _by_duckdb(table: Path, dest: Path) -> float:
    """DuckDB does not sync. That is done after its clock stops, so that we do not pay for it."""
    dest.unlink(missing_ok=True)
    took = by_duckdb.import_csv(table, dest)
    commands.output("sync", dest)
    return took


def _count_edges(dest: Path) -> int:
    if dest.is_dir():
        return int(pyarrow.parquet.read_metadata(dest / "edges.parquet").num_rows)
    mark = {".graphml": "<edge ", ".dot": " -- ", ".json": '"source"'}[dest.suffix]
    return int(commands.output("grep", "-cF", mark, dest))


def rows(bench: Bench) -> Iterator[Row]:
    yield from _import_rows(
        bench, "numbers", lambda ids: ids, {"BXNet": 1, "Parquet": 1, "ZXNet": 2}
    )
    yield from _import_rows(bench, "names", lambda ids: "node " + ids.astype(str), {"ZXNet": None})
    for name in ("BXNet", "GraphML", "DOT", "JSON", "Parquet"):
        dest = bench.scratch / f"out.{name.lower()}"
        took = bench.median(partial(_convert, bench, bench.source("zxnet"), dest))
        if name == "BXNet":
            commands.output(bench.binary, "diff", bench.source("zxnet"), dest)
        else:
            expect(_count_edges(dest) == bench.graph.edges, f"the {name} has every edge")
        yield Row(f"ZXNet to {name}", took, *bench.helios_load("zxnet"))
