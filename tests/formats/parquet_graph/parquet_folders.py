"""Folders of Parquet tables as pyarrow and DuckDB write them, and as those read them back."""

from collections import Counter
from pathlib import Path
from typing import Any

import duckdb
import pyarrow
import pyarrow.dataset
import pyarrow.parquet

from support.plain_graphs import Plain

IDS: dict[str, list[Any]] = {
    "counted": list(range(12)),
    "with gaps": list(range(3, 39, 3)),
    "shuffled": [7, 2, 11, 0, 30, 5, 9, 1, 14, 3, 8, 4],
    "sparse": [(n << 33) - 5 for n in range(12)],
    "strings": [f"v {n}" for n in range(12)],
}


def tables(ids: list[Any]) -> dict[str, pyarrow.Table]:
    count = len(ids)
    vertices = {
        "id": ids,
        "name": [f"name {n}" for n in range(count)],
        "kind": ["ab"[n * 2 // count] for n in range(count)],
    }
    edges = {
        "src": ids * 2,
        "dst": ids[1:] + ids[:1] + ids[::-1],
        "cost": [n + 0.5 if n % 5 else None for n in range(2 * count)],
        "year": pyarrow.array([2020 + n // count for n in range(2 * count)], pyarrow.int32()),
    }
    return {"vertices": pyarrow.table(vertices), "edges": pyarrow.table(edges)}


def write_parts(folder: Path, table: pyarrow.Table, parts: int, **options: Any) -> None:
    folder.mkdir(parents=True)
    size = -(-len(table) // parts)
    for n in range(parts):
        part = table.slice(n * size, size)
        pyarrow.parquet.write_table(part, folder / f"part-{n}.parquet", **options)


def write(folder: Path, graph: dict[str, pyarrow.Table], layout: str) -> Path:
    folder.mkdir()
    for name, table in graph.items():
        key = "year" if name == "edges" else "kind"
        if layout == "files":
            pyarrow.parquet.write_table(table, folder / f"{name}.parquet")
        elif layout == "parts":
            write_parts(folder / name, table, 3, row_group_size=3)
        elif layout == "hive":
            pyarrow.parquet.write_to_dataset(table, folder / name, [key], use_threads=False)
        else:
            duckdb.from_arrow(table).write_parquet(str(folder / name), partition_by=[key])
    return folder


def files(folder: Path) -> dict[str, bytes]:
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def inodes(folder: Path) -> dict[str, int]:
    return {name: (folder / name).stat().st_ino for name in files(folder)}


def rows_by_duckdb(table: Path) -> list[dict[str, Any]]:
    pattern = f"{table}/**/*.parquet" if table.is_dir() else str(table)
    found = duckdb.execute("from read_parquet(?, hive_partitioning = true)", [pattern])
    names = [column[0] for column in found.description]
    return [dict(zip(names, row, strict=True)) for row in found.fetchall()]


def rows_by_pyarrow(table: Path) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = (
        pyarrow.dataset.dataset(table, partitioning="hive").to_table().to_pylist()
    )
    return rows


def counted(rows: list[dict[str, Any]]) -> Counter[Any]:
    """Partitions and parts keep no order, and a number's spelling is ours."""

    def plain(value: Any) -> str:
        text = str(value).lower() if isinstance(value, bool) else str(value)
        try:
            return repr(float(text)) if len(text) < 10 or not text.isdigit() else text
        except ValueError:
            return text

    return Counter(
        frozenset((name, plain(value)) for name, value in row.items() if value is not None)
        for row in rows
    )


def rows_of(graph: Plain) -> dict[str, list[dict[str, Any]]]:
    return {
        "vertices": [{"id": id} | row for id, row in graph.rows["nodes"].items()],
        "edges": [{"src": a, "dst": b} | row for (a, b), row in graph.edges()],
    }
