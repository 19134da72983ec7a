"""What a store holds besides its graph is carried by a conversion, or named."""

import json

import polars as pl
import pytest
from annnet_stores import Store

from support.archives import write_archive


@pytest.mark.parametrize("layered", [False, True])
@pytest.mark.parametrize(("source", "result"), [("g", "copy.annnet"), ("g.annnet", "copy")])
def test_the_newest_layout_is_carried_whole(tmp_path, heliosfs, source, result, layered):
    store = Store(tmp_path / source).generate(layered=layered, matrix=True)
    assert heliosfs("convert", "--format", "annnet", store.path, tmp_path / result).stderr == ""
    copy = Store(tmp_path / result)
    assert copy.path.is_dir() != store.path.is_dir()
    assert (copy.members(), copy.state()) == (store.members(), store.state())


def test_a_mount_is_carried_whole_and_a_view_brings_its_layers(tmp_path, heliosfs, mount):
    store = Store(tmp_path / "g").generate(layered=True)
    mounted = mount(store.path)
    (mounted / "edges/by-id/within").rmdir()
    assert heliosfs("convert", mounted, tmp_path / "whole.annnet").stderr == ""
    assert Store(tmp_path / "whole.annnet").members() == store.members()
    view = mounted / '.heliosfs/original/where-edge/$id = "within"'
    assert "the history" in heliosfs("convert", view, tmp_path / "part.annnet").stderr
    part = Store(tmp_path / "part.annnet")
    assert json.loads(part.members()["layers/metadata.json"])["aspects"] == ["time"]
    assert part.state()["columns"] == {"within": {"a@x": 1, "b@x": -1}}
    assert heliosfs("check", part.path).stderr == ""


def test_hyperedges_stay_what_they_are_in_a_view_of_an_edited_mount(tmp_path, heliosfs, mount):
    store = Store(tmp_path / "g").generate()
    mounted = mount(store.path)
    (mounted / "edges/by-id" / mounted.lines("edges/ids")[0]).rmdir()
    assert heliosfs("textconv", mounted).stdout == heliosfs("textconv", store.path).stdout
    view = mounted / 'where/$id != "n1"'
    heliosfs("convert", "--lossy", view, tmp_path / "part.annnet")
    whole, part = (each.state()["edges"] for each in (store, Store(tmp_path / "part.annnet")))
    assert "fan" in part and len(part) < len(whole)
    for id, edge in part.items():
        assert (edge["hyper"], edge["ends"]) == (whole[id]["hyper"], whole[id]["ends"])


def test_what_lies_beside_a_store_in_its_archive_is_named(tmp_path, heliosfs):
    members = Store(tmp_path / "g").generate().members() | {"uns/results/big": bytes(300_000)}
    entries = {f"g/{name}": content for name, content in members.items()}
    write_archive(tmp_path / "g.annnet", entries | {"README": b"mine"})
    said = heliosfs(
        "convert", "--format", "annnet", tmp_path / "g.annnet", tmp_path / "copy"
    ).stderr
    assert said.endswith('the result lacks the file "README"\n')
    heliosfs("convert", tmp_path / "copy", tmp_path / "copy.annnet")
    assert Store(tmp_path / "copy.annnet").members() == members


def test_an_older_layout_brings_its_layers(tmp_path, heliosfs):
    store = Store(tmp_path / "g", "A").generate(layered=True)
    said = heliosfs("convert", store.path, tmp_path / "new.annnet").stderr
    assert "the history" in said and "aspects" not in said
    copy = Store(tmp_path / "new.annnet")
    assert json.loads(copy.members()["layers/metadata.json"])["aspects"] == ["time"]
    assert copy.state()["columns"] == {
        "within": {"a@x": 1, "b@x": -1},
        "across": {"a@x": 1, "a@y": -1},
    }
    assert heliosfs("check", copy.path).stderr == ""


@pytest.mark.parametrize("layout", ["A", "B"])
def test_an_older_layout_brings_a_hyperedge_of_two_ends(tmp_path, heliosfs, layout):
    store = Store(tmp_path / "g", layout).generate()
    heliosfs("put", store.path, "edges/by-id/fan/target", input="n7\n")
    path = store.path / "structure/hyperedge_definitions.parquet"
    fan = {"edge_id": "fan", "directed": True, "head": ["n6"], "tail": ["n7"]}
    rows = [*pl.read_parquet(path.read_bytes()).to_dicts(), fan]
    pl.DataFrame(rows).write_parquet(path)
    said = heliosfs("convert", "--lossy", store.path, tmp_path / "new.annnet").stderr
    for what in ('the edge entity "enzyme"', "the attributes of edges in slices", "last digits"):
        assert what in said
    fan = Store(tmp_path / "new.annnet").state()["edges"]["fan"]
    assert (fan["hyper"], fan["ends"]) == (True, [["n6"], ["n7"]])
    said = heliosfs("convert", "--lossy", store.path, tmp_path / "new.zxnet").stderr
    assert 'the kind of the two-ended hyperedge "fan"' in said


def test_layers_come_back_from_another_format(tmp_path, heliosfs):
    store = Store(tmp_path / "g").generate(layered=True)
    heliosfs("run", store.path, "--", "rmdir", "edges/by-id/group")
    said = heliosfs("convert", "--lossy", "--format", "nexus", store.path, tmp_path / "n").stderr
    for what in ("the names of the aspects", "the attributes of nodes in layers"):
        assert what in said
    heliosfs("convert", "--lossy", tmp_path / "n", tmp_path / "back.annnet")
    back = Store(tmp_path / "back.annnet")
    assert json.loads(back.members()["layers/metadata.json"])["aspects"] == ["aspect_1"]
    assert list(back.state()["columns"].values()) == [{"0@x": 1, "1@x": -1}, {"0@x": 1, "0@y": -1}]


def test_another_format_is_told_what_it_lacks_and_needs_no_lossy(tmp_path, heliosfs):
    path = tmp_path / "g"
    heliosfs("create", "--format", "annnet", path)
    heliosfs("put", path, "nodes/ids", input="a\n")
    assert heliosfs("convert", path, tmp_path / "bare.json").stderr == ""
    day = pl.DataFrame({"node_id": ["a"], "": [1]}).with_columns(day=pl.date(2020, 1, 1))
    day.write_parquet(path / "tables/_node_table.parquet")
    slices = pl.DataFrame({"slice_id": ["default"], "note": ["x"]})
    slices.write_parquet(path / "tables/slice_attributes.parquet")
    (path / "structure/edge_direction_policy.json").write_text("{}")
    (path / "uns/mine.txt").write_text("x")
    said = heliosfs("convert", path, tmp_path / "g.json").stderr
    for what in (
        "the attributes of slices",
        'the column ""',
        'the stored type of the attribute "day"',
        "the direction policies",
        'the file "uns/mine.txt"',
    ):
        assert what in said
