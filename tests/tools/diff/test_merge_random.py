"""Merges of random edits, against a three-way merge of Python dictionaries."""

import copy
import random

import pytest
from branching import Branches, contents, lines, put

from support.program import count_from_environment

SEEDS = range(count_from_environment("HELIOSFS_MERGE_SEEDS", 4))
NODES, EDGES = 7, 8
TEXTS = ["a", "007", "x,y", '5"', "1e3", "é"]
NAMES = {"nodes": "name", "edges": "tag"}  # unique, and never edited
COLUMNS = {"nodes": ["name", "size", "note"], "edges": ["tag", "source", "target", "load"]}


class Conflict(Exception):
    pass


def new_node(rng, name):
    return {"name": name, "size": str(rng.randrange(1, 4)), "note": rng.choice(TEXTS)}


def new_edge(rng, tag, ends):
    return {"tag": tag, "source": ends[0], "target": ends[1], "load": str(rng.randrange(1, 4))}


def random_graph(rng):
    nodes = {f"n{i}": new_node(rng, f"n{i}") for i in range(NODES)}
    nodes["n0"]["note"] = "text"
    pairs = [rng.choices(list(nodes), k=2) for _ in range(EDGES - 2)]
    edges = {f"e{i}": new_edge(rng, f"e{i}", ends) for i, ends in enumerate(pairs + pairs[:2])}
    return {"nodes": nodes, "edges": edges}


def edited(rng, base, prefix):
    """Without ids, a new element in the very place of a removed one would be an edit of it."""
    graph = copy.deepcopy(base)
    nodes, edges = graph["nodes"], graph["edges"]
    taken = [[edge["source"], edge["target"]] for edge in base["edges"].values()]
    for step in range(rng.randrange(1, 5)):
        name, what = f"{prefix}{step}", rng.randrange(7)
        if what == 0:
            nodes[name] = new_node(rng, name)
        elif what == 1 and (ends := rng.choices(list(nodes), k=2)) not in taken:
            edges[name] = new_edge(rng, name, ends)
        elif what == 2:
            del nodes[gone := rng.choice([it for it in nodes if it not in ("n0", f"n{NODES - 1}")])]
            for tag in [it for it in edges if gone in (edges[it]["source"], edges[it]["target"])]:
                del edges[tag]
        elif what == 3 and len(edges) > 1:
            del edges[rng.choice(list(edges))]
        elif what == 4 and edges:
            rng.choice(list(edges.values()))["load"] = str(rng.randrange(1, 4))
        else:
            column = rng.choice(["size", "note"])
            rng.choice(list(nodes.values())[1:])[column] = new_node(rng, name)[column]
    return graph


def three_way(base, ours, theirs):
    if ours in (base, theirs):
        return theirs
    if theirs == base:
        return ours
    if not all(isinstance(it, dict) for it in (base, ours, theirs)):
        raise Conflict
    merged = {
        key: three_way(*(it.get(key) for it in (base, ours, theirs))) for key in ours | theirs
    }
    return {key: it for key, it in merged.items() if it is not None}


def expected_merge(base, ours, theirs):
    try:
        graph = three_way(base, ours, theirs)
    except Conflict:
        return None
    ends = {edge[end] for edge in graph["edges"].values() for end in ("source", "target")}
    return graph if ends <= set(graph["nodes"]) else None


def rows(path, scope):
    header, *rest = (line.split("\t") for line in lines(path, f"{scope}/table.tsv"))
    return [dict(zip(header, row, strict=True)) for row in rest]


def write(path, graph):
    node_ids = {}
    for scope, first_free in (("nodes", NODES), ("edges", EDGES)):
        ids = {row[NAMES[scope]]: row["id"] for row in rows(path, scope)}
        fresh = iter(range(first_free if ids else 0, 99))
        text = "\t".join(["id", *COLUMNS[scope]]) + "\n"
        for name, row in graph[scope].items():
            cells = [
                node_ids[row[c]] if c in ("source", "target") else row[c] for c in COLUMNS[scope]
            ]
            text += "\t".join([ids.get(name) or str(next(fresh)), *cells]) + "\n"
        put(path, (f"{scope}/table.tsv", text))
        node_ids = node_ids or {row["name"]: row["id"] for row in rows(path, "nodes")}


def read(path):
    found = {scope: rows(path, scope) for scope in COLUMNS}
    names = {row["id"]: row["name"] for row in found["nodes"]}
    for row in found["edges"]:
        row.update(source=names[row["source"]], target=names[row["target"]])
    graph = {s: {row[NAMES[s]]: {c: row[c] for c in COLUMNS[s]} for row in found[s]} for s in found}
    assert all(len(graph[scope]) == len(found[scope]) for scope in found)
    return graph


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "how", ["zxnet", "xnet", "xnet --key name", "nexus", "nexus-spec", "annnet --key name"]
)
def test_a_merge_has_both_edits_or_is_refused(tmp_path, heliosfs, how, seed):
    form, *options = how.split()
    rng = random.Random(f"{how} {seed}")
    base = random_graph(rng)
    ours, theirs = edited(rng, base, "o"), edited(rng, base, "t")
    graphs = Branches(tmp_path, form)
    write(graphs.base, base)
    graphs.branch()
    write(graphs.ours, ours)
    write(graphs.theirs, theirs)

    untouched = contents(graphs.ours)
    heliosfs("merge", *options, graphs.base, graphs.ours, graphs.base)
    assert contents(graphs.ours) == untouched

    done = graphs.merge(*options, status=None)
    expected = expected_merge(base, ours, theirs)
    if done.returncode == 0:
        assert read(graphs.ours) == expected
        heliosfs("check", graphs.ours)
    elif how == "xnet" and not done.stdout:
        assert "--key" in done.stderr
        assert any(set(base["nodes"]) - set(side["nodes"]) for side in (ours, theirs))
    else:
        assert done.returncode == 1 and done.stdout
        in_doubt = form in ("xnet", "nexus-spec") and "parallel edges" in done.stdout
        assert expected is None or in_doubt, done.stdout

    heliosfs("merge", *options, graphs.base, graphs.base, graphs.theirs)
    assert read(graphs.base) == theirs
