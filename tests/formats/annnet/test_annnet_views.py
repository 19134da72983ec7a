"""Views of hyperedges, and of edges that end at edges."""

from annnet_stores import Store

from support.view_edits import read_table


def test_an_edge_is_shown_only_with_all_that_it_ends_at(tmp_path, mount):
    graph = mount(Store(tmp_path / "g.annnet").generate().path)
    everything = set(graph.lines("edges/ids"))
    for node, hidden in (("n9", {"reified", "about"}), ("n2", {"group"}), ("n4", {"reaction"})):
        shown = set(graph.lines(f'where/$id != "{node}"/edges/ids'))
        assert {edge for edge in everything - shown if edge[0] != "e"} == hidden
    assert graph.lines('where-edge/$id == "fan"/nodes/ids') == ["n6", "n7", "semi;colon"]
    assert read_table(graph, "key/score/edges")["about"]["target"] == "#reified"


def test_annnet_reads_what_was_edited_through_views(tmp_path, mount):
    store = Store(tmp_path / "g.annnet").generate()
    before = store.state()["edges"]
    graph = mount(store.path)
    graph.write("nodes/attrs/name", graph.read("nodes/ids").upper())
    graph.write("key/name/edges/table.tsv", graph.read("key/name/edges/table.tsv"))
    graph.append("key/name/nodes/ids", "NEW\n")
    graph.append("key/name/edges/list", "NEW;N1\tN2\n")
    new_node, new_edge = graph.lines("nodes/ids")[-1], graph.lines("edges/ids")[-1]
    (graph / 'where-edge/$id == "reified"/edges/by-id/reified').rmdir()
    assert "also removes 1 edge that the view hides" in graph.log()
    after = store.state()["edges"]
    assert after.pop(new_edge)["ends"] == [sorted([new_node, "n1"]), ["n2"]]
    assert after == {id: edge for id, edge in before.items() if id not in ("reified", "about")}
