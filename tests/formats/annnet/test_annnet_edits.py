"""annnet reads back exactly our edits, and nothing else."""

import json
import shutil

import pytest
from annnet_edits import EDITS, Editor
from annnet_stores import Store, differing

from support.program import count_from_environment

KINDS = {
    "A-tar": ("A", "polars", "g.annnet", False),
    "A-directory": ("A", "polars", "g", False),
    "B-tar": ("B", "polars", "g.annnet", False),
    "B-pyarrow": ("B", "pyarrow", "g", False),
    "C-zip": ("C", "polars", "g.annnet", False),
    "C-pyarrow": ("C", "pyarrow", "g.annnet", False),
    "C-matrix": ("C", "polars", "g", True),
}
SEEDS = range(count_from_environment("HELIOSFS_ANNNET_SEEDS", 1))


def generated(tmp_path, kind, seed=1):
    layout, backend, name, matrix = KINDS[kind]
    return Store(tmp_path / name, layout, backend).generate(seed, matrix=matrix)


def assert_reads_as(store, expected):
    state = store.state()
    if store.layout == "C":  # its reader puts the ends of a slice's edges into the slice
        for name, members in expected["slices"].items():
            assert set(members["nodes"]) <= set(state["slices"][name]["nodes"])
            state["slices"][name]["nodes"] = members["nodes"]
    assert state == expected
    counts = store.manifest()["counts"]
    assert counts.get("nodes", counts.get("vertices")) == sum(state["entities"].values())
    assert counts["entities"] == len(state["entities"])
    assert counts["edges"] == len(state["edges"])
    assert counts["hyperedges"] == sum(edge["hyper"] for edge in state["edges"].values())
    assert counts["slices"] == len(state["slices"])
    assert sorted(store.manifest()["slices"]) == sorted(state["slices"])


def tables(mount):
    """Less `_slices`, whose members may come back in another order."""
    return [
        mount.read(f"{scope}/{name}")
        for scope, first in (("nodes", "ids"), ("edges", "list"))
        for name in (first, *(f"attrs/{each}" for each in mount.names(f"{scope}/attrs")))
        if name != "attrs/_slices"
    ]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_edit_in_a_seeded_order(tmp_path, mount, heliosfs, kind, seed):
    seed = seed * len(KINDS) + list(KINDS).index(kind)
    store = generated(tmp_path, kind, seed)
    original = store.members()
    editor = Editor(mount(store.path), store.state(), store.layout, seed)
    for step, edit in enumerate(editor.chance.sample(EDITS, len(EDITS))):
        print(edit.__name__)
        edit(editor)
        if step % 4 == 3:
            assert_reads_as(store, editor.state)
    assert heliosfs("check", store.path).stderr == ""
    assert tables(mount(store.path, "-r")) == tables(editor.mount)
    while heliosfs("undo", editor.mount, status=None).returncode == 0:
        pass
    assert store.members() == original


@pytest.mark.parametrize("kind", ["A-tar", "C-zip", "C-matrix"])
def test_an_edit_rewrites_only_what_it_affects(tmp_path, mount, kind):
    store = generated(tmp_path, kind)
    mounted = mount(store.path)
    newest = store.layout == "C"
    matrix = set() if kind == "C-zip" else {"structure/incidence.zarr/data/c/0"}
    for file, text, members in (
        (
            "edges/by-id/e3/attrs/weight",
            "4\n",
            {f"structure/{'edges' if newest else 'edge_weights'}.parquet", *matrix},
        ),
        (
            "nodes/by-id/n1/attrs/label",
            "x\n",
            {f"tables/{'_node_table' if newest else 'vertex_attributes'}.parquet"},
        ),
        ("graph/attrs/title", "x\n", {"uns/graph_attributes.json"}),
    ):
        before, version = store.members(), store.manifest()["graph_version"]
        mounted.write(file, text)
        assert differing(before, store.members()) == {"manifest.json", *members}
        assert store.manifest()["graph_version"] == version + 1
    before = store.members()
    mounted.sh("for f in nodes/table.tsv edges/table.tsv edges/list; do cat $f | sponge $f; done")
    assert store.members() == before


@pytest.mark.parametrize("kind", ["A-directory", "C-pyarrow"])
def test_attributes_are_renamed_retyped_and_dropped_with_their_unlisted_rows(tmp_path, mount, kind):
    store = generated(tmp_path, kind)
    expected = store.state()
    mount(store.path).sh(
        "mv edges/attrs/year edges/attrs/age; rm nodes/attrs/score graph/attrs/title;"
        r"sed -i 's/^age\t.*/age\tstring/' edges/schema"
    )
    expected["edge_values"] = {
        edge: {"age": str(values["year"])} for edge, values in expected["edge_values"].items()
    }
    assert expected["edge_values"]["enzyme"] == {"age": "7"}
    for values in expected["node_values"].values():
        del values["score"]
    del expected["graph_values"]["title"]
    assert_reads_as(store, expected)


@pytest.mark.parametrize("kind", ["C-zip", "C-pyarrow"])
def test_nested_values_stay_nested(tmp_path, mount, kind):
    store = generated(tmp_path, kind)
    expected, mounted = store.state(), mount(store.path)
    for name, value in (("tags", [7, 8, 9]), ("place", {"x": 0.5, "w": "é"})):
        file = f"nodes/by-id/n2/attrs/{name}"
        assert json.loads(mounted.read(file)) == expected["node_values"]["n2"][name]
        mounted.write(file, json.dumps(value))
        expected["node_values"]["n2"][name] = value
    assert_reads_as(store, expected)


@pytest.mark.parametrize("kind", ["B-tar", "C-zip"])
def test_an_edge_takes_its_entity_and_the_edges_at_it(tmp_path, mount, kind):
    store = generated(tmp_path, kind)
    editor = Editor(mount(store.path), store.state(), store.layout)
    editor.remove_edge("reified")
    assert "about" not in editor.state["edges"]
    assert_reads_as(store, editor.state)


def test_a_new_edge_can_leave_the_active_slice(tmp_path, mount):
    store = generated(tmp_path, "C-zip")
    before = store.state()["slices"]["default"]["edges"]
    mount(store.path).sh("echo n1 n2 >> edges/list; sed -i '$s/.*/\\\\N/' edges/attrs/_slices")
    assert store.state()["slices"]["default"]["edges"] == before


@pytest.mark.parametrize("kind", ["A-tar", "C-zip"])
def test_slices_are_renamed_left_reweighed_and_removed(tmp_path, mount, kind):
    store = generated(tmp_path, kind)
    expected, mounted = store.state(), mount(store.path)
    mounted.sh(
        "sed -i -e 's/wet$/damp/' -e '/dry$/d' nodes/categories/_slices;"
        "echo default:nan > edges/by-id/e0/attrs/_slices;"
        "echo 'default:nan;damp:3' > edges/by-id/e1/attrs/_slices;"
        "echo 'default;damp' > nodes/by-id/lone/attrs/_slices"
    )
    assert mounted.read("edges/categories/_slices") == "0\tdefault\n1\tdamp\n"
    state = store.state()
    assert sorted(state["slices"]) == sorted(store.manifest()["slices"]) == ["damp", "default"]
    assert state["slices"]["damp"]["edges"] == ["e1", "e2"]
    assert "lone" in state["slices"]["damp"]["nodes"]
    assert state["slice_values"] == {
        "damp/e1": expected["slice_values"]["wet/e1"] | {"weight": 3},
        "damp/e2": expected["slice_values"]["wet/e2"],
    }


def test_coefficients_that_only_the_matrix_holds_outlive_a_new_table(tmp_path, mount):
    store = generated(tmp_path, "C-matrix")
    (store.path / "structure/edge_coeffs.parquet").unlink()
    editor = Editor(mount(store.path), store.state(), "C")
    assert editor.mount.read("edges/by-id/reaction/attrs/_coefficients") == "[-2.0,0.25,3.0]\n"
    editor.set_coefficients()
    assert len(editor.explicit) == 2
    assert_reads_as(store, editor.state)


@pytest.mark.parametrize("layout", ["A", "C"])
def test_layers(tmp_path, mount, heliosfs, layout):
    store = Store(tmp_path / "g", layout).generate(layered=True, matrix=True)
    mounted = mount(store.path)
    assert sorted(json.loads(mounted.read("nodes/by-id/a/attrs/_layers"))) == [["x"], ["y"]]
    assert mounted.read("edges/by-id/across/attrs/_layers") == '[["x"],["y"]]\n'
    for file, text, reason in (
        ("nodes/by-id/a/attrs/_layers", '[["x"]]', "not be in its layer"),
        ("nodes/by-id/a/attrs/_layers", '[["x","y"]]', "is no layer"),
    ):
        with pytest.raises(OSError):
            mounted.write(file, text)
        assert reason in mounted.errors()[-1]
    mounted.write("edges/by-id/within/attrs/_layers", '[["y"]]')
    mounted.write("nodes/by-id/c/attrs/_layers", '[["x"],["z"]]')
    (mounted / "edges/by-id/across").rmdir()
    mounted.write("nodes/by-id/a/attrs/_layers", '[["y"]]' if layout == "A" else '[["y"],["x"]]')
    mounted.write("nodes/by-id/b/attrs/_layers", '[["y"]]' if layout == "A" else '[["y"],["x"]]')
    rows = mounted.read("edges/table.tsv").split("\n")[0].split("\t")
    cells = {"id": "up", "source": "c", "target": "b", "_layers": '[["z"],["y"]]'}
    mounted.append("edges/table.tsv", "\t".join(cells.get(name, "\\N") for name in rows) + "\n")
    state = store.state()
    assert state["edge_layers"]["up"] == [["z"], ["y"]]
    assert "z" in json.loads(store.members()["layers/metadata.json"])["elem_layers"]["time"]
    if layout == "A":
        assert state["presence"] == ["a@y", "b@y", "c@x", "c@z"]
        assert state["edge_layers"]["within"] == ["y"]
    else:
        assert state["columns"]["within"] == {"a@y": 1, "b@y": -1}
        assert state["columns"]["up"] == {"c@z": 1, "b@y": -1}
        assert state["explicit"] == []
    (mounted / "nodes/by-id/a").rmdir()
    state = store.state()
    assert list(state["edges"]) == ["up"]
    if layout == "C":
        assert sorted(state["entities"]) == ["b@x", "b@y", "c@x", "c@z"]
        assert state["columns"] == {"up": {"c@z": 1, "b@y": -1}}
        assert state["layer_values"] == {"b@y": {"level": 2}}
    assert heliosfs("check", store.path).stderr == ""


@pytest.mark.parametrize("matrix", [False, True])
def test_a_node_that_changes_layers_keeps_its_place(tmp_path, heliosfs, matrix):
    store = Store(tmp_path / "g").generate(layered=True, matrix=matrix)
    heliosfs("put", store.path, "edges/list", input="a\tb\n")
    for element, layers in (
        ("edges/by-id/within", [["y"]]),
        ("nodes/by-id/a", [["x"], ["y"], ["z"]]),  # its new row is the table's last
        ("nodes/by-id/b", [["y"], ["w"]]),  # it loses its first row
        ("edges/by-id/within", [["z"], ["w"]]),
        ("nodes/by-id/a", [["z"]]),  # only that last row is left
        ("nodes/by-id/c", [["x"], ["y"]]),
    ):
        heliosfs("put", store.path, f"{element}/attrs/_layers", input=json.dumps(layers))
        assert heliosfs("cat", store.path, "nodes/ids").stdout == "a\nb\nc\n"
    state = store.state()
    assert sorted(state["entities"]) == ["a@z", "b@w", "b@y", "c@x", "c@y"]
    assert state["columns"] == {"within": {"a@z": 1, "b@w": -1}}
    assert state["explicit"] == []
    assert heliosfs("check", store.path).stderr == ""


@pytest.mark.parametrize("scope", ["nodes", "edges"])
@pytest.mark.parametrize("kind", ["A-tar", "B-tar", "C-matrix"])
def test_rows_are_saved_in_the_order_that_the_mount_shows(tmp_path, mount, kind, scope):
    store = generated(tmp_path, kind)
    mounted = mount(store.path)
    mounted.sh(
        f"cd {scope}; cp table.tsv {tmp_path}/table; sed -i '4s/^/other /' table.tsv;"
        f"sed -i 3d table.tsv; sed -n 3p {tmp_path}/table >> table.tsv"
    )
    assert tables(mount(store.path, "-r")) == tables(mounted)


@pytest.mark.parametrize("name", ["new.annnet", "new"])
def test_a_graph_from_nothing(tmp_path, heliosfs, name):
    store = Store(tmp_path / name)
    heliosfs("create", "--directed", "--format", "annnet", store.path)
    assert store.path.is_dir() == (name == "new")
    assert store.state()["entities"] == {}
    heliosfs("put", store.path, "nodes/table.tsv", input="id\tage\na\t1\nb\t2\n12\t\\N\n")
    edges = "id\tsource\ttarget\tweight\nab\ta\tb\t2\nall\ta;b;12\t\\N\t3\n"
    heliosfs("put", store.path, "edges/table.tsv", input=edges)
    state = store.state()
    assert state["node_values"] == {"a": {"age": 1}, "b": {"age": 2}}
    assert state["columns"] == {"ab": {"a": 2, "b": -2}, "all": {"a": 3, "b": 3, "12": 3}}
    assert state["slices"] == {"default": {"nodes": ["12", "a", "b"], "edges": ["ab", "all"]}}


@pytest.mark.parametrize("kind", ["A-directory", "C-zip"])
def test_run_saves_all_or_nothing_and_undo_outlasts_it(tmp_path, heliosfs, kind):
    store = generated(tmp_path, kind)
    before = store.members()
    script = "rmdir nodes/by-id/n1 && echo 5 > edges/by-id/fan/attrs/weight && cat chunks/*"
    heliosfs("run", store.path, "--", "sh", "-c", script + " && false", status=1)
    assert store.members() == before
    heliosfs("run", store.path, "--", "sh", "-c", script)
    state = store.state()
    assert "n1" not in state["entities"] and state["edges"]["fan"]["weight"] == 5
    heliosfs("undo", store.path)
    assert store.members() == before


def test_what_the_tables_cannot_hold_is_refused(tmp_path, heliosfs):
    store = generated(tmp_path, "A-tar")
    before = store.path.read_bytes()
    ids, schema = (heliosfs("cat", store.path, f"nodes/{f}").stdout for f in ("ids", "schema"))
    for file, text, reason in (
        ("edges/by-id/reaction/attrs/_coefficients", "[1,2]", "it has 3 ends"),
        ("edges/by-id/reaction/target", "n5;n6", "it has 4 ends"),
        ("edges/by-id/e21/attrs/_coefficients", "[1,2]", "at both ends"),
        ("edges/by-id/group/attrs/directed", "true", "exactly when it has targets"),
        ("nodes/ids", ids + "enzyme\n", "enzyme"),
        ("nodes/categories/_slices", "0\tother\n1\twet\n2\tdry\n", 'the slice "default"'),
        ("nodes/categories/_slices", "0\tdefault\n2\tdry\n", "has no name"),
        ("nodes/attrs/vertex_id", ids, "reserves the name"),
        ("nodes/schema", schema + "_layers\tjson\n", "no layers"),
    ):
        assert reason in heliosfs("put", store.path, file, input=text, status=1).stderr
    assert store.path.read_bytes() == before


def test_the_published_sample(tmp_path, corpus, mount):
    store = Store(shutil.copyfile(corpus / "annnet/test.annnet", tmp_path / "test.annnet"), "A")
    editor = Editor(mount(store.path), store.state(), "A")
    info = editor.mount.lines("info")
    assert {"nodes: 795", "edges: 6632", "hyperedges: 193", "slices: 11"} <= set(info)
    editor.explicit = set()
    for edit in (Editor.set_weight, Editor.remove_node, Editor.rename_node, Editor.rewire):
        edit(editor)
    assert_reads_as(store, editor.state)
