"""annnet reads back what update, remove and merge did to string ids and hyperedges."""

from annnet_stores import Store

from support.checks import refused


def test_each_edit(heliosfs, mount, tmp_path):
    store = Store(tmp_path / "g.annnet")
    heliosfs("create", "--directed", store.path)
    mounted = mount(store.path)
    mounted.write("nodes/table.tsv", "id\tage\na\t\\N\nb\t2\nc d\t3\ne\t4\nf\t5\n")
    edges = "ab\ta\tb\nsplit\ta;b\tc d\npair\ta;b\t\\N\nclub\tb;c d;e\t\\N\nef\te\tf\nea\te\ta\n"
    mounted.write("edges/table.tsv", f"id\tsource\ttarget\n{edges}")
    mounted.write("nodes/update", "node,age\nc d,30\n")
    mounted.write("edges/update", "source,target,weight\ne;b;c d,,2.5\n")
    mounted.write("nodes/merge", "a\tb\n")
    mounted.write("nodes/remove", "f\n")
    mounted.write("edges/remove", "ea\n")
    assert mounted.lines("edges/list") == ["a\ta", "a\tc d", "a\ta", "a;c d;e\t\\N"]
    mounted.unmount()
    state = store.state()
    assert state["node_values"] == {"a": {"age": 2}, "c d": {"age": 30}, "e": {"age": 4}}
    assert {id: (edge["ends"], edge["weight"]) for id, edge in state["edges"].items()} == {
        "ab": ([["a"], ["a"]], 1),
        "split": ([["a"], ["c d"]], 1),
        "pair": ([["a"], ["a"]], 1),
        "club": ([["a", "c d", "e"], []], 2.5),
    }


def test_a_merge_that_layers_do_not_allow_is_refused(mount, tmp_path):
    store = Store(tmp_path / "g.annnet").generate(layered=True)
    mounted = mount(store.path)
    with refused(mounted, '"group"', "twice on one side"):
        mounted.write("nodes/merge", "a\tc\n")
    mounted.write("edges/remove", "group\n")
    with refused(mounted, '"across"', "layer"):
        mounted.write("nodes/merge", "c\ta\n")
    mounted.write("nodes/merge", "b\ta\tc\n")
    mounted.unmount()
    assert sorted(store.state()["edges"]) == ["across", "within"]
    assert mount(store.path).lines("edges/list") == ["b\tb", "b\tb"]
