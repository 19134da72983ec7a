"""The recipe of docs/guide/spark.md, with the page's own script and commands."""

import json
import random
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

import pytest

from support.graphs import Graph, load_with_helios, save_with_helios
from support.program import ROOT, run, run_heliosfs
from support.spark import set_up_spark

PAGE = (ROOT / "docs/guide/spark.md").read_text()


def blocks(language: str) -> list[str]:
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGE)


def islands() -> Graph:
    """Undirected, with gaps in its ids, and components of many sizes down to single nodes."""
    dice = random.Random(1)
    nodes = sorted(dice.sample(range(400), 300))
    shuffled = dice.sample(nodes, len(nodes))
    ends = []
    for size in (150, 60, 30, 20, 10, 5, 3, 2):
        island, shuffled = shuffled[:size], shuffled[size:]
        ends += [(dice.choice(island), dice.choice(island)) for _ in range(3 * size)]
    graph = Graph(False, nodes, dict(enumerate(ends)))
    graph.add("nodes", "label", "string", (f"node {id}" for id in nodes))
    return graph


def page_rank(graph: Graph, rounds: int) -> dict[int, float]:
    """As Spark defines it: ranks start at 1, and are scaled to that mean at the end."""
    arcs = [arc for ends in graph.edges.values() for arc in (ends, ends[::-1])]
    degrees = Counter(source for source, _ in arcs)
    ranks = dict.fromkeys(graph.nodes, 1.0)
    for _ in range(rounds):
        before, ranks = ranks, dict.fromkeys(graph.nodes, 0.15)
        for source, target in arcs:
            ranks[target] += 0.85 * before[source] / degrees[source]
    return {id: rank * len(ranks) / sum(ranks.values()) for id, rank in ranks.items()}


def partition(labels: Iterable[tuple[int, object]]) -> set[frozenset[int]]:
    groups = defaultdict(set)
    for id, label in labels:
        groups[label].add(id)
    return {frozenset(group) for group in groups.values()}


def executors_that_worked(events: Path) -> set[str]:
    (log,) = events.glob("app-*")
    records = map(json.loads, log.read_text().splitlines())
    return {each["Task Info"]["Executor ID"] for each in records if "Task Info" in each}


def test_the_page_names_the_versions_that_are_tested() -> None:
    wanted = re.findall(r"(?m)^[^#].*", (ROOT / "tests/spark/requirements.txt").read_text())
    assert f"`pip install {' '.join(wanted)}`" in PAGE


@pytest.mark.time_limit(900)
def test_a_zxnet_goes_to_spark_and_back(
    tmp_path: Path, private_folder: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    events = set_up_spark(private_folder, monkeypatch)
    graph = islands()
    source = save_with_helios(graph, tmp_path / "graph.zxnet")
    (script,) = blocks("python")
    (tmp_path / "analyse.py").write_text(script)
    run("bash", "-eo", "pipefail", "-c", "exec >&2\n" + "".join(blocks("sh")), cwd=tmp_path)
    assert len(executors_that_worked(events)) >= 2
    assert len(list(tmp_path.glob("result/*.parquet"))) > 1

    saved = load_with_helios(source)
    assert (saved.nodes, saved.edges) == (graph.nodes, graph.edges)
    attributes = saved.attrs["nodes"]
    kinds = {name: attribute.kind for name, attribute in attributes.items()}
    assert kinds == {"label": "string", "pagerank": "f64", "component": "i64"}
    assert attributes["label"].values == graph.attrs["nodes"]["label"].values
    assert attributes["pagerank"].values == pytest.approx(page_rank(graph, 10), rel=1e-9)
    numbers = run_heliosfs("cat", source, "nodes/derived/component").stdout.split()
    ours = partition(zip(graph.nodes, numbers, strict=True))
    assert len(ours) > 20
    assert partition(attributes["component"].values.items()) == ours
