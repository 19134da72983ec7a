"""What depends on an edit follows it as it does in annnet itself."""

import itertools
import json

import annnet
import polars as pl
import pytest
from annnet.io.annnet_format import read, write
from annnet_stores import Store

POLICIES = "structure/edge_direction_policy.json"


def stored(graph, path, **options):
    write(graph, path, **options)
    return Store(path)


def plain_graph():
    graph = annnet.AnnNet(directed=True)
    graph.add_nodes(["a", "b", "c"])
    graph.add_edges("a", "b", edge_id="ab")
    return graph


def flexible_graph():
    """An edge for each kind of policy, and a loop."""
    graph = plain_graph()
    graph.attrs.update("nodes", {"a": {"level": 1.0}, "b": {"level": 2.0}})
    ties = ("keep", "undirected", "s->t", "t->s")
    for scope, above, tie in itertools.product(("edge", "node"), ("s->t", "t->s"), ties):
        policy = {"var": "level", "threshold": 10, "scope": scope, "above": above, "tie": tie}
        name = f"{scope} {above} {tie}"
        graph.add_edges("a", "b", edge_id=name, weight=2.5, flexible=policy, level=20.0)
    graph.add_edges("c", "c", edge_id="loop", flexible={"var": "level", "threshold": 10})
    return graph


@pytest.mark.parametrize("matrix", [False, True])
def test_coefficients_follow_a_policy(tmp_path, mount, heliosfs, matrix):
    graph = flexible_graph()
    store = stored(graph, tmp_path / "ours", matrix=matrix)
    mounted = mount(store.path)
    edges = mounted.lines("edges/ids")
    seen = []
    for step, (of_edges, of_a) in enumerate([(5, 3), (10, 2), (11, 1), (10, 2), (None, None)]):
        graph.attrs.update("edges", {edge: {"level": of_edges} for edge in edges})
        graph.attrs.update("nodes", {"a": {"level": of_a}})
        mounted.write("edges/attrs/level", f"{of_edges or 'nan'}\n" * len(edges))
        mounted.write("nodes/by-id/a/attrs/level", str(of_a or r"\N"))
        seen.append(stored(graph, tmp_path / f"theirs{step}").state()["columns"])
        # annnet doubles a loop's coefficients when it writes them, so ask the graph it holds.
        seen[-1]["loop"] = {"c": graph.S[2, edges.index("loop")]}
        assert store.state()["columns"] == seen[-1]
        shown = "edges/attrs/_coefficients"
        assert mounted.read(shown) == heliosfs("cat", store.path, shown).stdout
    assert seen[0] != seen[1] != seen[2] != seen[3] == seen[4]


def test_a_policy_follows_its_attribute_and_its_edge(tmp_path, mount, heliosfs):
    store = stored(flexible_graph(), tmp_path / "g")
    before, mounted = store.members(), mount(store.path)
    mounted.sh(
        """mv edges/attrs/level edges/attrs/height; rmdir edges/by-id/loop
        echo 5 > 'edges/by-id/edge s->t keep/attrs/height'
        echo 0 > nodes/by-id/c/attrs/level; echo c > 'edges/by-id/node s->t keep/target'"""
    )
    policies = json.loads(store.members()[POLICIES])
    assert "loop" not in policies
    watched = {(policy["scope"], policy["var"]) for policy in policies.values()}
    assert watched == {("edge", "height"), ("node", "level")}
    columns = store.state()["columns"]
    assert columns["edge s->t keep"] == {"a": -2.5, "b": 2.5}
    assert columns["node s->t keep"] == {"a": 2.5, "c": -2.5}
    while heliosfs("undo", mounted, status=None).returncode == 0:
        pass
    assert store.members() == before


def test_coefficients_given_in_the_same_edit_stand(tmp_path, mount):
    store = stored(flexible_graph(), tmp_path / "g")
    mount(store.path).sh(
        r"sed -i '/^edge s->t keep/{s/\[2.5,-2.5]/[7,8]/;s/20/5/}' edges/table.tsv"
    )
    state = store.state()
    assert state["edge_values"]["edge s->t keep"] == {"level": 5}
    assert state["columns"]["edge s->t keep"] == {"a": 7, "b": 8}


def test_the_ends_of_a_new_edge_join_its_slices(tmp_path, mount):
    graph = plain_graph()
    graph.add_nodes("d")
    for name in ("wet", "dry"):
        graph.slices.add(name)
    graph.slices.active = "wet"
    store = stored(graph, tmp_path / "ours")
    mounted = mount(store.path)
    mounted.append("edges/list", "b\tc\n")
    graph.add_edges("b", "c", edge_id=mounted.lines("edges/ids")[-1])
    cells = {"id": "all", "source": "a;b;d", "_slices": "dry:nan"}
    row = (cells.get(name, r"\N") for name in mounted.lines("edges/table.tsv")[0].split("\t"))
    mounted.append("edges/table.tsv", "\t".join(row) + "\n")
    graph.add_edges([{"edge_id": "all", "members": ["a", "b", "d"]}], slice="dry")
    assert store.state()["slices"] == stored(graph, tmp_path / "theirs").state()["slices"]
    assert mounted.read("nodes/by-id/b/attrs/_slices") == "default;wet;dry\n"


@pytest.mark.parametrize(
    ("edit", "members"),
    [
        ("echo x > graph/attrs/title", {"nodes": [], "edges": ["ab"]}),
        ("echo 'default;core' > nodes/by-id/c/attrs/_slices", {"nodes": ["c"], "edges": ["ab"]}),
        ("rmdir edges/by-id/ab", {"nodes": [], "edges": []}),
    ],
)
def test_a_slice_that_only_its_edges_name(tmp_path, mount, heliosfs, edit, members):
    graph = plain_graph()
    graph.edge_slice_attributes = pl.DataFrame({"slice_id": ["core"], "edge_id": ["ab"], "p": [1]})
    store = stored(graph, tmp_path / "g")
    assert store.manifest()["slices"] == ["default"]
    assert heliosfs("check", store.path).stderr == ""
    mounted = mount(store.path)
    assert mounted.read("edges/attrs/_slices") == "default:nan;core:nan\n"
    mounted.sh(edit)
    assert store.state()["slices"]["core"] == members


def test_a_hyperedge_without_targets_is_undirected_whatever_it_declares(tmp_path, heliosfs):
    store = Store(tmp_path / "g").generate()
    path = store.path / "structure/edges.parquet"
    pl.read_parquet(path.read_bytes()).with_columns(directed=True).write_parquet(path)
    edges = store.state()["edges"]
    path = store.path / "structure/hyperedge_definitions.parquet"
    declared = pl.read_parquet(path.read_bytes())
    declared.with_columns(directed=True, head=pl.coalesce("head", "members")).write_parquet(path)
    assert not edges["group"]["directed"]
    shown = heliosfs("cat", store.path, "edges/attrs/directed").stdout.split()
    assert shown == [json.dumps(edge["directed"]) for edge in edges.values()]


def test_a_node_may_be_in_a_hyperedge_once_for_each_layer(tmp_path, mount):
    store = Store(tmp_path / "g").generate(layered=True)
    mounted = mount(store.path)
    header = mounted.lines("edges/table.tsv")[0].split("\t")

    def append(name, layers):
        cells = {"id": name, "source": "a;a;b", "_layers": json.dumps([[at] for at in layers])}
        mounted.append("edges/table.tsv", "\t".join(cells.get(n, r"\N") for n in header) + "\n")

    append("twice", "xyx")
    assert store.state()["columns"]["twice"] == {"a@x": 1, "a@y": 1, "b@x": 1}
    before = store.members()
    for file in ("edges/list", "edges/table.tsv", "edges/by-id/twice/source"):
        mounted.write(file, mounted.read(file))
    with pytest.raises(OSError):
        append("again", "xxy")
    assert "twice on one side" in mounted.errors()[-1]
    assert store.members() == before


def test_a_sidecar_gets_a_notice(tmp_path, heliosfs):
    store = stored(plain_graph(), tmp_path / "g.annnet")
    (tmp_path / "g.annnet.annnet-sidecar").write_text(json.dumps({"primary": {"sha256": "00"}}))
    said = heliosfs("put", store.path, "graph/attrs/title", input="x\n").stderr
    assert "g.annnet.annnet-sidecar" in said and "move it away" in said
    (tmp_path / "g.annnet.annnet-sidecar").unlink()
    assert read(store.path).graph_attributes == {"title": "x"}
