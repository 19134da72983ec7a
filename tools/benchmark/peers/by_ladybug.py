"""Ladybug, with the graph in a database of its own that is open and warm."""

import statistics
import time
from pathlib import Path

from ..helios import apart

NEIGHBORS = "MATCH (:Node {label: $label})-[:Edge]-(other:Node) RETURN DISTINCT other.label"


def _neighbors(folder: Path, warming: list[str], labels: list[str]) -> tuple[float, list[set[str]]]:
    import ladybug  # noqa: PLC0415 (it is large, and only this process needs it)

    nodes, edges = f"'{folder}/nodes.parquet'", f"'{folder}/named-edges.parquet'"
    with ladybug.Database(folder / "ladybug") as database, ladybug.Connection(database) as link:
        link.execute("CREATE NODE TABLE Node(label STRING PRIMARY KEY)")
        link.execute("CREATE REL TABLE Edge(FROM Node TO Node, weight FLOAT)")
        link.execute(f"COPY Node FROM (LOAD FROM {nodes} RETURN label)")
        link.execute(f"COPY Edge FROM {edges}")
        times, answers = [], []
        for label in warming + labels:
            start = time.perf_counter()
            rows = link.execute(NEIGHBORS, {"label": label}).get_all()
            times.append(time.perf_counter() - start)
            answers.append({row[0] for row in rows})
    return statistics.median(times[len(warming) :]), answers[len(warming) :]


def neighbors(folder: Path, warming: list[str], labels: list[str]) -> tuple[float, list[set[str]]]:
    """The median time for one of `labels`, and the neighbours of each."""
    return apart(_neighbors, folder, warming, labels)
