"""How attribute names become file names."""

import pytest

from support.checks import assert_saved
from support.graphs import Graph, load_with_helios, save_with_helios, saved_column

SPELLINGS = {
    "a/b": "a%2Fb",
    ".hidden": "%2Ehidden",
    "..": "%2E.",
    "100%": "100%",
    "%41": "%2541",
    "two words": "two words",
    "ünï": "ünï",
}


@pytest.fixture
def mount_with(mount, tmp_path, suffix):
    def mount_names(*names):
        graph = Graph(nodes=[0, 1])
        for number, name in enumerate(names):
            graph.add("nodes", name, "i32", [number, 9])
        return mount(save_with_helios(graph, tmp_path / f"names.{suffix}"))

    return mount_names


def test_names_are_spelled_alike_everywhere(mount_with):
    mounted = mount_with(*SPELLINGS)
    spelled = sorted(SPELLINGS.values())
    assert mounted.names("nodes/attrs") == spelled
    assert sorted(line.split("\t")[0] for line in mounted.lines("nodes/schema")) == spelled
    assert sorted(mounted.lines("nodes/table.tsv")[0].split("\t")[1:]) == spelled
    for number, name in enumerate(SPELLINGS.values()):
        assert mounted.read(f"nodes/attrs/{name}") == f"{number}\n9\n"


def test_a_new_file_name_is_decoded(mount_with):
    mounted = mount_with()
    for name in SPELLINGS.values():
        mounted.write(f"nodes/attrs/{name}", "3\n4\n")
    assert set(load_with_helios(mounted.source).attrs["nodes"]) == set(SPELLINGS)


def test_long_names_are_cut_and_stay_apart(mount_with):
    long_names = ["x" * 300 + "a", "x" * 300 + "b"]
    mounted = mount_with(*long_names)
    names = mounted.names("nodes/attrs")
    assert len(set(names)) == 2 and all(len(name) <= 255 for name in names)
    (second,) = (name for name in names if mounted.read(f"nodes/attrs/{name}") == "1\n9\n")
    mounted.write(f"nodes/attrs/{second}", "5\n6\n")
    assert [saved_column(mounted.source, name) for name in long_names] == [[0, 9], [5, 6]]


def test_an_attribute_named_like_a_key_column(mount_with):
    mounted = mount_with("id")
    assert mounted.read("nodes/table.tsv") == "id\tattrs/id\n0\t0\n1\t9\n"
    mounted.write("nodes/table.tsv", "attrs/id\tid\n7\t0\n8\t1\n")
    assert saved_column(mounted.source, "id") == [7, 8]


def test_label_is_a_second_name_for_capital_label(mount_with):
    mounted = mount_with("Label")
    assert mounted.read("nodes/attrs/label") == "0\n9\n"
    mounted.write("nodes/attrs/label", "1\n9\n")
    mounted.sh("sed -i s/9/8/ nodes/attrs/label")
    assert mounted.names("nodes/attrs") == ["Label"]
    assert saved_column(mounted.source, "Label") == [1, 8]

    mounted.sh("mv Label label", cwd="nodes/attrs")
    renamed = Graph(nodes=[0, 1])
    renamed.add("nodes", "label", "i32", [1, 8])
    assert_saved(mounted.source, renamed)
    assert mounted.names("nodes/attrs") == ["label"]


def test_names_that_differ_in_case_are_two_attributes(mount_with):
    mounted = mount_with("Label", "label")
    mounted.write("nodes/attrs/label", "5\n6\n")
    assert saved_column(mounted.source, "Label") == [0, 9]
    assert saved_column(mounted.source, "label") == [5, 6]


def test_an_attribute_with_a_scratch_name_stays_an_attribute(mount_with):
    mounted = mount_with("year", "year.bak")
    mounted.write("nodes/attrs/year.bak", "5\n6\n")
    assert mounted.sh("sed -i.bak s/9/8/ nodes/attrs/year", status=None).returncode != 0
    assert saved_column(mounted.source, "year.bak") == [5, 6]
    assert saved_column(mounted.source, "year") == [0, 9]
