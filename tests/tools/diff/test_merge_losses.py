"""A merge that succeeds has lost nothing: no digit, label or comment."""

import struct

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from branching import Branches, contents, lines, put, table, value

from support import nexus_engine

MARK = ("graph/attrs/mark", "ours\n")  # so that ours is not simply replaced
IDS = ("nodes/ids", "0\n1\n")
both_ways = pytest.mark.parametrize("swapped", [False, True])


def typed(kind, *values):
    texts = "".join(f"{it}\n" for it in values)
    return [IDS, ("nodes/schema", f"x\t{kind}\n"), ("nodes/attrs/x", texts)]


@both_ways
@pytest.mark.parametrize(
    ("old", "new", "text"), [("f64", "f32", "0.123456789012"), ("string", "i32", "007")]
)
def test_a_value_that_the_new_type_would_round(tmp_path, old, new, text, swapped):
    graphs = Branches(tmp_path, "zxnet", *typed(old, 1, 2))
    graphs.edit([value("nodes", 0, "x", text)], [("nodes/schema", f"x\t{new}\n")], swapped)
    (line,) = graphs.conflicts()
    assert line.startswith("node 0 x: ") and text in line and new in line


@pytest.mark.parametrize(
    ("kind", "old", "new"),
    [("string", '5"', '"5"""'), ("string", "a,b", '"a,b"'), ("f64", "0", "-0")],
)
def test_a_value_arrives_as_it_is(tmp_path, kind, old, new):
    graphs = Branches(tmp_path, "zxnet", *typed(kind, old, old))
    graphs.edit([MARK], [value("nodes", 0, "x", new), value("nodes", 1, "x", new)]).merge()
    assert lines(graphs.ours, "nodes/attrs/x") == [new, new]


def test_another_format_takes_what_it_can_hold(tmp_path):
    graphs = Branches(tmp_path, "zxnet", *typed("f64", 1, 2)).convert("ours", "xnet")
    graphs.edit([], [value("nodes", 0, "x", 0.25), ("nodes/attrs/y", "0.5\n1.5\n")]).merge()
    assert lines(graphs.ours, "nodes/table.tsv")[1:] == ["0\t0.25\t0.5", "1\t2\t1.5"]
    put(graphs.theirs, value("nodes", 1, "x", 0.123456789012))
    assert graphs.conflicts() == [
        "node 1 x: theirs is 0.123456789012, which f32 in ours cannot hold"
    ]


def test_a_format_does_not_impose_its_types(tmp_path):
    graphs = Branches(tmp_path, "zxnet", *typed("f64", 1, 2)).convert("theirs", "xnet")
    graphs.edit([value("nodes", 0, "x", 0.123456789012)], [value("nodes", 1, "x", 3)]).merge()
    assert lines(graphs.ours, "nodes/attrs/x") == ["0.123456789012", "3"]


def test_what_another_format_cannot_hold_is_listed(tmp_path):
    graphs = Branches(tmp_path, "zxnet", *typed("i32", 1, 2)).convert("theirs", "annnet")
    put(graphs.theirs, ("nodes/ids", "0\n1\nann\n"), ("edges/list", "0;1\tann\n"))
    edge, node = graphs.conflicts()
    assert edge.startswith("edge 0;1 -> ann: theirs added it, and ours cannot hold it")
    assert node == r"node ann x: theirs is \N, which i32 in ours cannot hold"
    put(graphs.theirs, value("nodes", "ann", "x", 3), table("edges", "id"))
    assert 'their node "ann" has the id "2" here' in graphs.merge().stderr
    assert lines(graphs.ours, "nodes/attrs/x") == ["1", "2", "3"]


@both_ways
@pytest.mark.parametrize(
    ("change", "removal", "start"),
    [
        ("id x|0 1|1 2|2 {}", ("nodes/schema", "y\ti32\n"), "node attribute x: "),
        ("id z|0 7|1 {}", ("nodes/ids", "0\n"), "node 1: "),
    ],
)
@pytest.mark.parametrize("number", [0, 5])
def test_a_new_value_in_what_was_removed(tmp_path, change, removal, start, number, swapped):
    graphs = Branches(tmp_path, "zxnet", table("nodes", "id x y", "0 1 0", "1 2 0"))
    graphs.edit([table("nodes", *change.format(number).split("|"))], [removal], swapped)
    listed = graphs.merge(status=int(number != 0)).stdout.splitlines()
    assert [line[: len(start)] for line in listed] == [start] * (number != 0)


def labels(*names):
    return "nodes/categories/x", "".join(f"{code}\t{name}\n" for code, name in enumerate(names))


@both_ways
@pytest.mark.parametrize("form", ["zxnet", "xnet"])
def test_a_renamed_label_is_renamed_everywhere(tmp_path, form, swapped):
    graphs = Branches(tmp_path, form, *typed("category", "a", "b"))
    grown = table("nodes", "id x", "0 c", "1 b", "2 a")
    graphs.edit([grown], [labels("A", "b", "unused")], swapped).merge()
    assert lines(graphs.ours, "nodes/attrs/x") == ["c", "b", "A"]
    known = [line.split("\t")[1] for line in lines(graphs.ours, "nodes/categories/x")]
    assert sorted(known) == ["A", "b", "c", "unused"]


def test_a_removed_label_goes(tmp_path):
    graphs = Branches(tmp_path, "zxnet", *typed("category", "a", "b"), labels("a", "b", "c"))
    graphs.edit([MARK], [labels("a", "b")]).merge()
    assert lines(graphs.ours, "nodes/categories/x") == ["0\ta", "1\tb"]


@both_ways
@pytest.mark.parametrize(
    ("one", "other"),
    [
        (labels("A", "b", "c"), labels("Z", "b", "c")),
        (labels("A", "b", "c"), labels("a", "b", "c", "A")),
        (labels("a", "b"), value("nodes", 0, "x", "c")),
    ],
)
def test_labels_that_clash(tmp_path, one, other, swapped):
    graphs = Branches(tmp_path, "zxnet", *typed("category", "a", "b"), labels("a", "b", "c"))
    (line,) = graphs.edit([one], [other], swapped).conflicts()
    assert "label" in line


def test_legacy_xnet_has_no_renames(tmp_path):
    graphs = Branches(tmp_path, "xnet-legacy", *typed("category", "a", "b"))
    graphs.edit([table("nodes", "id x", "0 a", "1 b", "2 a")], [value("nodes", 0, "x", "c")])
    graphs.merge()
    assert lines(graphs.ours, "nodes/attrs/x") == ["c", "b", "a"]


def test_a_new_slice_and_a_renamed_one(tmp_path):
    slices = "nodes/categories/_slices"
    graphs = Branches(tmp_path, "annnet", IDS, (slices, "0\tdefault\n1\twet\n"))
    graphs.edit(
        [("edges/list", "0 1\n"), ("edges/attrs/_slices", "wet:0.5\n")],
        [(slices, "0\tdefault\n1\tdamp\n2\tdry\n")],
    ).merge()
    assert lines(graphs.ours, slices) == ["0\tdefault", "1\tdamp", "2\tdry"]
    assert lines(graphs.ours, "edges/attrs/_slices") == ["damp:0.5"]


def add_comment(path):
    path.write_text(path.read_text().replace("\n", "\n## licence: CC-BY\n", 1))


def test_an_untouched_file_becomes_theirs(tmp_path):
    graphs = Branches(tmp_path, "xnet", *typed("i32", 1, 2)).edit([], [("nodes/ids", "1\n")])
    add_comment(graphs.theirs)
    graphs.merge()
    assert graphs.ours.read_bytes() == graphs.theirs.read_bytes()


def test_their_comment_is_not_dropped(tmp_path):
    graphs = Branches(tmp_path, "xnet", *typed("i32", 1, 2))
    add_comment(graphs.edit([MARK], [value("nodes", 0, "x", 7)]).theirs)
    assert graphs.conflicts() == [
        "comment ## licence: CC-BY: theirs added it, which merge cannot carry"
    ]
    add_comment(graphs.ours)
    graphs.merge()
    assert lines(graphs.ours, "nodes/attrs/x") == ["7", "2"]


def sliced(folder):
    """As directories, whose tables can be replaced."""
    edits = [("nodes/ids", "a\nb\n"), table("edges", "id source target _slices", "e a b wet:0.5")]
    graphs = Branches(folder, "annnet", *edits)
    for side in ("base", "ours", "theirs"):
        graphs.convert(side, "annnet")
    return graphs


@pytest.mark.parametrize(
    ("member", "row", "words"),
    [
        ("tables/slice_attributes", {"slice_id": "wet", "note": "x"}, "wet note = x"),
        (
            "slices/edge_memberships",
            {"slice_id": "wet", "edge_id": "e", "weight": 0.123456789012},
            "wet e weight = 0.123456789012",
        ),
    ],
)
def test_what_a_slice_holds_is_not_dropped(tmp_path, member, row, words):
    graphs = sliced(tmp_path)
    pq.write_table(pa.Table.from_pylist([row]), graphs.theirs / f"{member}.parquet")
    (line,) = graphs.conflicts()
    assert line.endswith(f"{words}: theirs added it, which merge cannot carry")


def test_our_slice_attribute_on_an_edge_that_theirs_removed(tmp_path):
    graphs = sliced(tmp_path).edit([], [table("edges", "id")])
    rows = pa.Table.from_pylist([{"slice_id": "wet", "edge_id": "e", "trust": 7}])
    pq.write_table(rows, graphs.ours / "tables/edge_slice_attributes.parquet")
    (line,) = graphs.conflicts()
    assert "wet e trust = 7: ours added it" in line


def test_their_constraint_is_not_dropped(tmp_path):
    graphs = Branches(
        tmp_path, "nexus", IDS, ("nodes/attrs/x", "1\n2\n"), value("nodes", 0, "_labels", "A")
    )
    nexus_engine.put_rows(
        graphs.theirs, "constraints", {struct.pack("<II", 0, 0): struct.pack("<III", 0, 0, 0)}
    )
    (line,) = graphs.conflicts()
    assert line.startswith("chunks/catalog.constraints: ") and "theirs added it" in line


@pytest.mark.parametrize("form", ["zxnet", "nexus", "annnet"])
@pytest.mark.parametrize("ours", [[], [value("nodes", 0, "x", 7)]])
def test_undo_takes_back_a_removal(tmp_path, heliosfs, form, ours):
    graphs = Branches(tmp_path, form, IDS, ("nodes/attrs/x", "1\n2\n")).edit(
        ours, [("nodes/ids", "0\n")]
    )
    before = lines(graphs.ours, "nodes/table.tsv")
    graphs.merge()
    assert lines(graphs.ours, "nodes/ids") == ["0"]
    heliosfs("undo", graphs.ours)
    assert lines(graphs.ours, "nodes/table.tsv") == before


def test_a_state_folder_is_not_needed(tmp_path, monkeypatch):
    graphs = Branches(tmp_path, "zxnet", IDS).edit([MARK], [("nodes/ids", "0\n")])
    monkeypatch.setenv("XDG_STATE_HOME", str(graphs.base))
    assert "no copy" in graphs.merge().stderr
    assert lines(graphs.ours, "nodes/ids") == ["0"]


def test_a_failed_merge_keeps_nothing(tmp_path, state_home):
    graphs = Branches(tmp_path, "xnet", *typed("i32", 1, 2))
    graphs.edit([("nodes/ids", "0\n")], [("nodes/ids", "1\n")])
    assert "node attribute" in graphs.merge("--key", "x", status=1).stderr  # refused by the save
    assert [path.name for path in contents(state_home)] in ([], ["path"])
    put(graphs.theirs, ("nodes/attrs/y", "5\n"))
    assert graphs.conflicts("--key", "x") == ["node 2: ours removed it, theirs changed it"]
    assert [path.name for path in contents(state_home)] in ([], ["path"])
