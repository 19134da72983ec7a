"""DuckDB, on the graph as two Parquet files. Each answer is timed from a new connection."""

import time
from pathlib import Path
from typing import Any

import duckdb
import pyarrow

from ..graph import CATEGORIES, Graph
from ..helios import apart


def _write(nodes: int, folder: Path) -> None:
    graph = Graph(nodes)
    tables = {
        "nodes": {
            "id": pyarrow.array(range(nodes), pyarrow.int64()),
            "label": [graph.label(node) for node in range(nodes)],
            **dict(zip("xyz", graph.position.T, strict=True)),
            "year": graph.year,
            "category": [CATEGORIES[code] for code in graph.category],
        },
        "edges": {"source": graph.ends[0], "target": graph.ends[1], "weight": graph.weight},
    }
    duckdb.execute("SET enable_progress_bar = false")
    for name, columns in tables.items():
        duckdb.from_arrow(pyarrow.table(columns)).write_parquet(str(folder / f"{name}.parquet"))
    duckdb.execute(
        f"""COPY (SELECT a.label, b.label, weight FROM '{folder}/edges.parquet'
        JOIN '{folder}/nodes.parquet' a ON a.id = source
        JOIN '{folder}/nodes.parquet' b ON b.id = target) TO '{folder}/named-edges.parquet'"""
    )


def _ask(query: str) -> tuple[float, list[Any]]:
    start = time.perf_counter()
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        rows = connection.execute(query).fetchall()
        return time.perf_counter() - start, [row[0] for row in rows]


def write(graph: Graph, folder: Path) -> None:
    """Makes nodes.parquet and edges.parquet, and named-edges.parquet with labels for ends."""
    apart(_write, graph.nodes, folder)


def count(edges: Path, condition: str) -> tuple[float, int]:
    took, (found,) = apart(_ask, f"SELECT count(*) FROM '{edges}' WHERE {condition}")
    return took, found


def neighbors(folder: Path, label: str) -> tuple[float, list[str]]:
    return apart(
        _ask,
        f"""WITH centre AS (SELECT id FROM '{folder}/nodes.parquet' WHERE label = '{label}')
        SELECT label FROM '{folder}/nodes.parquet' WHERE id IN (
            SELECT target FROM '{folder}/edges.parquet' WHERE source = (FROM centre) UNION
            SELECT source FROM '{folder}/edges.parquet' WHERE target = (FROM centre))""",
    )


def keep(edges: Path, condition: str, kept: Path) -> float:
    return apart(_ask, f"COPY (FROM '{edges}' WHERE {condition}) TO '{kept}'")[0]


def import_csv(table: Path, dest: Path) -> float:
    return apart(_ask, f"COPY (FROM read_csv('{table}')) TO '{dest}'")[0]
