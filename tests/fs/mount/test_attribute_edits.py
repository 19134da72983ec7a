"""Adding, renaming, copying, dropping and retyping attributes, and their dictionaries."""

import pytest

from support.checks import assert_holds, assert_saved, refused, saves, untouched
from support.graphs import load_with_helios, saved_column
from support.text import lines


@pytest.mark.parametrize(
    ("values", "in_binary", "in_xnet"),
    [
        (["true", "false"], "bool", "string"),
        (["0", "1"], "i32", "i32"),
        (["1", "2147483648"], "i64", "i64"),
        (["1", "9223372036854775808"], "u64", "u64"),
        (["1", "0.1"], "f64", "f32"),
        (["1 2", "3 4"], "i32[2]", "i32[2]"),
        (["1 2 3", "0.5 nan 6"], "f64[3]", "f32[3]"),
        (["1 2", "3"], "string", "string"),
        (["007", "8"], "string", "string"),
        (["-1", "18446744073709551615"], "string", "string"),
        (["1", "one"], "string", "string"),
    ],
)
def test_a_new_attribute_gets_the_first_type_that_loses_nothing(
    mounted, suffix, values, in_binary, in_xnet
):
    text = lines((values * 3)[:5])
    mounted.write("nodes/attrs/new", text)
    assert f"new\t{in_xnet if suffix == 'xnet' else in_binary}" in mounted.lines("nodes/schema")
    assert mounted.read("nodes/attrs/new") == text
    assert_holds(mounted, load_with_helios(mounted.source))


def test_an_attribute_computed_by_awk(mounted, expected):
    mounted.sh("awk '{print $1 * 2}' weight > doubled", cwd="edges/attrs")
    expected.add("edges", "doubled", "i32", [1, 3, 4, 8, 16])
    assert_holds(mounted, expected)


def test_a_new_graph_attribute(mounted, expected):
    mounted.sh("echo 'by Ada' > graph/attrs/note; echo 3 > graph/attrs/version")
    expected.add("graph", "note", "string", ["by Ada"])
    expected.add("graph", "version", "i32", [3])
    assert_holds(mounted, expected)


def test_a_new_file_is_no_attribute_until_it_has_its_lines(mounted, expected):
    with untouched(mounted.source):
        mounted.sh("touch nodes/attrs/age")
    mounted.sh("seq 5 > nodes/attrs/age")
    expected.add("nodes", "age", "i32", [1, 2, 3, 4, 5])
    assert_holds(mounted, expected)


def test_a_new_table_column(mounted, expected):
    mounted.sh("(echo rank; seq 5) | paste table.tsv - > tmp; mv tmp table.tsv", cwd="nodes")
    expected.add("nodes", "rank", "i32", [1, 2, 3, 4, 5])
    assert_holds(mounted, expected)


def test_new_schema_lines_get_default_values(mounted, expected, suffix):
    mounted.append("nodes/schema", "note\tstring\nsize\tu64[2]\nclub\tcategory\n")
    expected.add("nodes", "note", "string", ["" if suffix == "xnet" else None] * 5)
    expected.add("nodes", "size", "u64", [(0, 0)] * 5, dimension=2)
    expected.add("nodes", "club", "category", [None] * 5)
    assert_holds(mounted, expected)


@pytest.mark.parametrize("script", ["mv attrs/team attrs/club", "sed -i s/^team/club/ schema"])
def test_rename(mounted, expected, script):
    with saves(mounted.source, 1):
        mounted.sh(script, cwd="nodes")
    expected.attrs["nodes"]["club"] = expected.attrs["nodes"].pop("team")
    assert_holds(mounted, expected)
    assert not (mounted / "nodes/attrs/team").exists()
    assert not (mounted / "nodes/by-id/0/attrs/team").exists()


@pytest.mark.parametrize(
    ("scope", "name"),
    [("nodes", "team"), ("nodes", "position"), ("edges", "weight"), ("graph", "title")],
)
def test_a_copy_keeps_the_type(mounted, expected, scope, name):
    mounted.sh(f"cp {name} copy", cwd=f"{scope}/attrs")
    expected.attrs[scope]["copy"] = expected.attrs[scope][name]
    assert_holds(mounted, expected)


def test_text_renamed_onto_an_attribute_is_read_in_its_type(mounted, expected):
    mounted.sh("mv year label", cwd="nodes/attrs")
    expected.add("nodes", "label", "string", map(str, expected.column("nodes", "year")))
    del expected.attrs["nodes"]["year"]
    assert_holds(mounted, expected)


@pytest.mark.parametrize("script", ["rm attrs/team", "sed -i /^team/d schema"])
def test_drop(mounted, expected, script):
    mounted.sh(script, cwd="nodes")
    del expected.attrs["nodes"]["team"]
    assert_holds(mounted, expected)


@pytest.mark.parametrize(
    ("name", "kind", "convert"),
    [("year", "i64", int), ("year", "f32", float), ("year", "string", str)],
)
def test_retype(mounted, expected, name, kind, convert):
    mounted.sh(rf"sed -i 's/^{name}\t.*/{name}\t{kind}/' nodes/schema")
    expected.add("nodes", name, kind, map(convert, expected.column("nodes", name)))
    assert_holds(mounted, expected)


def test_strings_become_a_category(mounted, expected):
    mounted.sh(r"sed -i 's/^label\t.*/label\tcategory/' nodes/schema")
    saved = load_with_helios(mounted.source)
    assert saved.attrs["nodes"]["label"].kind == "category"
    assert saved.column("nodes", "label") == expected.column("nodes", "label")
    assert_holds(mounted, saved)


def test_a_retype_that_would_lose_a_value_is_refused(mounted):
    with refused(mounted, "edges/schema", "0.5"):
        mounted.write("edges/schema", "weight\ti32\n")


def test_a_label_is_renamed_everywhere(mounted, expected):
    mounted.sh("sed -i s/red/crimson/ nodes/categories/team")
    teams = ["crimson", "blue", "crimson", None, "blue"]
    expected.add("nodes", "team", "category", teams, labels={0: "crimson", 1: "blue"})
    assert_holds(mounted, expected)


def test_an_unknown_label_joins_the_dictionary(mounted):
    mounted.write("nodes/by-id/3/attrs/team", "green\n")
    assert mounted.read("nodes/categories/team") == "0\tred\n1\tblue\n2\tgreen\n"
    assert saved_column(mounted.source, "team") == ["red", "blue", "red", "green", "blue"]


def test_an_unused_label_is_kept(mounted, expected):
    mounted.append("nodes/categories/team", "40\tspare\n")
    mounted.write("nodes/attrs/team", "blue\n" * 5)
    expected.add(
        "nodes", "team", "category", ["blue"] * 5, labels={0: "red", 1: "blue", 40: "spare"}
    )
    assert_holds(mounted, expected)


def test_direction(mounted, expected):
    mounted.sh("echo false > graph/directed")
    expected.directed = False
    assert_holds(mounted, expected)
    assert "directed: false" in mounted.lines("info")


def test_a_removal_keeps_the_old_source(mounted, state_home):
    original = mounted.source.read_bytes()
    mounted.sh("rm nodes/attrs/year; rm nodes/attrs/team")
    assert original in [path.read_bytes() for path in state_home.rglob("*") if path.is_file()]


def test_nobackup_keeps_nothing(mount, source, state_home):
    original = source.read_bytes()
    mount(source, "-o", "nobackup").sh("rm nodes/attrs/year")
    assert original not in [path.read_bytes() for path in state_home.rglob("*") if path.is_file()]


def test_removing_the_whole_tree_can_be_undone(mounted, expected, heliosfs):
    mounted.sh("rm -rf ./*", status=None)
    assert load_with_helios(mounted.source).attrs["nodes"] == {}
    mounted.unmount()
    heliosfs("undo", mounted.source)
    assert_saved(mounted.source, expected)
