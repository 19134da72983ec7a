"""Which element is which in a merge, and what id it ends up with."""

import pytest
from branching import Branches, lines, put, table, value

MARK = ("graph/attrs/mark", "ours\n")  # so that ours is not simply replaced
ABC = table("nodes", "id k", "a 1", "b 2", "c 3")
THREE = table("nodes", "id k", "0 1", "1 2", "2 3")
both_ways = pytest.mark.parametrize("swapped", [False, True])


def column(name, values, start=0):
    return table("nodes", f"id {name}", *(f"{i} {v}" for i, v in enumerate(values, start)))


@both_ways
@pytest.mark.parametrize(
    ("kind", "values", "removed"),
    [
        ("i32", [10, 20, 30, 40], 1),
        ("category", list("abcd"), 1),
        ("i32", [1, 1, 2, 2, 1, 1, 2, 2], 1),
        ("i32", list(range(40)), 20),
    ],
)
def test_a_removal_hidden_by_additions(tmp_path, kind, values, removed, swapped):
    ids = ("nodes/ids", "".join(f"{i}\n" for i in range(len(values))))
    schema = ("nodes/schema", f"age\t{kind}\nscore\ti32\n")
    graphs = Branches(tmp_path, "xnet", ids, schema, column("age", values))
    later = column("age", [*values[removed:], *[99] * removed], removed)
    graphs.edit([value("nodes", len(values) - 2, "score", 5)], [later], swapped)
    assert "--key" in graphs.merge(status=1).stderr


def test_a_removal_that_only_the_edges_show(tmp_path):
    graphs = Branches(tmp_path, "xnet", ("nodes/ids", "0\n1\n2\n3\n"), ("edges/list", "0 1\n2 3\n"))
    graphs.edit([column("score", [0, 0, 5, 0])], [table("nodes", "id", "0", "2", "3", "4")])
    assert "--key" in graphs.merge(status=1).stderr


def test_new_ranks_are_no_renumbering_where_names_stay(tmp_path):
    graphs = Branches(tmp_path, "xnet", column("name", "abcd"), column("rank", [1, 2, 3, 4]))
    graphs.edit([MARK], [column("rank", [2, 3, 4, 1])]).merge()
    assert lines(graphs.ours, "nodes/attrs/rank") == ["2", "3", "4", "1"]


def test_nexus_spec_keeps_its_node_ids(tmp_path, heliosfs):
    graphs = Branches(tmp_path, "nexus-spec", THREE)
    graphs.edit([value("nodes", 2, "k", 9)], [("nodes/ids", "0\n2\n")]).merge()
    assert lines(graphs.ours, "nodes/attrs/k") == ["1", "9"]
    assert heliosfs("diff", graphs.base, graphs.theirs, status=1).stderr == ""


def parallel(folder, form):
    edges = table("edges", "id source target w tag", "0 0 1 1 x", "1 0 1 2 x")
    swap = table("edges", "id source target w tag", "0 0 1 2 x", "1 0 1 1 x", "2 1 2 3 x")
    return Branches(folder, form, THREE, edges).edit([value("edges", 0, "tag", "first")], [swap])


@pytest.mark.parametrize("form", ["zxnet", "nexus", "annnet"])
def test_parallel_edges_go_by_their_ids(tmp_path, heliosfs, form):
    graphs = parallel(tmp_path, form)
    assert "w: 1 => 2" in heliosfs("diff", graphs.base, graphs.theirs, status=1).stdout
    graphs.merge()
    assert lines(graphs.ours, "edges/attrs/w") == ["2", "1", "3"]
    assert lines(graphs.ours, "edges/attrs/tag") == ["first", "x", "x"]


@pytest.mark.parametrize("form", ["xnet", "nexus-spec"])
def test_parallel_edges_without_ids_conflict_when_in_doubt(tmp_path, form):
    (line,) = parallel(tmp_path, form).conflicts()
    assert line.startswith("edge 0 -> 1: ours changed one of these parallel edges")


def test_parallel_edges_without_ids_merge_when_clear(tmp_path):
    edges = table("edges", "id source target w", "0 0 1 1", "1 0 1 2", "2 0 1 3")
    graphs = Branches(tmp_path, "xnet", THREE, edges)
    graphs.edit([value("edges", 2, "w", 7)], [table("edges", "id", "1", "2")]).merge()
    assert lines(graphs.ours, "edges/attrs/w") == ["2", "7"]


def test_closing_the_gaps_between_parallel_edges_changes_nothing(tmp_path, heliosfs):
    edges = table("edges", "id source target w", "0 0 1 1", "2 0 1 2", "3 0 1 3")
    graphs = Branches(tmp_path, "zxnet", THREE, edges)
    for form in ("xnet", "zxnet"):
        assert heliosfs("diff", graphs.base, graphs.convert("theirs", form).theirs).stdout == ""


def test_each_annnet_edge_has_its_own_direction(tmp_path, heliosfs):
    head = "id source target directed"
    graphs = Branches(tmp_path, "annnet", ABC, table("edges", head, "u a b false", "d b c true"))
    graphs.edit(
        [table("edges", head, "u a b true", "d b c true")],
        [table("edges", head, "u b a false", "d c b true")],
    )
    changes = heliosfs("diff", graphs.base, graphs.theirs, status=1).stdout
    assert changes == "- edge b -> c\n+ edge c -> b\n"
    changes = heliosfs("diff", graphs.base, graphs.ours, status=1).stdout
    assert changes == "~ edge a -> b directed: false => true\n"


def test_a_set_has_no_order(tmp_path, heliosfs):
    graphs = Branches(tmp_path, "zxnet", THREE, ("nodes/schema", "s\tmulticategory\n"))
    graphs.edit([value("nodes", 0, "s", "a;b")], [value("nodes", 0, "s", "b;a")])
    heliosfs("diff", graphs.ours, graphs.theirs)
    graphs.merge()
    assert lines(graphs.ours, "nodes/attrs/s")[0] == "a;b"


def test_a_free_number_is_kept_and_another_is_told(tmp_path):
    graphs = Branches(tmp_path, "zxnet", table("nodes", "id k", "0 1", "5 2"))
    graphs.edit(
        [table("nodes", "id k", "0 1", "4 3", "5 2")],
        [table("nodes", "id k", "0 1", "3 4", "4 5", "5 2")],
    )
    told = graphs.merge().stderr
    assert told == f'heliosfs: {graphs.ours}: their node "4" has the id "6" here\n'
    assert lines(graphs.ours, "nodes/table.tsv")[1:] == ["0\t1", "3\t4", "4\t3", "5\t2", "6\t5"]


@pytest.mark.parametrize(
    ("change", "id", "ends"),
    [
        (("edges/by-id/R1/target", "c"), "R1", "a\tc"),
        (table("edges", "id source target", "R2 a b"), "R2", "a\tb"),
    ],
)
def test_an_edge_keeps_their_string_id(tmp_path, change, id, ends):
    graphs = Branches(tmp_path, "annnet", ABC, table("edges", "id source target", "R1 a b"))
    removal = f"heliosfs: {graphs.ours}: removed 1 edge; `heliosfs undo` takes it back\n"
    assert graphs.edit([MARK], [change]).merge().stderr == ("" if id == "R1" else removal)
    assert (lines(graphs.ours, "edges/ids"), lines(graphs.ours, "edges/list")) == ([id], [ends])


@both_ways
@pytest.mark.parametrize("other", [("edges/by-id/R1/source", "c"), table("edges", "id")])
def test_a_rewired_edge_is_a_changed_one(tmp_path, other, swapped):
    graphs = Branches(tmp_path, "annnet", ABC, table("edges", "id source target", "R1 a b"))
    (line,) = graphs.edit([("edges/by-id/R1/target", "c")], [other], swapped).conflicts()
    assert line.startswith("edge a -> b: ") and "rewired" in line


def test_an_edge_id_that_both_took(tmp_path):
    graphs = Branches(tmp_path, "annnet", ABC).edit(
        [table("edges", "id source target", "e a b")],
        [table("edges", "id source target", "e b c", "edge_1 a;b c")],
    )
    assert 'their edge "e" has the id "edge_2" here' in graphs.merge().stderr
    assert lines(graphs.ours, "edges/ids") == ["e", "edge_1", "edge_2"]
    assert lines(graphs.ours, "edges/list") == ["a\tb", "a;b\tc", "b\tc"]


def test_a_node_renamed_under_a_key(tmp_path):
    graphs = Branches(tmp_path, "annnet", ABC)
    graphs.edit([("edges/list", "a b\n")], [("nodes/ids", "A\nb\nc\n")]).merge("--key", "k")
    assert lines(graphs.ours, "edges/list") == ["A\tb"]


@pytest.mark.parametrize("ids", ["Z\nb\nc\n", "b\nc\n", "a\nA\nc\n"])
def test_renames_that_clash(tmp_path, ids):
    graphs = Branches(tmp_path, "annnet", ABC)
    graphs.edit([("nodes/ids", ids)], [("nodes/ids", "A\nb\nc\n")])
    (line,) = graphs.conflicts("--key", "k")
    assert line.startswith("node 1: ") and "renamed" in line


def test_new_nodes_with_nothing_in_common_stay_two(tmp_path):
    graphs = Branches(tmp_path, "zxnet", ("nodes/ids", "0\n"))
    graphs.edit([column("name", ["x", "Ann"])], [column("city", ["y", "Paris"])]).merge()
    rows = ["0\ty\tx", "1\t\\N\tAnn", "2\tParis\t\\N"]
    assert lines(graphs.ours, "nodes/table.tsv")[1:] == rows


def test_bare_new_nodes_with_other_edges_stay_two(tmp_path):
    more = ("nodes/ids", "0\n1\n2\n")
    graphs = Branches(tmp_path, "zxnet", ("nodes/ids", "0\n1\n"))
    graphs.edit([more, ("edges/list", "2 0\n")], [more, ("edges/list", "2 1\n")]).merge()
    assert lines(graphs.ours, "edges/list") == ["2\t0", "3\t1"]


def test_a_node_that_both_added_under_two_numbers_is_one(tmp_path):
    graphs = Branches(tmp_path, "zxnet", column("name", "a"))
    graphs.edit([column("name", "aXY")], [column("name", "aY")])
    put(graphs.theirs, ("edges/list", "0 1\n"))
    graphs.merge()
    assert lines(graphs.ours, "nodes/attrs/name") == ["a", "X", "Y"]
    assert lines(graphs.ours, "edges/list") == ["0\t2"]
