"""Queries, derived columns and summaries on real mounts, against other programs' answers."""

import random
from collections import Counter

import duckdb
import helios_network
import igraph
import pyarrow
import pytest

from support.graphs import Graph, save_with_helios
from support.program import count_from_environment, run
from support.random_queries import Queries, query_graph

ROUNDS = count_from_environment("HELIOSFS_QUERIES", 40)
VIEWS = {"nodes": "where", "edges": "where-edge"}


def selected(mounted, scope, query):
    name = query.replace("%", "%25").replace("/", "%2F")
    return sorted(map(int, mounted.lines(f"{VIEWS[scope]}/{name}/{scope}/ids")))


def as_igraph(graph):
    row = {id: at for at, id in enumerate(graph.nodes)}
    ends = [(row[a], row[b]) for a, b in graph.edges.values()]
    return igraph.Graph(len(row), ends, directed=graph.directed)


def derived_by_igraph(graph):
    other = as_igraph(graph)
    groups = sorted(other.connected_components("weak"), key=lambda rows: (-len(rows), min(rows)))
    numbers = {row: number for number, rows in enumerate(groups, 1) for row in rows}
    return {
        "degree": other.degree(),
        "in_degree": other.indegree(),
        "out_degree": other.outdegree(),
        "component": [numbers[row] for row in range(other.vcount())],
    }


def database(graph):
    def columns(scope):
        own = {name: graph.column(scope, name) for name in graph.attrs[scope]}
        return {"id": graph.ids(scope), **own}

    sources, targets = zip(*graph.edges.values(), strict=True)
    db = duckdb.connect(config={"threads": 1})
    db.from_arrow(pyarrow.table(columns("nodes") | derived_by_igraph(graph))).create("nodes")
    db.from_arrow(pyarrow.table(columns("edges") | {"a": sources, "b": targets})).create("edges")
    db.execute(
        """CREATE TABLE neighbors AS
           SELECT a AS of_node, nodes.* FROM edges, nodes WHERE b = nodes.id
           UNION ALL SELECT b, nodes.* FROM edges, nodes WHERE a = nodes.id"""
    )
    return db


def mount_with_missing_numbers(mount, heliosfs, graph, path):
    """In an annnet store, whose ids are then the same digits as text."""

    def cell(value):
        return "\\N" if value is None else str(value).replace("True", "1").replace("False", "0")

    heliosfs("create", "--directed", path)
    mounted = mount(path)
    for scope, keys in (("nodes", ["id"]), ("edges", ["id", "source", "target"])):
        attributes = graph.attrs[scope]
        types = "".join(f"{name}\t{each.kind}\n" for name, each in attributes.items())
        mounted.append(f"{scope}/schema", types)
        rows = [[*keys, *attributes]]
        for id in graph.ids(scope):
            ends = graph.edges[id] if scope == "edges" else ()
            key = id if scope == "nodes" else id + 1_000_000
            rows.append([key, *ends, *(each.values[id] for each in attributes.values())])
        mounted.write(f"{scope}/table.tsv", "".join("\t".join(map(cell, r)) + "\n" for r in rows))
    return mounted


@pytest.mark.parametrize("scope", VIEWS)
def test_queries_select_what_helios_selects(mount, tmp_path, scope):
    graph = query_graph(1, 300)
    path = save_with_helios(graph, tmp_path / "graph.zxnet")
    mounted, network = mount(path), helios_network.read_zxnet(str(path))._core
    queries, sizes = Queries(2, graph, helios=True), set()
    for _ in range(5 * ROUNDS):
        text, _sql = queries.query(scope)
        expected = sorted(getattr(network, f"select_{scope}")(text))
        assert selected(mounted, scope, text) == expected, text
        sizes.add(len(expected))
    assert len(sizes) > 30


@pytest.mark.parametrize("kind", ["bxnet", "annnet"])
def test_queries_select_what_duckdb_selects(mount, heliosfs, tmp_path, kind):
    if kind == "bxnet":
        graph = query_graph(3, 4500, missing="category")
        mounted = mount(save_with_helios(graph, tmp_path / "graph.bxnet"))
    else:
        graph = query_graph(4, 300, missing="i32 u32 i64 f32 f64 bool string", plain=True)
        mounted = mount_with_missing_numbers(mount, heliosfs, graph, tmp_path / "graph.annnet")
    tables = {
        "nodes": "SELECT n.id FROM nodes n",
        "edges": "SELECT e.id FROM edges e JOIN nodes src ON a = src.id "
        "JOIN nodes dst ON b = dst.id",
    }
    db, queries, sizes = database(graph), Queries(5, graph), set()
    for scope in [*VIEWS] * ROUNDS:
        text, sql = queries.query(scope)
        expected = sorted(id for (id,) in db.execute(f"{tables[scope]} WHERE {sql}").fetchall())
        assert [id % 1_000_000 for id in selected(mounted, scope, text)] == expected, text
        sizes.add(len(expected))
    assert len(sizes) > 30


@pytest.mark.parametrize("directed", [True, False])
def test_degrees_components_and_neighbourhoods_agree_with_igraph(mount, tmp_path, directed):
    dice = random.Random(6)
    nodes = sorted(dice.sample(range(10000), 9000))
    ends = [(dice.choice(nodes), dice.choice(nodes)) for _ in range(5500)] + [(nodes[0],) * 2] * 2
    graph = Graph(directed, nodes, dict(enumerate(ends)))
    mounted, derived = (
        mount(save_with_helios(graph, tmp_path / "g.bxnet")),
        derived_by_igraph(graph),
    )
    for name, expected in derived.items():
        assert list(map(int, mounted.lines(f"nodes/derived/{name}"))) == expected, name
    other = as_igraph(graph)
    centre = derived["component"].index(1)
    assert other.eccentricity(centre, mode="all") > 25
    for hops in (0, 1, 2, 9, 10, 11, 12, 25, 1000):
        expected = sorted(nodes[row] for row in other.neighborhood(centre, hops))
        assert list(map(int, mounted.lines(f"around/{hops}/{nodes[centre]}/nodes/ids"))) == expected

    for node in nodes[:300]:
        graph.remove_node(node)
    for name, expected in derived_by_igraph(graph).items():
        shown = mounted.lines(f"where/$id >= {graph.nodes[0]}/nodes/derived/{name}")
        assert list(map(int, shown)) == expected, name


def test_a_long_chain_of_hyperedges(mount, heliosfs, tmp_path):
    heliosfs("create", tmp_path / "g.annnet")
    mounted = mount(tmp_path / "g.annnet")
    mounted.write("nodes/ids", "".join(f"{node}\n" for node in range(42)))
    mounted.write("edges/list", "".join(f"{n};{n + 1};{n + 2}\t\\N\n" for n in range(0, 40, 2)))
    for hops in (1, 10, 11, 15):
        assert mounted.read(f"around/{hops}/0/nodes/count") == f"{2 * hops + 1}\n"
    assert mounted.lines("nodes/derived/component") == ["1"] * 41 + ["2"]


def test_the_summary_agrees_with_duckdb(mount, tmp_path):
    graph = query_graph(7, 4500, missing="category")
    mounted, db = mount(save_with_helios(graph, tmp_path / "g.zxnet")), database(graph)
    rows = {
        line.split("\t")[0]: line.split("\t")[1:] for line in mounted.lines("nodes/summary.tsv")
    }
    for name in ("count", "size", "big", "score", "team"):
        kind, missing, least, greatest, mean, commonest = rows[name]
        read = str if name == "team" else float
        assert kind == graph.attrs["nodes"][name].kind
        totals = f"SELECT count(*) - count({name}), min({name}), max({name}) FROM nodes"
        assert (int(missing), read(least), read(greatest)) == db.execute(totals).fetchone()
        if name != "team":
            (average,) = db.execute(f"SELECT avg({name}) FROM nodes").fetchone()
            assert float(mean) == pytest.approx(average, rel=1e-5)
        counts = db.execute(
            f"""SELECT {name}, count(*) FROM nodes WHERE {name} IS NOT NULL
                GROUP BY 1 ORDER BY 2 DESC, min(id) LIMIT 3"""
        ).fetchall()
        pairs = [pair.replace("\\x20", " ").split(":") for pair in commonest.split(";")]
        assert [(read(value), int(count)) for value, count in pairs] == counts


def test_the_commonest_are_exact_among_more_values_than_are_counted(mount, tmp_path):
    dice = random.Random(8)
    values = [*range(100, 29700), *[7] * 250, *[8] * 146, *[9] * 4]
    dice.shuffle(values)
    graph = Graph(False, list(range(300)))
    vectors = [tuple(values[at : at + 100]) for at in range(0, len(values), 100)]
    graph.add("nodes", "many", "i32", vectors, dimension=100)
    mounted = mount(save_with_helios(graph, tmp_path / "g.bxnet"))
    expected = ";".join(f"{value}:{count}" for value, count in Counter(values).most_common(2))
    assert mounted.lines("nodes/summary.tsv")[1].split("\t")[-1] == expected


def test_the_summary_keeps_its_columns_under_column(mount, tmp_path):
    graph = Graph(False, list(range(6)))
    graph.add("nodes", "full name", "string", ["", "", "a b;c", "a b;c", "東\u3000京", "x" * 99])
    graph.add("nodes", "none", "category", [None] * 6)
    mounted = mount(save_with_helios(graph, tmp_path / "g.bxnet"))
    lines = run("column", "-t", mounted / "nodes/summary.tsv").stdout.splitlines()
    assert [line.split() for line in lines[1:]] == [
        ["full%20name", "string", "0", r"\e", r"東\xE3\x80\x80京", r"\N", r"\e:2;a\x20b\;c:2"],
        ["none", "category", "6", *[r"\N"] * 4],
    ]
