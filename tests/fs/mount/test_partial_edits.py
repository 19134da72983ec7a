"""update, remove and merge: the edits that say only what changes."""

import pytest

from support import nexus_engine, nexus_spec
from support.checks import assert_holds, refused, saves, untouched
from support.graphs import sample_graph, save_with_helios
from support.mounts import Mount
from support.nexus_engine import Database, Node, Rel

FILES = ["nodes/update", "edges/update", "nodes/remove", "edges/remove", "nodes/merge"]
FILES += ["nodes/remove-where", "edges/remove-where"]


@pytest.fixture
def friends(mount, tmp_path) -> Mount:
    """For what is the same in every format."""
    return mount(save_with_helios(sample_graph(), tmp_path / "graph.bxnet"))


def test_helios_reads_each_edit(mounted, expected):
    with saves(mounted.source, 5):
        mounted.write("key/label/nodes/update", "year,label\n1,Bo\n2,Nobody\n,Cy\n")
        mounted.write("key/label/edges/update", "from;to;Weight\r\nDi;Ed;0,25\r\n")
        mounted.write("key/label/nodes/merge", "Di\tBo\n")
        mounted.sh("cp where-edge/'weight > 1 AND weight < 3'/edges/ids edges/remove")
        mounted.sh("cp where/'$component > 1'/nodes/ids nodes/remove; : > nodes/remove")
    expected.attrs["edges"]["weight"].values[4] = 0.25
    expected.attrs["nodes"]["team"].values[3] = "blue"
    expected.edges.update({0: (0, 3), 1: (3, 2), 3: (3, 3)})
    expected.remove_node(1)
    expected.remove_node(2)
    assert_holds(mounted, expected)


def test_nexus_reads_each_edit_in_both_layouts(mount, tmp_path):
    def database() -> Database:
        nodes = [Node({"P"}, {"name": "Ada"}), Node({"Q"}, {"name": "A.", "age": 36})]
        nodes += [Node({"P"}, {"name": "Bo"}), Node({"P"}, {"name": "Cy"})]
        rels = [Rel(0, 1, "T"), Rel(2, 1, "T"), Rel(2, 0, "U"), Rel(3, 2, "T")]
        return Database(dict(enumerate(nodes)), dict(enumerate(rels)))

    engine = nexus_engine.write(database(), tmp_path / "engine")
    spec = nexus_spec.write(database(), tmp_path / "spec", paged=False)
    for source in (engine, spec):
        mounted = mount(source)
        mounted.write("key/name/nodes/update", "who,age\nBo,7\n")
        mounted.write("edges/update", "source,target,since\n2,1,1999\n")
        mounted.write("key/name/nodes/merge", "Ada\tA.\n")
        mounted.write("edges/remove", "2\n")
        mounted.write("nodes/remove", "3\n")
        mounted.unmount()
    expected = Database(
        {0: Node({"P"}, {"name": "Ada", "age": 36}), 2: Node({"P"}, {"name": "Bo", "age": 7})},
        {0: Rel(0, 0, "T"), 1: Rel(2, 0, "T", {"since": 1999})},
    )
    assert nexus_engine.read(engine) == expected
    assert nexus_spec.read(spec, paged=False) == expected


def test_they_read_as_empty_and_no_text_is_no_edit(friends):
    with untouched(friends.source):
        for name in FILES:
            assert friends.read(name) == ""
            friends.sh(f": > {name}; echo >> {name}")
        friends.sh("cat nodes/table.tsv > nodes/update; cut -f2- edges/table.tsv > edges/update")
    assert friends.errors() == []


def test_a_new_column_has_gaps_and_skipped_rows_are_named(heliosfs, tmp_path):
    source = save_with_helios(sample_graph(), tmp_path / "graph.bxnet")
    table = "name,age\nBo,40\nZed,1\nEd,15\nYan,2\n"
    result = heliosfs("put", source, "key/label/nodes/update", input=table)
    assert 'update:3: skipped 2 rows that match no node: "Zed", "Yan"' in result.stderr
    assert heliosfs("cat", source, "nodes/attrs/age").stdout == "nan\n40\nnan\nnan\n15\n"


def test_a_bad_text_is_refused_whole(friends):
    friends.write("nodes/by-id/4/attrs/label", "Bo\n")
    for name, text, words in [
        ("nodes/update", "id,year\n7,1\n", ["update:2", "no row matches"]),
        ("nodes/update", "id,year\n0,1\n0,2\n", ["update:3", "line 2"]),
        ("nodes/remove", "0\n7\n", ["remove:2", 'no node "7"']),
        ("key/label/nodes/update", "label,year\nAda,1\nBo,2\n", ["update:3", '"Bo#1", "Bo#4"']),
        ("key/label/edges/update", "source,target,weight\nAda,Bo,1\n", ['"Bo#1", "Bo#4"']),
        ("key/label/nodes/remove", "Bo\n", ['"Bo#1", "Bo#4"']),
        ("key/label/nodes/merge", "Bo#1\tAdda\n", ['did you mean "Ada"']),
        ("where/year > 2000/nodes/remove", "0\n", ["hides node 0"]),
        ("where/year > 2000/nodes/merge", "2\t0\n", ["hides node 0"]),
        ("nodes/remove-where", "\nyeer > 0\n", ["remove-where:2", 'did you mean "year"']),
        ("edges/remove-where", "weight > 1\nweight < 3\n", ["remove-where:2", "one query"]),
    ]:
        with refused(friends, *words):
            friends.write(name, text)


def test_the_shell_learns_of_a_bad_line(friends):
    with untouched(friends.source):
        friends.sh("! echo 7 > nodes/remove && ! printf '0\\t7\\n' > nodes/merge")
        friends.sh("! printf 'id,year\\n0,soon\\n' > nodes/update")
        friends.sh("! echo 'year >' > nodes/remove-where")
        friends.sh("! printf 'true\\nfalse\\n' > nodes/remove-where")


def test_a_query_removes_what_it_matches(mounted, expected):
    with untouched(mounted.source):
        mounted.write("edges/remove-where", "weight > 1e9\n")
    light = [int(edge) for edge in mounted.read("where-edge/weight < 2/edges/ids").split()]
    with saves(mounted.source, 2):
        mounted.sh("echo 'weight < 2' > edges/remove-where")
        mounted.write("where/year > 2000/nodes/remove-where", "label != 'Ed'")
    assert 0 < len(light) < len(expected.edges)
    for edge in light:
        expected.remove_edge(edge)
    expected.remove_node(2)
    assert_holds(mounted, expected)


def test_a_view_updates_only_what_it_shows_but_merges_hidden_edges(friends, expected):
    view = "where/year > 2000"
    friends.write(f"{view}/nodes/update", "id,label\n0,hidden\n2,shown\n")
    friends.write(f"{view}/nodes/merge", "2\t4\n")
    expected.attrs["nodes"]["label"].values[2] = "shown"
    expected.edges[4] = (3, 2)
    expected.remove_node(4)
    assert_holds(friends, expected)


def test_shared_names_are_merged_by_their_full_form(friends, expected):
    friends.write("nodes/by-id/4/attrs/label", "Bo\n")
    friends.write("key/label/nodes/merge", "Bo#1\tBo#4\n")
    assert friends.lines("key/label/nodes/ids") == ["Ada", "Bo", "Cy", "Di"]
    expected.edges[4] = (3, 1)
    expected.remove_node(4)
    assert_holds(friends, expected)


def test_a_slow_writer_makes_one_edit(friends, heliosfs, expected):
    friends.sh("{ echo 0; /bin/echo 4; /bin/echo 2; } > nodes/remove")
    assert friends.lines("nodes/ids") == ["1", "3"]
    heliosfs("undo", friends)
    assert_holds(friends, expected)


@pytest.mark.parametrize("suffix", ["zxnet"])
@pytest.mark.parametrize(("heading", "told"), [("age", True), ("node_id", False)])
def test_taking_any_first_column_for_ids_is_told(mounted, heading, told):
    mounted.write("nodes/update", f"{heading},label\n3,Dee\n")
    assert mounted.lines("nodes/attrs/label")[3] == "Dee"
    assert ("is taken as ids" in mounted.log()) == told
