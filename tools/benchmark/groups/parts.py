"""A folder of Parquet parts with ten times the graph's edges, against DuckDB on the same files."""

import shutil
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
import pyarrow
import pyarrow.parquet

from .. import commands
from ..bench import Bench, say
from ..rows import Row, expect

PARTS = 50
EDITED = "edges/part-25.parquet"


def _generate(folder: Path, nodes: int) -> None:
    """With Snappy and without dictionaries, which is what Spark comes to for such values."""
    random, rows = np.random.default_rng(nodes), nodes * 5 // PARTS
    for table in "vertices", "edges":
        (folder / table).mkdir(parents=True)
    for part in range(PARTS):
        ids = np.arange(nodes * part // PARTS, nodes * (part + 1) // PARTS)
        edges = {name: random.integers(nodes, size=rows) for name in ("src", "dst")}
        edges["time"] = np.arange(rows * part, rows * (part + 1))
        tables = {
            "vertices": {"id": ids, "year": random.integers(1900, 2030, len(ids), np.int32)},
            "edges": {**edges, "weight": random.random(rows, np.float32)},
        }
        for table, columns in tables.items():
            path = folder / table / f"part-{part}.parquet"
            pyarrow.parquet.write_table(pyarrow.table(columns), path, use_dictionary=False)


def _by_duckdb(statement: str) -> tuple[float, int]:
    """On a fresh connection, which has nothing cached. Connecting is not timed."""
    with duckdb.connect() as connection:
        start = time.perf_counter()
        ((number,),) = connection.execute(statement).fetchall()
        return time.perf_counter() - start, number


def _counting(bench: Bench, folder: Path, title: str, query: str) -> Row:
    statement = f"select count(*) from '{folder}/edges/*.parquet' where {query}"
    _, wanted = _by_duckdb(statement)

    def ours() -> float:
        with bench.mount(folder, "-r") as mount:
            took = commands.seconds("cat", path := mount.root / f"where-edge/{query}/edges/count")
            expect(int(path.read_text()) == wanted, "DuckDB counts as many edges")
        return took

    took, theirs = bench.medians(ours, lambda: _by_duckdb(statement)[0])
    return Row(title, took, "DuckDB", theirs, within=1.5)


def _mounting(bench: Bench, folder: Path) -> float:
    with bench.mount(folder, "-r") as mount:
        return mount.seconds


def _editing(bench: Bench, source: Path, edge: int) -> Row:
    folder = Path(shutil.copytree(source, bench.scratch / source.name))
    commands.output("sync")
    values = iter(range(2, 1000))

    def ours() -> float:
        value = next(values)
        with bench.mount(folder) as mount:
            path = mount.root / f"edges/by-id/{edge}/attrs/weight"
            took = commands.seconds("sh", "-c", f'echo {value} > "$0"', path)
        _, saved = _by_duckdb(f"select weight from '{folder / EDITED}' where time = {edge}")
        expect(saved == value, "DuckDB reads the edit")
        return took

    def theirs() -> float:
        copy = bench.scratch / "rewritten.parquet"
        changed = f"replace (if(time = {edge}, 2, weight)::float as weight)"
        took, _ = _by_duckdb(f"copy (select * {changed} from '{source / EDITED}') to '{copy}'")
        took += commands.seconds("sync", copy)
        copy.unlink()
        return took

    took, rewriting = bench.medians(ours, theirs)
    shutil.rmtree(folder)
    return Row("change a weight", took, "DuckDB rewrites its part, + `sync`", rewriting, within=2)


def rows(bench: Bench) -> Iterator[Row]:
    nodes = 10 * bench.graph.nodes
    folder = bench.store / f"parts-{nodes}"
    if not folder.exists():
        say(f"generating {PARTS} parts in {bench.store}")
        _generate(unfinished := bench.scratch / "unfinished", nodes)
        unfinished.rename(folder)
    yield Row(
        "mount 50 parts", bench.median(partial(_mounting, bench, folder)), "limit", 1, within=1
    )
    yield _counting(bench, folder, "count by weight", "weight > 0.9921875")
    yield _counting(bench, folder, "count the newest fiftieth", f"time >= {nodes * 49 // 10}")
    yield _editing(bench, folder, nodes * 5 // 2 + 7)
